package provision

import (
	"context"
	"maps"
	"slices"

	"mcprov/internal/auth"
	"mcprov/internal/catalog"
	"mcprov/internal/ledger"
	"mcprov/internal/mcs"
	"mcprov/internal/store"
	"mcprov/internal/ueid"
)

// draft gathers one change, and the plan that describes it.
type draft struct {
	ctx  context.Context
	s    *Service
	who  auth.Principal
	base *catalog.Snapshot

	// action names the change in the audit trail. Without one it is not audited.
	action string
	// summary and domains are for a change to something other than documents and claims.
	// summary is one clause with its verb first, and so is summaryEnd, which follows it.
	summary, summaryEnd string
	domains             []string
	// origin says in the summary where the documents come from.
	origin string
	// rolloutSummary says what the change does to a rollout, and counted has its radios.
	rolloutSummary string
	counted        *ledger.RolloutCount

	change   store.Change
	plan     Plan
	saved    map[store.Key]*origin // every document named, changed or not
	claims   map[store.Key]*store.ClaimChange
	problems []Problem // errors in documents
	// effects says what the change does to claimed and unclaimed devices, for its fingerprint.
	effects []string
	// radioLines, if set, returns the row of a file that a radio's record comes from, or 0.
	radioLines func(ueid.Device) int
	// traceConflicts, if set, turns conflicts of registered ranges into errors of their rows.
	traceConflicts func(next *catalog.Snapshot) error
}

func newDraft(ctx context.Context, s *Service, who auth.Principal) *draft {
	base := s.catalog.Current()
	return &draft{
		ctx: ctx, s: s, who: who, base: base,
		change: store.Change{Version: base.Version + 1, Trees: map[store.Hash][]byte{}},
		plan:   Plan{Documents: []DocumentChange{}, Impact: Impact{Moves: []Move{}}},
		saved:  map[store.Key]*origin{},
		claims: map[store.Key]*store.ClaimChange{},
	}
}

// claimsOf returns the change to a template's claims, to append to. Its lists
// need no order until finish.
func (d *draft) claimsOf(key store.Key) *store.ClaimChange {
	if d.claims[key] == nil {
		d.claims[key] = &store.ClaimChange{Template: key}
	}
	return d.claims[key]
}

// claimChanges returns the changes to claims so far, in order.
func (d *draft) claimChanges() []store.ClaimChange {
	tidy := func(claims []store.Claim) []store.Claim {
		slices.SortFunc(claims, store.Claim.Compare)
		return slices.CompactFunc(claims, func(a, b store.Claim) bool { return a.Compare(b) == 0 })
	}
	var changes []store.ClaimChange
	for _, key := range slices.SortedFunc(maps.Keys(d.claims), store.Key.Compare) {
		c := d.claims[key]
		c.Put, c.Remove = tidy(c.Put), tidy(c.Remove)
		if len(c.Put)+len(c.Remove) > 0 {
			changes = append(changes, *c)
		}
	}
	return changes
}

// finish checks the change as a whole, completes the plan, and returns the
// snapshot that the change leads to. After it nothing can fail but the commit.
func (d *draft) finish() (*catalog.Snapshot, error) {
	if err := d.documentErrors(); err != nil {
		return nil, err
	}
	c := &d.change
	c.Claims = d.claimChanges()
	d.describeRadios()
	d.plan.Changed = d.plan.Changed || c.ServerKey != nil || c.RenderVersion != 0 || c.AltersDocuments() ||
		len(c.Claims)+len(c.Radios)+len(c.RemovedRadios)+len(c.Tokens)+len(c.RevokedTokens)+len(c.DMAccounts) > 0
	next, err := d.s.catalog.Next(d.ctx, d.base, c)
	if err != nil {
		return nil, err
	}
	d.countRanges()
	d.plan.Summary = d.summarize(pastTense)
	if d.who == system {
		// What is stored must load, whatever the rules have become.
		return next, nil
	}
	if err := d.conflicts(next); err != nil {
		return nil, err
	}
	if err := next.NameCollision(d.base); err != nil {
		return nil, Refuse(CodeConflict, "%v", err)
	}
	if err := d.checkRadios(next); err != nil {
		return nil, err
	}
	d.checkProfiles(next)
	if err := d.documentErrors(); err != nil {
		return nil, err
	}
	d.describeRanges(next)
	if err := d.measure(next); err != nil {
		return nil, err
	}
	if err := d.describeRollout(next); err != nil {
		return nil, err
	}
	return next, nil
}

func (d *draft) documentErrors() error {
	if len(d.problems) == 0 {
		return nil
	}
	first := d.problems[0]
	err := Refuse(CodeInvalidDocument, "%s: %s", first.Where(), first.Message)
	if len(d.problems) > 1 {
		err.Message += " (and " + Count(len(d.problems)-1, "more error") + ")"
	}
	err.Problems = d.problems[:min(len(d.problems), maxListed)]
	for _, doc := range d.plan.Documents {
		err.Problems = append(err.Problems, doc.Warnings[:min(len(doc.Warnings), max(maxListed-len(err.Problems), 0))]...)
	}
	return err
}

// origin is where a document that is being saved says what it says.
type origin struct {
	file        string
	claims      []mcs.Claim
	profileLine int
}

func newOrigin(file string, doc *mcs.Document) *origin {
	o := &origin{file: file, claims: doc.Claims}
	if doc.DefaultProfile != nil {
		o.profileLine = doc.DefaultProfile.Line
	}
	return o
}
