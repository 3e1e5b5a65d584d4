// Package invariant checks that the records of a store agree with each other.
package invariant

import (
	"context"
	"fmt"

	"mcprov/internal/store"
	"mcprov/internal/ueid"
)

// maxProblems keeps the report on a ruined store readable.
const maxProblems = 100

// Check describes, a line each, where a dump's records disagree. With an error
// it returns what it had found until then.
func Check(ctx context.Context, from store.Dumper) ([]string, error) {
	c := checker{
		trees:     map[store.Hash]bool{},
		newest:    map[store.Key]int{},
		current:   map[store.Key]int{},
		onlyTried: map[store.Current]bool{},
		served:    map[store.Served]bool{},
	}
	err := from.Dump(ctx, func(r store.Record) error {
		c.record(r)
		return nil
	})
	if err == nil {
		c.checkBehind()
	}
	if err == nil && c.anonymous != c.header.Anonymous {
		c.report("the count of anonymous deliveries says %d, but there are %d", c.header.Anonymous, c.anonymous)
	}
	if c.found > maxProblems {
		c.problems = append(c.problems, fmt.Sprintf("and %d more problems", c.found-maxProblems))
	}
	return c.problems, err
}

type checker struct {
	problems []string
	found    int

	header  store.Header
	trees   map[store.Hash]bool
	newest  map[store.Key]int
	current map[store.Key]int
	served  map[store.Served]bool // those already checked

	// behind are the current documents that are not at their newest revision.
	behind    []store.Current
	onlyTried map[store.Current]bool

	lastRollout  int
	template     store.Key
	lastClaim    *store.Claim
	lastAudit    uint64
	lastDelivery *store.DeliveryKey
	anonymous    int
}

func (c *checker) report(format string, args ...any) {
	c.found++
	if c.found <= maxProblems {
		c.problems = append(c.problems, fmt.Sprintf(format, args...))
	}
}

func name(k store.Key) string { return fmt.Sprintf("%q of %q", k.String(), k.Domain) }

func (c *checker) record(r store.Record) {
	switch r := r.(type) {
	case store.Header:
		c.header = r
	case store.Tree:
		c.trees[r.Hash] = true
		if store.HashOf(r.Data) != r.Hash {
			c.report("tree %s does not match its hash", r.Hash)
		}
	case store.Revision:
		c.revision(r)
	case store.Current:
		c.current[r.Key] = r.Number
		if newest := c.newest[r.Key]; r.Number != newest || newest == 0 {
			c.behind = append(c.behind, r)
		}
	case store.Rollout:
		c.rollout(r)
	case store.ClaimRun:
		c.claims(r)
	case store.AuditEntry:
		if r.ID <= c.lastAudit || r.ID > c.header.Version {
			c.report("audit entry %d must lie above %d and not above the store's version, %d", r.ID, c.lastAudit, c.header.Version)
		}
		c.lastAudit = r.ID
	case store.Undo:
		if r.Version == 0 || r.Version > c.header.Version {
			c.report("there is an undo record for change %d, but the store's version is %d", r.Version, c.header.Version)
		}
	case store.DMState:
		for _, o := range r.Objects {
			c.pointer("the DM state of", r.Device, o.Confirmed)
			c.pointer("the DM state of", r.Device, o.Partial)
		}
	case store.DeliveryRun:
		c.deliveries(r)
	}
}

func (c *checker) revision(r store.Revision) {
	if want := c.newest[r.Key] + 1; r.Number != want {
		c.report("%s has revision %d where revision %d should be", name(r.Key), r.Number, want)
	}
	c.newest[r.Key] = r.Number
	if store.HashOf(r.Text) != r.TextHash {
		c.report("the text of revision %d of %s does not match its hash", r.Number, name(r.Key))
	}
	if r.Tree != (store.Hash{}) && !c.trees[r.Tree] {
		c.report("revision %d of %s points at tree %s, which is missing", r.Number, name(r.Key), r.Tree)
	}
	if r.IDAt < 0 || r.IDAt > len(r.Copy) {
		c.report("revision %d of %s puts the instance ID outside the device's copy", r.Number, name(r.Key))
	}
}

func (c *checker) claims(run store.ClaimRun) {
	if c.lastClaim == nil || run.Template != c.template {
		c.template, c.lastClaim = run.Template, nil
		if c.current[run.Template] == 0 || !run.Template.Kind.IsTemplate() {
			c.report("%s has ranges, but is not a current template", name(run.Template))
		}
	}
	for _, claim := range run.Claims {
		if c.lastClaim == nil {
			c.lastClaim = new(store.Claim)
		} else if c.lastClaim.Compare(claim) >= 0 {
			c.report("range %s of %s is out of order or repeated", claim.Range, name(run.Template))
		}
		*c.lastClaim = claim
	}
}

func (c *checker) deliveries(run store.DeliveryRun) {
	for _, d := range run {
		if c.lastDelivery == nil {
			c.lastDelivery = new(store.DeliveryKey)
		} else if c.lastDelivery.Compare(d.DeliveryKey) >= 0 {
			c.report("a delivery to %s is out of order or repeated", d.Device)
		}
		*c.lastDelivery = d.DeliveryKey
		if d.Anonymous {
			c.anonymous++
		}
		c.pointer("a delivery to", d.Device, d.Served)
	}
}

// pointer checks what a device was given, once however many were given it.
func (c *checker) pointer(holder string, device ueid.Device, s *store.Served) {
	if s.OrNil() == nil || c.served[*s] {
		return
	}
	c.served[*s] = true
	if s.Revision < 1 || s.Revision > c.newest[s.Key] {
		c.report("%s %s points at revision %d of %s, which is missing", holder, device, s.Revision, name(s.Key))
	}
	if s.Tree != (store.Hash{}) && !c.trees[s.Tree] {
		c.report("%s %s points at tree %s, which is missing", holder, device, s.Tree)
	}
}
