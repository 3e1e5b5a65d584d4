package provision

import (
	"slices"

	"mcprov/internal/store"
)

// countRanges counts the claims that change, and the ranges as people see them:
// one that templates of the same name have in several kinds is one.
func (d *draft) countRanges() {
	all, distinct := &d.plan.Ranges, &d.plan.DistinctRanges
	for i, c := range d.change.Claims {
		var put, removed [][]store.Claim // by the namesakes that are counted already
		for _, earlier := range d.change.Claims[:i] {
			if earlier.Template.Name == c.Template.Name && earlier.Template.Domain == c.Template.Domain {
				put, removed = append(put, earlier.Put), append(removed, earlier.Remove)
			}
		}
		all.Removed += len(c.Remove)
		for _, claim := range c.Remove {
			if !passClaim(removed, claim) {
				distinct.Removed++
			}
		}
		before := d.base.Claims.Of(c.Template)
		for _, claim := range c.Put {
			_, had := before.Get(claim)
			all.countPut(had)
			if !passClaim(put, claim) {
				distinct.countPut(had)
			}
		}
	}
	distinct.Skipped = all.Skipped
}

func (c *RangeCounts) countPut(had bool) {
	if had {
		c.NotesChanged++
	} else {
		c.Added++
	}
}

// passClaim moves some ordered lists on to a claim, and reports whether one of them has it.
func passClaim(lists [][]store.Claim, claim store.Claim) bool {
	for i := range lists {
		for len(lists[i]) > 0 && lists[i][0].Compare(claim) < 0 {
			lists[i] = lists[i][1:]
		}
	}
	return slices.ContainsFunc(lists, func(list []store.Claim) bool { return len(list) > 0 && list[0].Compare(claim) == 0 })
}
