package web

import (
	"slices"

	"mcprov/internal/provision"
	"mcprov/internal/store"
)

// ChannelNote says who is spared by a move that changes the XML alone, or the
// managed object alone. It is "" for any other move.
func ChannelNote(move provision.Move) string {
	byXCAP := slices.Contains(move.Channels, store.ChannelXCAP.String())
	switch {
	case byXCAP && len(move.Channels) == 1:
		return "only XCAP clients are affected"
	case !byXCAP && len(move.Channels) > 0:
		return "XCAP clients are not affected"
	}
	return ""
}
