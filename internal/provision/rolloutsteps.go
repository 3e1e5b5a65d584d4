package provision

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"
	"time"

	"mcprov/internal/auth"
	"mcprov/internal/catalog"
	"mcprov/internal/mcs"
	"mcprov/internal/remedy"
	"mcprov/internal/store"
)

// maxScheduled bounds the steps that wait in one rollout.
const maxScheduled = 20

// Step is a share that a rollout is to have.
type Step struct {
	// Share is as ParseShare reads it. 100% makes the revisions current, and ends the rollout.
	Share string
	// At is when; zero is now.
	At time.Time
	// MaxFailed is the most radios that may have failed. Nil is 0 for a step with a
	// time, and no limit for one that is taken now.
	MaxFailed *int
}

// AdvanceRollout takes a step, or schedules it. A scheduled step of the same share is replaced.
func (s *Service) AdvanceRollout(ctx context.Context, who auth.Principal, name string, step Step, opt WriteOptions) (*Plan, error) {
	return s.writeRollout(ctx, who, name, opt, func(d *draft, rollout store.Rollout) error {
		share, err := ParseShare(step.Share)
		if err != nil {
			return err
		}
		if step.MaxFailed != nil && *step.MaxFailed < 0 {
			return Refuse(CodeInvalidRequest, "%d is no number of failed radios; give 0 or more", *step.MaxFailed)
		}
		if share < rollout.Share() {
			return Refuse(CodeConflict, "rollout %d is at %s, and a share can only grow; give a larger one than that, or abort the rollout and start again at %s", rollout.Number, rollout.Share(), share)
		}
		if step.At.IsZero() {
			return d.advanceNow(rollout, share, step.MaxFailed)
		}
		scheduled := store.ScheduledStep{Share: share, At: step.At.UTC().Truncate(time.Millisecond), Actor: who.Name, Reason: tidyText(opt.Reason), Token: who.Token}
		if step.MaxFailed != nil {
			scheduled.MaxFailed = *step.MaxFailed
		}
		return d.schedule(rollout, scheduled)
	})
}

// CancelRolloutStep takes the step to a share off a rollout's schedule; for "", every step.
func (s *Service) CancelRolloutStep(ctx context.Context, who auth.Principal, name, share string, opt WriteOptions) (*Plan, error) {
	return s.writeRollout(ctx, who, name, opt, func(d *draft, rollout store.Rollout) error {
		cancelled := rollout.Scheduled
		rollout.Scheduled = nil
		if len(cancelled) == 0 {
			return Refuse(CodeNotFound, "rollout %d has no scheduled step; it stays at %s until it is advanced or aborted", rollout.Number, rollout.Share())
		}
		if share != "" {
			wanted, err := ParseShare(share)
			if err != nil {
				return err
			}
			at := slices.IndexFunc(cancelled, func(step store.ScheduledStep) bool { return step.Share == wanted })
			if at < 0 {
				return Refuse(CodeNotFound, "rollout %d has no scheduled step to %s; it has %s", rollout.Number, wanted, stepsText(cancelled))
			}
			cancelled, rollout.Scheduled = cancelled[at:at+1], slices.Concat(cancelled[:at], cancelled[at+1:])
		}
		d.changeRollout(rollout, "cancel", fmt.Sprintf("cancelled %s in rollout %d", stepsText(cancelled), rollout.Number))
		return nil
	})
}

// AbortRollout ends a rollout, and returns its radios to the current revisions.
func (s *Service) AbortRollout(ctx context.Context, who auth.Principal, name string, opt WriteOptions) (*Plan, error) {
	return s.writeRollout(ctx, who, name, opt, func(d *draft, rollout store.Rollout) error {
		if err := d.end(&rollout, store.RolloutAborted); err != nil {
			return err
		}
		d.changeRollout(rollout, "abort", fmt.Sprintf("aborted rollout %d at %s", rollout.Number, rollout.Share()))
		return nil
	})
}

// writeRollout is write for a change to an open rollout. edit gets a copy, whose lists are still shared.
func (s *Service) writeRollout(ctx context.Context, who auth.Principal, name string, opt WriteOptions, edit func(*draft, store.Rollout) error) (*Plan, error) {
	return s.write(ctx, who, opt, func(d *draft) error {
		rollout, err := findRollout(d.base, who, name)
		if err != nil {
			return err
		}
		if rollout.State != store.RolloutOpen {
			return hasEnded(rollout)
		}
		return edit(d, *rollout)
	})
}

func hasEnded(rollout *store.Rollout) *Error {
	if rollout.State == store.RolloutFinished {
		return Refuse(CodeConflict, "rollout %d was finished by change %d; to take it back, undo that change, unless that has been done", rollout.Number, rollout.Ended.Change)
	}
	return Refuse(CodeConflict, "rollout %d was aborted by change %d; to try it again, roll its templates back to the tried revisions in a new rollout", rollout.Number, rollout.Ended.Change)
}

// needMoreThanStep refuses to undo the start, a step or the abort of a rollout, and says what to do instead.
// The ranges and records that came with a start can be undone once the rollout has ended.
func (d *draft) needMoreThanStep(id uint64, inv inverse) error {
	rollout := d.base.Rollout(inv.Rollout)
	if rollout == nil {
		return nil
	}
	if err := needDomain(d.who, rollout.Domain); err != nil {
		return err
	}
	switch {
	case rollout.State == store.RolloutOpen:
		return Refuse(CodeConflict, "change %d belongs to rollout %d, which is still open, and its share can only grow", id, rollout.Number).with(remedy.AbortRollout)
	case len(inv.Ranges)+len(inv.Radios) == 0:
		return hasEnded(rollout)
	}
	d.plan.Notices = append(d.plan.Notices, fmt.Sprintf("rollout %d was %s, so only the ranges and radios' records of that change go back", rollout.Number, rollout.State))
	return nil
}

// changeRollout puts a rollout's next state in the draft.
func (d *draft) changeRollout(rollout store.Rollout, verb, summary string) {
	d.change.Rollouts = []store.Rollout{rollout}
	d.action, d.rolloutSummary = "rollout."+verb, summary
}

func (d *draft) takenStep(share store.Share) store.TakenStep {
	return store.TakenStep{Share: share, At: now(), Actor: d.who.Name, Change: d.change.Version}
}

// advanceNow is advance for a person, who may go past failed radios.
func (d *draft) advanceNow(rollout store.Rollout, share store.Share, maxFailed *int) error {
	if share == rollout.Share() {
		return nil
	}
	count, err := d.countRollout(d.base, &rollout)
	if err != nil {
		return err
	}
	failed := Count(count.Failed, "radio") + " failed to take the new revision by DM"
	if maxFailed != nil && count.Failed > *maxFailed {
		return Refuse(CodeConflict, "%s, and the step allows %d; look at those radios first, or allow more", failed, *maxFailed)
	}
	if count.Failed > 0 {
		d.plan.Notices = append(d.plan.Notices, failed)
	}
	overtaken := slices.DeleteFunc(slices.Clone(rollout.Scheduled), func(step store.ScheduledStep) bool { return step.Share > share })
	if len(overtaken) > 0 {
		d.plan.Notices = append(d.plan.Notices, "this takes the place of "+stepsText(overtaken))
	}
	return d.advance(rollout, share, "")
}

// advance gives a rollout a larger share, and drops the steps that this reaches. how ends the summary.
func (d *draft) advance(rollout store.Rollout, share store.Share, how string) error {
	from := rollout.Share()
	if share == store.WholeShare {
		if err := d.finishRollout(&rollout); err != nil {
			return err
		}
		d.changeRollout(rollout, "finish", fmt.Sprintf("finished rollout %d from %s%s", rollout.Number, from, how))
		return nil
	}
	rollout.Taken = slices.Concat(rollout.Taken, []store.TakenStep{d.takenStep(share)})
	rollout.Scheduled = slices.DeleteFunc(slices.Clone(rollout.Scheduled), func(step store.ScheduledStep) bool { return step.Share <= share })
	d.changeRollout(rollout, "advance", fmt.Sprintf("advanced rollout %d from %s to %s%s", rollout.Number, from, share, how))
	return nil
}

// finishRollout makes the tried revisions current, under their own numbers.
func (d *draft) finishRollout(rollout *store.Rollout) error {
	for _, trial := range rollout.Trials {
		r, err := d.s.revision(d.ctx, trial.Template, trial.New)
		if err != nil {
			return err
		}
		leaves, err := d.s.trialChanges(d.ctx, trial)
		if err != nil {
			return err
		}
		d.change.Documents = append(d.change.Documents, r)
		d.saved[r.Key] = &origin{file: r.Key.Name}
		d.plan.Documents = append(d.plan.Documents, DocumentChange{Ref: RefOf(r.Key), Action: Updated, Revision: r.Number, ETag: catalog.RevisionTag(r), Leaves: leaves})
	}
	return d.end(rollout, store.RolloutFinished)
}

// trialChanges returns the values that differ between a trial's revisions, with secrets masked.
func (s *Service) trialChanges(ctx context.Context, trial store.Trial) ([]mcs.ValueChange, error) {
	var sides [2]*mcs.Document
	for i, number := range []int{trial.Old, trial.New} {
		r, err := s.revision(ctx, trial.Template, number)
		if err != nil {
			return nil, err
		}
		sides[i], err = s.revisionValues(ctx, r)
		if err != nil {
			return nil, err
		}
	}
	return mcs.Changes(sides[0], sides[1]), nil
}

func (d *draft) end(rollout *store.Rollout, state store.RolloutState) error {
	count, err := d.countRollout(d.base, rollout)
	if err != nil {
		return err
	}
	rollout.State, rollout.Ended, rollout.Final, rollout.Scheduled = state, d.takenStep(rollout.Share()), count.RolloutCounts, nil
	return nil
}

func (d *draft) schedule(rollout store.Rollout, step store.ScheduledStep) error {
	if step.Share == rollout.Share() {
		return Refuse(CodeConflict, "rollout %d is at %s already; schedule a larger share", rollout.Number, step.Share)
	}
	if !step.At.After(time.Now()) {
		return Refuse(CodeInvalidRequest, "%s is in the past, since it is now %s; give a later time, or none to take the step now", timeText(step.At), timeText(now()))
	}
	if err := d.needAccessUntil(step); err != nil {
		return err
	}
	var others []store.ScheduledStep
	for _, other := range rollout.Scheduled {
		inOrder := other.At.Compare(step.At) == cmp.Compare(other.Share, step.Share)
		switch {
		case other.Share == step.Share && other.At.Equal(step.At) && other.MaxFailed == step.MaxFailed && other.Token == step.Token:
			return nil
		case other.Share == step.Share:
			d.plan.Notices = append(d.plan.Notices, "this takes the place of "+stepText(other))
		case !inOrder:
			return Refuse(CodeConflict, "%s does not fit %s, since a larger share must come later; give another time, or cancel that step", stepText(step), stepText(other))
		default:
			others = append(others, other)
		}
	}
	if len(others) == maxScheduled {
		return Refuse(CodeConflict, "rollout %d has %d scheduled steps, which is the most; cancel one first", rollout.Number, maxScheduled)
	}
	rollout.Scheduled = append(others, step)
	slices.SortFunc(rollout.Scheduled, func(a, b store.ScheduledStep) int { return a.At.Compare(b.At) })
	d.changeRollout(rollout, "schedule", fmt.Sprintf("scheduled %s in rollout %d, to wait %s", stepText(step), rollout.Number, failureLimit(step.MaxFailed)))
	return nil
}

func stepText(step store.ScheduledStep) string {
	return fmt.Sprintf("the step to %s at %s", step.Share, timeText(step.At))
}

func stepsText(steps []store.ScheduledStep) string {
	var texts []string
	for _, step := range steps {
		texts = append(texts, stepText(step))
	}
	return strings.Join(texts, " and ")
}

func timeText(t time.Time) string { return t.UTC().Format(time.DateTime) + " UTC" }
