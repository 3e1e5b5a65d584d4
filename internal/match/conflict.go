package match

import (
	"mcprov/internal/mcs"
	"mcprov/internal/store"
	"mcprov/internal/ueid"
)

// Conflict returns a claim that cannot stand beside a template's claim on r:
// another domain's that shares any device with it, or that of another template
// of the same kind which equals it or partly overlaps it. The relation is
// symmetric, so the order of uploads never matters.
func (x *Index) Conflict(key store.Key, r ueid.Range) (other Hit, found bool) {
	if !x.AllIn(key.Domain) {
		for _, kind := range mcs.UEKinds {
			x.visit(kind, classInstance, classTAC, r, func(e entry) bool {
				other = x.hit(e)
				found = other.Template.Domain != key.Domain
				return !found
			})
			if found {
				return other, true
			}
		}
	}
	first, last := classOf(r), classOf(r)
	if r.Level() == ueid.LevelRange {
		first, last = classSerial+1, classTAC-1
	}
	x.visit(key.Kind, first, last, r, func(e entry) bool {
		other = x.hit(e)
		found = other.Template != key && (e.r == r || !e.r.Covers(r) && !r.Covers(e.r))
		return !found
	})
	return other, found
}
