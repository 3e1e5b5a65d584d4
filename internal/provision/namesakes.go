package provision

import (
	"fmt"
	"strings"

	"mcprov/internal/mcs"
	"mcprov/internal/store"
)

// namesakes returns the templates of other kinds that have a template's name and domain, and registered ranges.
func (d *draft) namesakes(key store.Key) (keys []store.Key) {
	for _, kind := range mcs.UEKinds {
		other := key
		other.Kind = kind
		if kind != key.Kind && d.base.Claims.Registered(other) > 0 {
			keys = append(keys, other)
		}
	}
	return keys
}

// inheritRanges registers for a template the ranges that are registered for its namesakes.
func (d *draft) inheritRanges(key store.Key) {
	has, c := d.base.Claims.Of(key), d.claimsOf(key)
	for _, other := range d.namesakes(key) {
		for claim := range d.base.Claims.Of(other).All() {
			if _, had := has.Get(claim); !had && claim.Source == store.Registered {
				c.Put = append(c.Put, claim)
			}
		}
	}
}

// noteNamesakes says so if a template that is being created goes without the ranges of its namesakes.
func (d *draft) noteNamesakes(change *DocumentChange) {
	var names []string
	for _, other := range d.namesakes(change.Key()) {
		names = append(names, d.base.Label(other))
	}
	if change.Action == Created && len(names) > 0 {
		change.LacksNamesakeRanges = true
		d.plan.Notices = append(d.plan.Notices, fmt.Sprintf("%s is new, and does not get the ranges that are registered for %s", d.base.Label(change.Key()), strings.Join(names, " and ")))
	}
}
