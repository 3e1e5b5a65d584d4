package match

import (
	"cmp"
	"slices"

	"mcprov/internal/mcs"
	"mcprov/internal/sorted"
	"mcprov/internal/store"
	"mcprov/internal/ueid"
)

// Best returns the most specific claim of a kind on a device, without its
// note. It allocates nothing.
func (x *Index) Best(kind mcs.Kind, d ueid.Device) (Hit, bool) {
	for class := range classes {
		if x.kinds[kind][class].Len() == 0 {
			continue
		}
		var best entry
		found := x.overlapping(kind, class, ueid.Instance(d))
		for e, ok := found.next(); ok; e, ok = found.next() {
			if best.r.IsZero() || e.r.Size() < best.r.Size() {
				best = e
			}
		}
		if !best.r.IsZero() {
			return x.hit(best), true
		}
	}
	return Hit{}, false
}

// All returns every claim of a kind on a device, the winner first.
func (x *Index) All(kind mcs.Kind, d ueid.Device) []Hit {
	var hits []Hit
	x.visit(kind, classInstance, classTAC, ueid.Instance(d), func(e entry) bool {
		hit := x.hit(e)
		hit.Claim, _ = x.templates[e.template].claims.Get(hit.Claim)
		hits = append(hits, hit)
		return true
	})
	slices.SortStableFunc(hits, func(a, b Hit) int { return precedence(a.Range, b.Range) })
	return hits
}

// precedence orders claims on one device, the winner first.
func precedence(a, b ueid.Range) int {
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
	return len(x.domains) == 0 || len(x.domains) == 1 && x.domains[0] == domain
}

// Equal returns the claims of a kind that name exactly r, without their notes.
func (x *Index) Equal(kind mcs.Kind, r ueid.Range) []Hit {
	var hits []Hit
	x.visit(kind, classOf(r), classOf(r), r, func(e entry) bool {
		if e.r == r {
			hits = append(hits, x.hit(e))
		}
		return true
	})
	return hits
}

// Split cuts a range of IMEIs into pieces within which each of the indexes has
// the same claims, of the given kinds, on every device.
func Split(r ueid.Range, kinds []mcs.Kind, indexes ...*Index) []ueid.Range {
	low, high := r.SNRs()
	cuts := []uint32{low, high + 1}
	for _, x := range indexes {
		for _, kind := range kinds {
			x.visit(kind, classInstance, classTAC, r, func(e entry) bool {
				first, last := e.r.SNRs()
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

func (x *Index) hit(e entry) Hit {
	return Hit{Template: x.templates[e.template].key, Claim: store.Claim{Range: e.r, Source: e.source}}
}

// visit calls f with the claims in a span of classes that overlap r, until it
// returns false.
func (x *Index) visit(kind mcs.Kind, firstClass, lastClass int, r ueid.Range, f func(entry) bool) {
	for class := firstClass; class <= lastClass; class++ {
		if x.kinds[kind][class].Len() == 0 {
			continue
		}
		found := x.overlapping(kind, class, r)
		for e, ok := found.next(); ok; e, ok = found.next() {
			if !f(e) {
				return
			}
		}
	}
}

// overlaps walks the claims of one class that share a device with a range.
type overlaps struct {
	cursor      sorted.Cursor[entry]
	first, last ueid.Device
}

func (x *Index) overlapping(kind mcs.Kind, class int, r ueid.Range) overlaps {
	start := r
	if r.IsIMEI() {
		low, _ := r.SNRs()
		reach := uint32(1)<<max(class-classSerial, 0) - 1
		// Of the ranges that start at one number, the widest sorts first.
		start = ueid.Serials(r.TAC(), low-min(low, reach), ueid.SerialsPerTAC-1)
	}
	return overlaps{x.kinds[kind][class].Seek(entry{r: start}), r.Device(), r.Last()}
}

func (o *overlaps) next() (entry, bool) {
	for {
		e, ok := o.cursor.Next()
		if !ok || e.r.Device().Compare(o.last) > 0 {
			return entry{}, false
		}
		if e.r.Last().Compare(o.first) >= 0 {
			return e, true
		}
	}
}
