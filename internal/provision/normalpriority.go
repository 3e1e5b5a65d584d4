package provision

import (
	"fmt"

	"mcprov/internal/catalog"
	"mcprov/internal/mcs"
	"mcprov/internal/schema"
	"mcprov/internal/store"
)

// checkNormalPriorities warns of each saved profile whose NormalResourcePriority is not
// that of another profile of its domain (TS 24.484 7.4.2.6 of the draft).
func (d *draft) checkNormalPriorities(next *catalog.Snapshot) {
	var samples map[string][]prioritySample
	for i, change := range d.plan.Documents {
		doc := next.Document(change.Key())
		if doc == nil || !doc.Key.Kind.IsProfile() {
			continue
		}
		own := mcs.NormalPriority(doc.Copy)
		if own == "" {
			continue
		}
		if samples == nil {
			samples = samplePriorities(next)
		}
		for _, other := range samples[doc.Key.Domain] {
			if other.priority == own {
				continue
			}
			d.plan.Documents[i].Warnings = append(change.Warnings, Problem{File: d.saved[doc.Key].file, Problem: schema.Problem{
				Severity: schema.Warning, Code: "uneven-normal-priority", Path: "/user-profile/OnNetwork/NormalResourcePriority", Value: own,
				Message: fmt.Sprintf("NormalResourcePriority is %s, and %s has %s; it should be the same for all users", own, other.key, other.priority),
			}})
			break
		}
	}
}

type prioritySample struct {
	key      store.Key
	priority string
}

// samplePriorities returns, by domain, up to two profiles with different priorities. Any priority differs from one of two.
func samplePriorities(sn *catalog.Snapshot) map[string][]prioritySample {
	samples := map[string][]prioritySample{}
	for doc := range sn.OfKinds(mcs.ProfileKinds...) {
		found := samples[doc.Key.Domain]
		if len(found) == 2 {
			continue
		}
		priority := mcs.NormalPriority(doc.Copy)
		if priority != "" && (len(found) == 0 || found[0].priority != priority) {
			samples[doc.Key.Domain] = append(found, prioritySample{doc.Key, priority})
		}
	}
	return samples
}
