package provision

import (
	"cmp"
	"context"
	"errors"
	"math/rand/v2"
	"slices"
	"time"

	"go.uber.org/zap"

	"mcprov/internal/auth"
	"mcprov/internal/store"
)

// maxAttempts bounds how often a write starts again because another node committed first.
const maxAttempts = 50

// WriteOptions apply to every write.
type WriteOptions struct {
	// DryRun stops after the plan.
	DryRun bool
	// Reviewed, if set, is the Fingerprint of a dry run. The write is refused if its plan is another.
	Reviewed string
	// Reason says why the change is made, for the audit trail. It is no part of the plan, so it may be given after a review.
	Reason string
	// Rollout, if set, makes the templates that the write saves reach only some of their radios.
	Rollout *RolloutStart
	// Progress, if set, is told of each step of long work, in words for people.
	Progress func(step string)
}

func (o WriteOptions) report(step string) {
	if o.Progress != nil {
		o.Progress(step)
	}
}

// write is the one path of every change. edit states the change against the
// current snapshot, and runs again if another node commits meanwhile.
func (s *Service) write(ctx context.Context, who auth.Principal, opt WriteOptions, edit func(*draft) error) (*Plan, error) {
	if err := cmp.Or(NeedEditor(who), CheckReason(opt.Reason)); err != nil {
		return nil, err
	}
	for attempt := 1; ; attempt++ {
		plan, err := func() (*Plan, error) {
			waitingSince := time.Now()
			s.writing.Lock()
			defer s.writing.Unlock()
			return s.attempt(ctx, waitingSince, who, opt, edit)
		}()
		if !errors.Is(err, store.ErrStale) {
			return plan, err
		}
		if attempt == maxAttempts {
			return nil, Refuse(CodeUnavailable, "other changes kept arriving first; nothing was changed; try again")
		}
		time.Sleep(rand.N(time.Duration(attempt) * 2 * time.Millisecond))
	}
}

// writeAsAdmin is write for what an editor may not change: tokens and DM accounts.
func (s *Service) writeAsAdmin(ctx context.Context, who auth.Principal, opt WriteOptions, edit func(*draft) error) (*Plan, error) {
	if err := NeedAdmin(who); err != nil {
		return nil, err
	}
	return s.write(ctx, who, opt, edit)
}

// attempt plans and commits once. The caller holds s.writing, and says since when it waited for it.
func (s *Service) attempt(ctx context.Context, waitingSince time.Time, who auth.Principal, opt WriteOptions, edit func(*draft) error) (*Plan, error) {
	if err := s.catalog.CatchUp(ctx, waitingSince); err != nil {
		return nil, err
	}
	d := newDraft(ctx, s, who)
	plan, err := s.planAndCommit(d, opt, edit)
	if opt.DryRun || who == system || !saysAlreadyDone(plan, err) {
		return plan, err
	}
	// This may repeat a write whose outcome was unknown, and which the store has not made durable.
	if err := s.catalog.Confirm(ctx, d.base, waitingSince); err != nil {
		return nil, err
	}
	return plan, err
}

// saysAlreadyDone reports whether a result is one that the repeat of a successful write can get.
func saysAlreadyDone(plan *Plan, err error) bool {
	if err == nil {
		return !plan.Changed
	}
	return slices.Contains([]Code{CodeNotFound, CodeConflict, CodePrecondition, CodePlanChanged}, AsError(err).Code)
}

func (s *Service) planAndCommit(d *draft, opt WriteOptions, edit func(*draft) error) (*Plan, error) {
	ctx, who := d.ctx, d.who
	if err := needTokenInForce(d.base, who, CodeUnauthenticated); err != nil {
		return nil, err
	}
	opt.report("checking the change")
	if err := edit(d); err != nil {
		return nil, err
	}
	if err := d.startRollout(opt.Rollout); err != nil {
		return nil, err
	}
	next, err := d.finish()
	if err != nil {
		return nil, err
	}
	if opt.DryRun || opt.Reviewed != "" {
		d.plan.Fingerprint = d.fingerprint()
	}
	if err := d.checkReviewed(opt.Reviewed); err != nil {
		return nil, err
	}
	if opt.DryRun {
		d.markDryRun()
	}
	if opt.DryRun || !d.plan.Changed {
		return &d.plan, nil
	}
	opt.report("saving")
	if err := d.writeAudit(opt.Reason); err != nil {
		return nil, err
	}
	if err := s.catalog.Commit(ctx, d.base, next, &d.change); err != nil {
		return nil, err
	}
	if entry := d.change.Audit; entry != nil {
		d.plan.ID = entry.ID
		s.cfg.Log.Info("changed", zap.Uint64("change", entry.ID), zap.String("actor", entry.Actor), zap.String("summary", entry.Summary))
	}
	return &d.plan, nil
}
