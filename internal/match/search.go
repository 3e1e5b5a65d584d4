package match

import (
	"mcprov/internal/mcs"
	"mcprov/internal/store"
	"mcprov/internal/ueid"
)

// search yields the claims in the classes from..to that pass a test, until yield
// returns false. Only claims that overlap v may pass.
func (x *Index) search(kind mcs.Kind, from, to class, v interval, test func(bounds) bool, yield func(Hit) bool) {
	for c := from; c <= to; c++ {
		t := x.kinds[kind].imeis[c]
		if t == nil || !test(t.bounds) {
			continue
		}
		starts := interval{c.earliestStart(v.first), v.last}
		if !t.search(starts, test, func(s span) bool { return yield(x.hit(s.template, c.rangeOf(s), s.source)) }) {
			return
		}
	}
}

// first returns the first claim that search would yield.
func (x *Index) first(kind mcs.Kind, from, to class, v interval, test func(bounds) bool) (first Hit, found bool) {
	x.search(kind, from, to, v, test, func(hit Hit) bool {
		first, found = hit, true
		return false
	})
	return first, found
}

// every returns all the claims that search would yield.
func (x *Index) every(kind mcs.Kind, from, to class, v interval, test func(bounds) bool) (hits []Hit) {
	x.search(kind, from, to, v, test, func(hit Hit) bool {
		hits = append(hits, hit)
		return true
	})
	return hits
}

// firstOnUUID returns the first claim on a UUID that is for a wanted template.
func (x *Index) firstOnUUID(kind mcs.Kind, r ueid.Range, wanted func(store.Key) bool) (Hit, bool) {
	cursor := x.kinds[kind].uuids.Seek(uuidClaim{r: r})
	for c, ok := cursor.Next(); ok && c.r == r; c, ok = cursor.Next() {
		if wanted(x.templates[c.template].key) {
			return x.hit(c.template, r, c.source), true
		}
	}
	return Hit{}, false
}

func (x *Index) everyOnUUID(kind mcs.Kind, r ueid.Range) (hits []Hit) {
	cursor := x.kinds[kind].uuids.Seek(uuidClaim{r: r})
	for c, ok := cursor.Next(); ok && c.r == r; c, ok = cursor.Next() {
		hits = append(hits, x.hit(c.template, r, c.source))
	}
	return hits
}

func (x *Index) hit(template uint32, r ueid.Range, source store.Source) Hit {
	return Hit{Template: x.templates[template].key, Claim: store.Claim{Range: r, Source: source}}
}
