package trail

import (
	"cmp"
	"math"
	"slices"

	"mcprov/internal/store/codec"
	"mcprov/internal/ueid"
)

// Set is some ranges or radios. A change may have millions, so a single IMEI takes 8 bytes
// in memory, and its distance from the one before when stored.
type Set struct {
	instances, serials []uint64 // single IMEIs, by the level at which they are named
	spans              []span
	uuids              []ueid.Device
}

type span struct {
	first, last uint64
	furthest    uint64 // the highest last of this span and those before it
}

// anyUUID is the number of every device that has no IMEI. It is above those that have.
const anyUUID = math.MaxUint64

func number(d ueid.Device) uint64 {
	if !d.IsIMEI() {
		return anyUUID
	}
	return uint64(d.TAC())*ueid.SerialsPerTAC + uint64(d.SNR())
}

// Add adds a range. They may come in any order.
func (s *Set) Add(r ueid.Range) {
	first := number(r.Device())
	switch {
	case !r.IsIMEI():
		s.uuids = append(s.uuids, r.Device())
	case r.Level() == ueid.LevelInstance:
		s.instances = append(s.instances, first)
	case r.Level() == ueid.LevelSerial:
		s.serials = append(s.serials, first)
	default:
		s.spans = append(s.spans, span{first: first, last: number(r.Last())})
	}
}

// AddRadio adds one radio.
func (s *Set) AddRadio(d ueid.Device) { s.Add(ueid.Instance(d)) }

// order prepares the set for holding, bounds and its layout.
func (s *Set) order() {
	slices.Sort(s.instances)
	slices.Sort(s.serials)
	slices.SortFunc(s.uuids, ueid.Device.Compare)
	slices.SortFunc(s.spans, func(a, b span) int { return cmp.Compare(a.first, b.first) })
	var furthest uint64
	for i := range s.spans {
		furthest = max(furthest, s.spans[i].last)
		s.spans[i].furthest = furthest
	}
}

// bounds returns the lowest and the highest number in the set. If it is empty, the first is the greater.
func (s *Set) bounds() (low, high uint64) {
	low = anyUUID
	for _, singles := range [][]uint64{s.instances, s.serials} {
		if len(singles) > 0 {
			low, high = min(low, singles[0]), max(high, singles[len(singles)-1])
		}
	}
	if len(s.spans) > 0 {
		low, high = min(low, s.spans[0].first), max(high, s.spans[len(s.spans)-1].furthest)
	}
	if len(s.uuids) > 0 {
		high = anyUUID
	}
	return low, high
}

// holding returns the ranges that hold a device.
func (s *Set) holding(d ueid.Device) (ranges []ueid.Range) {
	if !d.IsIMEI() {
		if _, has := slices.BinarySearchFunc(s.uuids, d, ueid.Device.Compare); has {
			ranges = append(ranges, ueid.Instance(d))
		}
		return ranges
	}
	n := number(d)
	if _, has := slices.BinarySearch(s.instances, n); has {
		ranges = append(ranges, ueid.Instance(d))
	}
	if _, has := slices.BinarySearch(s.serials, n); has {
		ranges = append(ranges, ueid.Serials(d.TAC(), d.SNR(), d.SNR()))
	}
	beyond, _ := slices.BinarySearchFunc(s.spans, n+1, func(s span, first uint64) int { return cmp.Compare(s.first, first) })
	for i := beyond - 1; i >= 0 && s.spans[i].furthest >= n; i-- {
		if held := s.spans[i]; held.last >= n {
			ranges = append(ranges, ueid.Serials(d.TAC(), uint32(held.first%ueid.SerialsPerTAC), uint32(held.last%ueid.SerialsPerTAC)))
		}
	}
	return ranges
}

func setLayout(c *codec.Coder, s *Set) {
	codec.Field(c, 1, numbersLayout, &s.instances)
	codec.Field(c, 2, numbersLayout, &s.serials)
	codec.Field(c, 3, spansLayout, &s.spans)
	codec.Field(c, 4, codec.List(codec.Device), &s.uuids)
	codec.End(c)
}

// above is the layout of a number as its distance from a lower one.
func above(c *codec.Coder, lower uint64, n *uint64) {
	distance := *n - lower
	codec.Uint(c, &distance)
	if c.Reading() {
		*n = lower + distance
	}
}

func numbersLayout(c *codec.Coder, numbers *[]uint64) {
	var previous uint64
	codec.List(func(c *codec.Coder, n *uint64) {
		above(c, previous, n)
		previous = *n
	})(c, numbers)
}

func spansLayout(c *codec.Coder, spans *[]span) {
	var previous uint64
	codec.List(func(c *codec.Coder, s *span) {
		above(c, previous, &s.first)
		above(c, s.first, &s.last)
		previous = s.first
	})(c, spans)
}
