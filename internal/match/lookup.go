package match

import (
	"cmp"
	"slices"

	"mcprov/internal/mcs"
	"mcprov/internal/store"
	"mcprov/internal/ueid"
)

// Best returns the most specific claim of a kind on a device, without its
// note. It allocates nothing.
func (x *Index) Best(kind mcs.Kind, d ueid.Device) (Hit, bool) {
	if !d.IsIMEI() {
		return x.firstOnUUID(kind, ueid.Instance(d), func(store.Key) bool { return true })
	}
	imei := imeiNumber(d)
	for c := range classes {
		t := x.kinds[kind].imeis[c]
		if t == nil {
			continue
		}
		if s := t.narrowestAt(imei, c.earliestStart(imei), nil); s != nil {
			return x.hit(s.template, c.rangeOf(*s), s.source), true
		}
	}
	return Hit{}, false
}

// All returns every claim of a kind on a device, the winner first.
func (x *Index) All(kind mcs.Kind, d ueid.Device) []Hit {
	var hits []Hit
	if d.IsIMEI() {
		v := intervalOf(ueid.Instance(d))
		hits = x.every(kind, classInstance, classTAC, v, func(b bounds) bool { return b.overlaps(v) })
	} else {
		hits = x.everyOnUUID(kind, ueid.Instance(d))
	}
	for i, hit := range hits {
		hits[i].Claim, _ = x.Of(hit.Template).Get(hit.Claim)
	}
	slices.SortStableFunc(hits, func(a, b Hit) int { return Precedence(a.Range, b.Range) })
	return hits
}

// Precedence orders claims on one device, the winner first.
func Precedence(a, b ueid.Range) int {
	return cmp.Or(cmp.Compare(a.Level(), b.Level()), cmp.Compare(a.Size(), b.Size()))
}

// Domain returns the domain whose claim, of any kind, holds a device.
func (x *Index) Domain(d ueid.Device) (string, bool) {
	for _, kind := range mcs.UEKinds {
		if hit, ok := x.Best(kind, d); ok {
			return hit.Template.Domain, true
		}
	}
	return "", false
}

// AllIn reports whether no other domain has a claim.
func (x *Index) AllIn(domain string) bool {
	return len(x.domains) == 0 || (len(x.domains) == 1 && x.domains[0] == domain)
}

// Equal returns the claims of a kind that name exactly r, without their notes.
func (x *Index) Equal(kind mcs.Kind, r ueid.Range) []Hit {
	if !r.IsIMEI() {
		return x.everyOnUUID(kind, r)
	}
	v := intervalOf(r)
	return x.every(kind, classOf(r), classOf(r), v, func(b bounds) bool { return b.equals(v) })
}

// Split cuts a range of IMEIs into pieces within which each of the indexes has
// the same claims, of the given kinds, on every device.
func Split(r ueid.Range, kinds []mcs.Kind, indexes ...*Index) []ueid.Range {
	low, high := r.SNRs()
	cuts := []uint32{low, high + 1}
	v := intervalOf(r)
	cutsInside := func(b bounds) bool { return b.startsInside(v) || b.endsInside(v) }
	for _, x := range indexes {
		for _, kind := range kinds {
			x.search(kind, classInstance, classTAC, v, cutsInside, func(hit Hit) bool {
				first, last := hit.Range.SNRs()
				cuts = append(cuts, max(first, low), min(last, high)+1)
				return true
			})
		}
	}
	slices.Sort(cuts)
	cuts = slices.Compact(cuts)
	pieces := make([]ueid.Range, len(cuts)-1)
	for i := range pieces {
		pieces[i] = ueid.Serials(r.TAC(), cuts[i], cuts[i+1]-1)
	}
	return pieces
}
