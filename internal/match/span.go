package match

import (
	"cmp"
	"math"

	"mcprov/internal/store"
	"mcprov/internal/ueid"
)

// interval is IMEIs of one TAC, both ends included, each as the number that its
// first 14 digits make.
type interval struct{ first, last uint64 }

func intervalOf(r ueid.Range) interval {
	first := imeiNumber(r.Device())
	return interval{first, first + uint64(r.Size()-1)}
}

func imeiNumber(d ueid.Device) uint64 {
	return uint64(d.TAC())*ueid.SerialsPerTAC + uint64(d.SNR())
}

// owner is a template and its domain, by their numbers in an Index.
type owner struct{ template, domain uint32 }

// Numbers that no template or domain has.
const (
	several = math.MaxUint32     // in the bounds of claims that differ in it
	unknown = math.MaxUint32 - 1 // one that the index has not met
)

// span is a claim on IMEIs. It holds no pointer, so the garbage collector never
// reads the leaves of a tree.
type span struct {
	first uint64
	extra uint32 // how many IMEIs follow the first
	owner
	source store.Source
}

func newSpan(c store.Claim, o owner) span {
	return span{imeiNumber(c.Range.Device()), uint32(c.Range.Size() - 1), o, c.Source}
}

func (s span) last() uint64 { return s.first + uint64(s.extra) }

func (s span) holds(imei uint64) bool { return s.first <= imei && imei <= s.last() }

// compare orders spans by their first IMEI, and a span before those inside it.
func (s span) compare(o span) int {
	if s.first != o.first {
		return cmp.Compare(s.first, o.first)
	}
	return cmp.Or(cmp.Compare(o.extra, s.extra), cmp.Compare(s.template, o.template), cmp.Compare(s.source, o.source))
}

// beats reports whether s is the narrower, or is as narrow and sorts first.
func (s span) beats(o span) bool {
	if s.extra != o.extra {
		return s.extra < o.extra
	}
	return s.compare(o) < 0
}

// bounds sum up some spans. Each of its tests is exact for one span. For
// several it is false only if it is false for every one of them.
type bounds struct {
	minFirst, maxFirst uint64
	minLast, maxLast   uint64
	owner
}

func (s span) bounds() bounds { return bounds{s.first, s.first, s.last(), s.last(), s.owner} }

func (b *bounds) include(o bounds) {
	b.minFirst, b.maxFirst = min(b.minFirst, o.minFirst), max(b.maxFirst, o.maxFirst)
	b.minLast, b.maxLast = min(b.minLast, o.minLast), max(b.maxLast, o.maxLast)
	if b.template != o.template {
		b.template = several
	}
	if b.domain != o.domain {
		b.domain = several
	}
}

func (b bounds) overlaps(v interval) bool { return b.minFirst <= v.last && b.maxLast >= v.first }

func (b bounds) equals(v interval) bool {
	return b.minFirst <= v.first && v.first <= b.maxFirst && b.minLast <= v.last && v.last <= b.maxLast
}

// startsInside tests for a span that starts in v, after its first IMEI.
func (b bounds) startsInside(v interval) bool { return b.maxFirst > v.first && b.minFirst <= v.last }

// endsInside tests for a span that ends in v, before its last IMEI.
func (b bounds) endsInside(v interval) bool { return b.maxLast >= v.first && b.minLast < v.last }

// crosses tests for a span that overlaps v, where neither covers the other.
func (b bounds) crosses(v interval) bool {
	return (b.minFirst < v.first && b.endsInside(v)) || (b.maxLast > v.last && b.startsInside(v))
}
