package provision

import (
	"cmp"
	"fmt"

	"mcprov/internal/store"
	"mcprov/internal/ueid"
)

// radioInverse takes back the change to one record. Like inverse, it is part of the stored format.
type radioInverse struct {
	Device ueid.Device  `json:"device"`
	Before *storedRadio `json:"before,omitempty"`
	// After is the digest of the record that the change left; "" if it left none.
	After string `json:"after,omitempty"`
}

type storedRadio struct {
	Domain  string      `json:"domain"`
	Name    string      `json:"name,omitempty"`
	Labels  store.Pairs `json:"labels,omitempty"`
	Values  store.Pairs `json:"values,omitempty"`
	Blocked bool        `json:"blocked,omitempty"`
	Wipe    bool        `json:"wipe,omitempty"`
}

// radioDigest tells one state of a record from another. Stored undo records hold
// its results, so the formula can never change.
func radioDigest(r *store.Radio) string {
	if r == nil {
		return ""
	}
	hash := store.HashOf(fmt.Appendf(nil, "%s\x00%s\x00%s\x00%s\x00%t\x00%t", r.Domain, r.Name, r.Labels, r.Values, r.Blocked, r.Wipe))
	return hash.String()[:12]
}

func (d *draft) radioInverses() []radioInverse {
	steps := make([]radioInverse, 0, len(d.change.Radios)+len(d.change.RemovedRadios))
	for before, after := range d.changedRadios() {
		step := radioInverse{Device: cmp.Or(before, after).Device, After: radioDigest(after)}
		if before != nil {
			step.Before = &storedRadio{
				Domain: before.Domain, Name: before.Name, Labels: before.Labels, Values: before.Values, Blocked: before.Blocked, Wipe: before.Wipe,
			}
		}
		steps = append(steps, step)
	}
	return steps
}

func (d *draft) undoRadio(step radioInverse) error {
	current := d.base.Radio(step.Device)
	if current != nil {
		if err := needDomain(d.who, current.Domain); err != nil {
			return err
		}
	}
	if step.Before != nil {
		if err := needDomain(d.who, step.Before.Domain); err != nil {
			return err
		}
	}
	switch was := step.Before; {
	case radioDigest(current) != step.After:
		return Refuse(CodeConflict, "the record of %s has changed again since; undo that change first, or set the record as you want it", step.Device.Label())
	case was == nil:
		d.change.RemovedRadios = append(d.change.RemovedRadios, step.Device)
	default:
		d.putRadio(store.Radio{Device: step.Device, Domain: was.Domain, Name: was.Name, Labels: was.Labels, Values: was.Values, Blocked: was.Blocked, Wipe: was.Wipe})
	}
	return nil
}
