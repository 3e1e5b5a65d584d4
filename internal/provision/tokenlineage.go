package provision

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"mcprov/internal/store"
)

// A token names its creator, but that is not enough to say where it comes from: the
// creator may have been revoked, and its name given to another. The audit trail has
// every creation in order, since the first release.

const (
	actionCreateToken = "token.create"
	// createdToken begins the summary of that action, and the token's name follows it.
	createdToken = "created the token "
	trailPage    = 500
)

// neverCreated stands for the creation of a person, who is no token.
var neverCreated time.Time

// creation says that one name created another.
type creation struct{ name, by string }

// createdBy returns, by name, the tokens within the caller's reach that come from
// a creator at any remove. since is when the creator itself was created.
func (d *draft) createdBy(creator string, since time.Time) []store.Token {
	creations, err := d.creationsAfter(creator)
	if err != nil {
		// A damaged trail must not keep a token in force.
		d.plan.Notices = append(d.plan.Notices, "the audit trail cannot be read, so tokens that were created through one that is gone may be missing here")
	}
	tokens := d.base.Tokens()
	descends := map[string]bool{creator: true}
	for _, c := range creations {
		descends[c.name] = descends[c.by]
	}
	// A salvaged backup may lack entries of the trail.
	for _, t := range slices.SortedFunc(slices.Values(tokens), func(a, b store.Token) int { return a.Created.Compare(b.Created) }) {
		if _, known := descends[t.Name]; !known && t.Created.After(since) {
			descends[t.Name] = descends[t.CreatedBy]
		}
	}
	return slices.DeleteFunc(tokens, func(t store.Token) bool {
		return t.Name == creator || !descends[t.Name] || !reaches(d.who, t.Domain)
	})
}

// creationsAfter returns the creations since the last one of a name, oldest first.
func (d *draft) creationsAfter(name string) (creations []creation, _ error) {
	filter := store.AuditFilter{Before: d.base.Version + 1, Limit: trailPage}
	for more := true; more; {
		entries, err := d.s.store.Audit(d.ctx, filter)
		if err != nil {
			return nil, fmt.Errorf("reading the audit trail: %w", err)
		}
		more = len(entries) == trailPage
		for _, e := range entries {
			filter.Before = e.ID
			if e.Action != actionCreateToken {
				continue
			}
			created, _, _ := strings.Cut(strings.TrimPrefix(e.Summary, createdToken), " ")
			if created == name {
				more = false
				break
			}
			creations = append(creations, creation{created, e.Actor})
		}
	}
	slices.Reverse(creations)
	return creations, nil
}
