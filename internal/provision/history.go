package provision

import (
	"context"
	"fmt"
	"slices"

	"github.com/aymanbagabas/go-udiff"

	"mcprov/internal/auth"
	"mcprov/internal/catalog"
	"mcprov/internal/mcs"
	"mcprov/internal/store"
)

// History lists a document's revisions, newest first, even after it is removed.
func (s *Service) History(ctx context.Context, who auth.Principal, ref Ref, page PageRequest) (Page[RevisionInfo], error) {
	sn := s.freshSnapshot(ctx, who)
	key, err := s.findEver(ctx, sn, who, ref)
	if err != nil {
		return Page[RevisionInfo]{}, err
	}
	var before int
	if err := page.position(&before); err != nil {
		return Page[RevisionInfo]{}, err
	}
	revisions, err := s.store.Revisions(ctx, key, max(before, 0), page.limit()+1)
	show := func(r store.Revision) RevisionInfo { return revisionInfo(sn, r) }
	return paged(slices.Values(revisions), page, show, func(r store.Revision) int { return r.Number }), err
}

// Diff is the difference between two revisions, with secrets masked.
type Diff struct {
	Ref
	From   int               `json:"from"` // 0 is no document
	To     int               `json:"to"`
	Leaves []mcs.ValueChange `json:"leaves"`
	// Text is a unified diff, which also shows comments and the UE-id element.
	Text string `json:"text"`
}

// Diff compares two revisions. A to of 0 is the newest, and a from of 0 the one before to.
// Both pass over the revisions of aborted rollouts.
func (s *Service) Diff(ctx context.Context, who auth.Principal, ref Ref, from, to int) (*Diff, error) {
	sn := s.freshSnapshot(ctx, who)
	key, err := s.findEver(ctx, sn, who, ref)
	if err != nil {
		return nil, err
	}
	if to == 0 {
		newest, err := s.store.Revisions(ctx, key, 0, 1)
		if err != nil {
			return nil, err
		}
		to = lastNotAborted(sn, key, newest[0].Number)
	}
	if from == 0 {
		from = lastNotAborted(sn, key, to-1)
	}
	var texts [2]string
	var parsed [2]*mcs.Document
	for i, number := range []int{from, to} {
		if number == 0 {
			continue
		}
		r, err := s.revision(ctx, key, number)
		if err != nil {
			return nil, err
		}
		texts[i] = string(mcs.MaskText(r.Text))
		parsed[i], err = s.revisionValues(ctx, r)
		if err != nil {
			return nil, err
		}
	}
	return &Diff{
		Ref: RefOf(key), From: from, To: to, Leaves: append([]mcs.ValueChange{}, mcs.Changes(parsed[0], parsed[1])...),
		Text: udiff.Unified(fmt.Sprintf("%s, revision %d", key, from), fmt.Sprintf("%s, revision %d", key, to), texts[0], texts[1]),
	}, nil
}

// lastNotAborted returns the newest revision, up to a number, that no aborted rollout tried.
func lastNotAborted(sn *catalog.Snapshot, key store.Key, number int) int {
	for {
		rollout := sn.RolloutThatTried(key, number)
		if rollout == nil || rollout.State != store.RolloutAborted {
			return number
		}
		number--
	}
}

// Rollback saves an earlier revision's text as a new revision. It brings a
// removed document back too.
func (s *Service) Rollback(ctx context.Context, who auth.Principal, ref Ref, revision int, cond Condition, opt WriteOptions) (*Plan, error) {
	return s.write(ctx, who, opt, func(d *draft) error {
		key, err := s.findEver(ctx, d.base, who, ref)
		if err != nil {
			return err
		}
		defer d.actOn("rollback")
		return d.restore(key, revision, cond)
	})
}

func (d *draft) restore(key store.Key, revision int, cond Condition) error {
	r, err := d.s.revision(d.ctx, key, revision)
	if err != nil {
		return err
	}
	p := putAt(key, r.Text)
	p.Condition, p.note, p.owner = cond, fmt.Sprintf("rollback to revision %d", revision), r.Owner
	return d.put(p)
}
