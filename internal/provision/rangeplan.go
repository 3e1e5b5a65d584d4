package provision

import (
	"fmt"
	"slices"

	"mcprov/internal/catalog"
	"mcprov/internal/match"
	"mcprov/internal/mcs"
	"mcprov/internal/rangefile"
	"mcprov/internal/store"
	"mcprov/internal/ueid"
)

// maxRangesSearched is how many ranges of a change are searched for narrower claims. Single radios always are.
const maxRangesSearched = 16

// RangeRadios counts the radios in the ranges that a change registers and takes
// away, each once however many kinds and ranges hold it.
type RangeRadios struct {
	Registered int `json:"registered"`
	Removed    int `json:"removed"`
}

// describeRanges counts the radios of the registered ranges that come and go, and says where another claim still wins.
func (d *draft) describeRanges(next *catalog.Snapshot) {
	var added, removed []rangefile.Row
	var searched int
	for i, c := range d.change.Claims {
		before := d.base.Claims.Of(c.Template)
		// One list of ranges for several kinds is counted once.
		counted := slices.ContainsFunc(d.change.Claims[:i], func(o store.ClaimChange) bool {
			return slices.Equal(o.Put, c.Put) && slices.Equal(o.Remove, c.Remove)
		})
		var lost lostRadios
		for _, claim := range c.Put {
			if _, had := before.Get(claim); had || claim.Source != store.Registered {
				continue
			}
			if !counted {
				added = append(added, rangefile.Row{Range: claim.Range})
			}
			if claim.Range.Size() == 1 {
				lost.look(next, c.Template, claim.Range)
			} else if searched < maxRangesSearched {
				searched++
				for _, piece := range match.Split(claim.Range, []mcs.Kind{c.Template.Kind}, next.Claims) {
					lost.look(next, c.Template, piece)
				}
			}
		}
		for _, claim := range c.Remove {
			if !counted && claim.Source == store.Registered {
				removed = append(removed, rangefile.Row{Range: claim.Range})
			}
		}
		if lost.count > 0 {
			d.plan.Notices = append(d.plan.Notices, lost.notice(next, c.Template))
		}
	}
	sortRows(added)
	sortRows(removed)
	d.plan.RangeRadios.Registered, _ = countRadios(added)
	d.plan.RangeRadios.Removed, _ = countRadios(removed)
}

// lostRadios are those that a template is registered for and does not get.
type lostRadios struct {
	count  int
	first  ueid.Device
	winner match.Hit
}

// look takes radios that all have the same claims.
func (l *lostRadios) look(sn *catalog.Snapshot, template store.Key, radios ueid.Range) {
	best, _ := sn.Claims.Best(template.Kind, radios.Device())
	if best.Template == template {
		return
	}
	if l.count == 0 {
		l.first, l.winner = radios.Device(), best
	}
	l.count += radios.Size()
}

func (l *lostRadios) notice(sn *catalog.Snapshot, template store.Key) string {
	wayOut := "move or remove that range"
	if l.winner.Source == store.FromTemplate {
		wayOut = "take it out of that template's UE-id element"
	}
	notice := fmt.Sprintf("%s still gets %s and not %s, since the more specific claim %s wins; to change that, %s",
		l.first.Label(), sn.Label(l.winner.Template), sn.Label(template), l.winner.Range, wayOut)
	if l.count > 1 {
		notice += " (other claims also win for " + Count(l.count-1, "more radio") + ")"
	}
	return notice
}
