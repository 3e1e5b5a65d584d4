package provision

import (
	"context"
	"iter"
	"slices"

	"mcprov/internal/auth"
	"mcprov/internal/match"
	"mcprov/internal/mcs"
	"mcprov/internal/ueid"
)

// RangeRow is all the claims of one range, as a table shows them. There is at least one.
type RangeRow []RangeUse

// RangeUse is the claims of a range that differ only in their kind. RangeInfo is the first.
type RangeUse struct {
	RangeInfo
	Kinds []mcs.Kind
}

// Takes reports whether a claim belongs in the row.
func (row RangeRow) Takes(claim RangeInfo) bool { return len(row) == 0 || row[0].Range == claim.Range }

// With adds a claim that the row takes.
func (row RangeRow) With(claim RangeInfo) RangeRow {
	i := slices.IndexFunc(row, func(use RangeUse) bool {
		use.Kind = claim.Kind
		return use.RangeInfo == claim
	})
	if i < 0 {
		return append(row, RangeUse{claim, []mcs.Kind{claim.Kind}})
	}
	row[i].Kinds = append(row[i].Kinds, claim.Kind)
	return row
}

// RangeRows is Ranges with one item for each range.
func (s *Service) RangeRows(ctx context.Context, who auth.Principal, filter RangeFilter, page PageRequest) (Page[RangeRow], error) {
	var after match.Hit
	if err := page.position(&after); err != nil {
		return Page[RangeRow]{}, err
	}
	hits, err := rangeHits(s.freshSnapshot(ctx, who), who, filter, after)
	if err != nil {
		return Page[RangeRow]{}, err
	}
	return paged(rowsOfHits(hits), page, func(r rowOfHits) RangeRow { return r.row }, func(r rowOfHits) match.Hit { return r.last }), nil
}

// CountRangeRows counts the rows of RangeRows. partial is set if it stopped at a limit, so that there are more.
func (s *Service) CountRangeRows(ctx context.Context, who auth.Principal, filter RangeFilter) (n int, partial bool, _ error) {
	hits, err := rangeHits(s.freshSnapshot(ctx, who), who, filter, match.Hit{})
	if err != nil {
		return 0, false, err
	}
	var last ueid.Range
	for hit := range hits {
		if hit.Range == last {
			continue
		}
		if n == maxCounted {
			return n, true, nil
		}
		last = hit.Range
		n++
	}
	return n, false, nil
}

type rowOfHits struct {
	row  RangeRow
	last match.Hit // without its note
}

func rowsOfHits(hits iter.Seq[match.Hit]) iter.Seq[rowOfHits] {
	return func(yield func(rowOfHits) bool) {
		var current rowOfHits
		for hit := range hits {
			claim := rangeInfo(hit)
			if !current.row.Takes(claim) {
				if !yield(current) {
					return
				}
				current.row = nil
			}
			hit.Note = ""
			current = rowOfHits{current.row.With(claim), hit}
		}
		if len(current.row) > 0 {
			yield(current)
		}
	}
}
