package web

import (
	"cmp"
	"slices"

	"mcprov/internal/provision"
)

// MoveGroup is a move, with those of other kinds in which the same radios lose their
// document, or get their first. A block does that in every kind.
type MoveGroup struct {
	provision.Move
	// Others are the documents of those other kinds.
	Others []provision.Ref
}

// GroupMoves keeps the order of the moves.
func GroupMoves(moves []provision.Move) (groups []MoveGroup) {
	var open []int // the groups that others may join
	for _, move := range moves {
		if move.From != nil && move.To != nil {
			groups = append(groups, MoveGroup{Move: move})
			continue
		}
		i := slices.IndexFunc(open, func(i int) bool { return groups[i].takes(move) })
		if i < 0 {
			open = append(open, len(groups))
			groups = append(groups, MoveGroup{Move: move})
			continue
		}
		group := &groups[open[i]]
		group.Others = append(group.Others, *cmp.Or(move.From, move.To))
		if !slices.Equal(group.Channels, move.Channels) {
			group.Channels = nil // no one note holds for all
		}
	}
	return groups
}

func (g MoveGroup) takes(move provision.Move) bool {
	sameWay := (g.To == nil) == (move.To == nil) && cmp.Or(g.From, g.To).Domain == cmp.Or(move.From, move.To).Domain
	return sameWay && g.Reach == move.Reach && slices.Equal(g.SomeRanges, move.SomeRanges) && slices.Equal(g.SomeDevices, move.SomeDevices)
}
