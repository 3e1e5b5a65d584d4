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
			if hit, ok := x.inOtherDomain(kind, key.Domain, r); ok {
				return hit, true
			}
		}
	}
	return x.inOtherTemplate(key, r)
}

func (x *Index) inOtherDomain(kind mcs.Kind, domain string, r ueid.Range) (Hit, bool) {
	if !r.IsIMEI() {
		return x.firstOnUUID(kind, r, func(other store.Key) bool { return other.Domain != domain })
	}
	own, v := numberOf(x.domainNumbers, domain), intervalOf(r)
	return x.first(kind, classInstance, classTAC, v, func(b bounds) bool {
		return b.domain != own && b.overlaps(v)
	})
}

func (x *Index) inOtherTemplate(key store.Key, r ueid.Range) (Hit, bool) {
	if !r.IsIMEI() {
		return x.firstOnUUID(key.Kind, r, func(other store.Key) bool { return other != key })
	}
	from, to := classOf(r), classOf(r)
	if r.Level() == ueid.LevelRange {
		from, to = classSerial+1, classTAC-1
	}
	own, v := numberOf(x.numbers, key), intervalOf(r)
	return x.first(key.Kind, from, to, v, func(b bounds) bool {
		return b.template != own && (b.equals(v) || b.crosses(v))
	})
}

func numberOf[K comparable](numbers map[K]uint32, key K) uint32 {
	if number, ok := numbers[key]; ok {
		return number
	}
	return unknown
}
