package match

import (
	"cmp"
	"math/bits"
	"slices"

	"mcprov/internal/sorted"
	"mcprov/internal/store"
	"mcprov/internal/ueid"
)

// class is where a claim on IMEIs is filed. In order of precedence there are
// instance IDs, single serial numbers, ranges of up to 2, 4, 8 … numbers, and
// TACs. Within a class the size is bounded, so a claim that holds a device
// starts shortly before it.
type class int

const (
	classInstance class = 0
	classSerial   class = 1
	classTAC      class = 22
	classes       class = 23
)

func classOf(r ueid.Range) class {
	switch r.Level() {
	case ueid.LevelInstance:
		return classInstance
	case ueid.LevelTAC:
		return classTAC
	}
	return classSerial + class(bits.Len(uint(r.Size()-1)))
}

// earliestStart returns the lowest IMEI at which a claim of the class can start and hold imei.
func (c class) earliestStart(imei uint64) uint64 {
	reach := uint64(1)<<max(c-classSerial, 0) - 1
	return imei - min(reach, imei%ueid.SerialsPerTAC)
}

// rangeOf returns the range of a span that is filed in the class.
func (c class) rangeOf(s span) ueid.Range {
	tac, low := uint32(s.first/ueid.SerialsPerTAC), uint32(s.first%ueid.SerialsPerTAC)
	if c == classInstance {
		return ueid.Instance(ueid.IMEI(tac, low))
	}
	return ueid.Serials(tac, low, low+s.extra)
}

// uuidClaim is a claim on a UUID, which overlaps only its equals.
type uuidClaim struct {
	r        ueid.Range
	template uint32
	source   store.Source
}

func (c uuidClaim) Compare(o uuidClaim) int {
	if n := c.r.Compare(o.r); n != 0 {
		return n
	}
	return cmp.Or(cmp.Compare(c.template, o.template), cmp.Compare(c.source, o.source))
}

// kindIndex holds the claims of one kind.
type kindIndex struct {
	imeis [classes]*tree
	uuids sorted.Set[uuidClaim]
}

func (k kindIndex) with(put, remove *filing) kindIndex {
	put.sort()
	remove.sort()
	for c := range classes {
		k.imeis[c] = k.imeis[c].with(put.imeis[c], remove.imeis[c])
	}
	k.uuids = k.uuids.With(put.uuids, remove.uuids)
	return k
}

// filing sorts the claims of one kind that a change puts, or removes. It counts
// them first, so that a list of millions is allocated once.
type filing struct {
	imeiCounts [classes]int
	uuidCount  int
	imeis      [classes][]span
	uuids      []uuidClaim
}

func (f *filing) count(claims []store.Claim) {
	for _, claim := range claims {
		if claim.Range.IsIMEI() {
			f.imeiCounts[classOf(claim.Range)]++
		} else {
			f.uuidCount++
		}
	}
}

func (f *filing) allocate() {
	for c, count := range f.imeiCounts {
		f.imeis[c] = make([]span, 0, count)
	}
	f.uuids = make([]uuidClaim, 0, f.uuidCount)
}

func (f *filing) add(o owner, claims []store.Claim) {
	for _, claim := range claims {
		if claim.Range.IsIMEI() {
			c := classOf(claim.Range)
			f.imeis[c] = append(f.imeis[c], newSpan(claim, o))
		} else {
			f.uuids = append(f.uuids, uuidClaim{claim.Range, o.template, claim.Source})
		}
	}
}

func (f *filing) sort() {
	for _, spans := range f.imeis {
		slices.SortFunc(spans, span.compare)
	}
	slices.SortFunc(f.uuids, uuidClaim.Compare)
}
