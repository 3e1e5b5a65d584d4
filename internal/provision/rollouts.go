package provision

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"mcprov/internal/auth"
	"mcprov/internal/catalog"
	"mcprov/internal/ledger"
	"mcprov/internal/mcs"
	"mcprov/internal/remedy"
	"mcprov/internal/store"
)

// RolloutInfo describes a rollout. Shares are in percent.
type RolloutInfo struct {
	Number int    `json:"number"`
	Domain string `json:"domain"`
	// State is open, finished or aborted.
	State     string            `json:"state"`
	Share     float64           `json:"share"`
	Pilots    []string          `json:"pilots"`
	Templates []RolloutTemplate `json:"templates"`
	// Steps are those that were taken, from its start on, and then those that are scheduled.
	Steps []RolloutStep `json:"steps"`
	// Ended is the change that finished or aborted it.
	Ended *RolloutEnd `json:"ended,omitempty"`
	// Progress is as it was at the end, if there was one.
	Progress RolloutProgress `json:"progress"`
	// Waiting is set while the next step is due and cannot be taken.
	Waiting *Hold `json:"waiting,omitempty"`
	// History is the progress over time, oldest first. Only Service.Rollout fills it in.
	History []RolloutProgress `json:"history,omitempty"`
}

// IsOpen reports whether the rollout has not ended.
func (r RolloutInfo) IsOpen() bool { return r.Ended == nil }

// NextStep returns the first step that is scheduled, or nil.
func (r RolloutInfo) NextStep() *RolloutStep {
	at := slices.IndexFunc(r.Steps, func(step RolloutStep) bool { return step.Scheduled })
	if at < 0 {
		return nil
	}
	return &r.Steps[at]
}

// Reach says whom the rollout of a plan reaches, as in "5% reaches 12 of 230 known radios".
func (r RolloutInfo) Reach() string {
	known := Count(r.Progress.Known, "known radio")
	switch {
	case r.State == store.RolloutAborted.String():
		return fmt.Sprintf("the abort returns %d of %s to the old revision", r.Progress.In, known)
	case !r.IsOpen():
		return fmt.Sprintf("100%% reaches every radio of its templates, %s among them", known)
	case len(r.Pilots) > 0:
		return fmt.Sprintf("%v%% and the pilots %s reach %d of %s", r.Share, strings.Join(r.Pilots, " or "), r.Progress.In, known)
	}
	return fmt.Sprintf("%v%% reaches %d of %s", r.Share, r.Progress.In, known)
}

// RolloutTemplate is a template with its two revisions.
type RolloutTemplate struct {
	Ref
	Old int `json:"old_revision"`
	New int `json:"new_revision"`
	// Leaves are the values that differ. Only Service.Rollout fills them in.
	Leaves []mcs.ValueChange `json:"leaves,omitempty"`
}

// RolloutStep is a share that a rollout got, or is to get.
type RolloutStep struct {
	Share     float64   `json:"share"`
	At        time.Time `json:"at"`
	Actor     string    `json:"actor"`
	Scheduled bool      `json:"scheduled"`
	// Change is that of a step that was taken, and MaxFailed the limit of one that is scheduled.
	Change    uint64 `json:"change,omitempty"`
	MaxFailed int    `json:"max_failed"`
	// Revoked is set for a scheduled step that will wait for a person, since its actor's access has been revoked.
	Revoked bool `json:"revoked,omitempty"`
	// Radios counts the known radios that are in the rollout at this share, pilots included.
	// It is absent once the rollout has ended, and until they have been counted.
	Radios *int `json:"known_radios,omitempty"`
}

// Waits says what would hold a scheduled step, as in "waits if any radio has failed".
func (step RolloutStep) Waits() string {
	if step.Revoked {
		return "will wait for a person, since the access of " + step.Actor + " has been revoked"
	}
	return "waits " + failureLimit(step.MaxFailed)
}

func failureLimit(maxFailed int) string {
	if maxFailed == 0 {
		return "if any radio has failed"
	}
	return "if more than " + Count(maxFailed, "radio") + " failed"
}

// RolloutEnd says who ended a rollout.
type RolloutEnd struct {
	At     time.Time `json:"at"`
	Actor  string    `json:"actor"`
	Change uint64    `json:"change"`
}

// RolloutProgress counts the radios of a rollout's templates that have a record or have asked.
type RolloutProgress struct {
	// At is when they were counted; zero if the first count is still under way.
	At    time.Time `json:"at,omitzero"`
	Known int       `json:"known"`
	// In counts those on the new side. Each is in one of the other four counts.
	In int `json:"in"`
	// Fetched counts those that were given a new revision. That does not show that they applied it.
	Fetched   int `json:"fetched"`
	Confirmed int `json:"confirmed"`
	Failed    int `json:"failed"`
	Unheard   int `json:"unheard"`
}

func progressOf(at time.Time, n store.RolloutCounts) RolloutProgress {
	return RolloutProgress{At: at, Known: n.Known, In: n.In, Fetched: n.Fetched, Confirmed: n.Confirmed, Failed: n.Failed, Unheard: n.Unheard}
}

// Rollouts lists the rollouts of a domain, or of all for "", newest first.
func (s *Service) Rollouts(ctx context.Context, who auth.Principal, domain string, onlyOpen bool, request PageRequest) (Page[RolloutInfo], error) {
	sn := s.freshSnapshot(ctx, who)
	before := len(sn.Rollouts()) + 1
	scope, err := scopeOf(sn, who, domain)
	if err := cmp.Or(err, request.position(&before)); err != nil {
		return Page[RolloutInfo]{}, err
	}
	list := func(yield func(*store.Rollout) bool) {
		for _, r := range slices.Backward(sn.Rollouts()) {
			wanted := r.Number < before && inScope(scope, r.Domain) && (!onlyOpen || r.State == store.RolloutOpen)
			if wanted && !yield(r) {
				return
			}
		}
	}
	show := func(r *store.Rollout) RolloutInfo {
		if r.State != store.RolloutOpen {
			return rolloutInfo(sn, r, nil)
		}
		info, _ := s.watchedInfo(ctx, sn, r)
		return info
	}
	return paged(list, request, show, func(r *store.Rollout) int { return r.Number }), nil
}

// Rollout describes the rollout that has a number, or the latest of a template, with its
// values and its progress over time. Its cost does not grow with the fleet.
func (s *Service) Rollout(ctx context.Context, who auth.Principal, name string) (*RolloutInfo, error) {
	sn := s.freshSnapshot(ctx, who)
	rollout, err := findRollout(sn, who, name)
	if err != nil {
		return nil, err
	}
	info, log := s.watchedInfo(ctx, sn, rollout)
	for _, sample := range log.Samples {
		if sample.At.Before(info.Progress.At) || info.Progress.At.IsZero() {
			info.History = append(info.History, progressOf(sample.At, sample.Counts))
		}
	}
	if !info.Progress.At.IsZero() {
		info.History = append(info.History, info.Progress)
	}
	if s.Health().StoreFault == catalog.Unreachable {
		return &info, nil
	}
	for i, trial := range rollout.Trials {
		info.Templates[i].Leaves, err = s.trialChanges(ctx, trial)
		if err != nil {
			return nil, err
		}
	}
	return &info, nil
}

// watchedInfo describes a rollout with what has been seen of it. While the store is down, that is this node's last count.
func (s *Service) watchedInfo(ctx context.Context, sn *catalog.Snapshot, rollout *store.Rollout) (RolloutInfo, store.RolloutLog) {
	count, hold := s.scheduler.latest(rollout)
	var log store.RolloutLog
	if s.Health().StoreFault != catalog.Unreachable {
		count = s.recountIfSmall(ctx, sn, rollout, count)
		stored, err := s.rolloutLog(ctx, rollout)
		if err == nil && count != nil {
			hold = holdOf(sn, rollout, count.Failed, stored)
		}
		log = stored
	}
	info := rolloutInfo(sn, rollout, count)
	info.Waiting = hold
	return info, log
}

// maxCountedOnDemand is the largest fleet that is counted for each reader. Of a larger one they get the scheduler's last count.
const maxCountedOnDemand = 2000

func (s *Service) recountIfSmall(ctx context.Context, sn *catalog.Snapshot, rollout *store.Rollout, last *ledger.RolloutCount) *ledger.RolloutCount {
	if rollout.State != store.RolloutOpen || (last != nil && last.Scanned > maxCountedOnDemand) {
		return last
	}
	s.ledger.Flush(ctx)
	count, _ := s.ledger.CountRollout(ctx, sn, rollout, maxCountedOnDemand) // the last count, with its time, is the next best
	return cmp.Or(count, last)
}

// rolloutInfo takes a count, which may be nil.
func rolloutInfo(sn *catalog.Snapshot, r *store.Rollout, count *ledger.RolloutCount) RolloutInfo {
	info := RolloutInfo{Number: r.Number, Domain: r.Domain, State: r.State.String(), Share: r.Share().Percent(), Pilots: labelTexts(r.Pilots)}
	for _, trial := range r.Trials {
		info.Templates = append(info.Templates, RolloutTemplate{Ref: RefOf(trial.Template), Old: trial.Old, New: trial.New})
	}
	reach := func(share store.Share) *int {
		if count == nil {
			return nil
		}
		return new(count.Reach(share))
	}
	taken := r.Taken
	if r.State == store.RolloutFinished && r.Share() != store.WholeShare {
		last := r.Ended
		last.Share, info.Share = store.WholeShare, store.WholeShare.Percent()
		taken = slices.Concat(taken, []store.TakenStep{last})
	}
	for _, step := range taken {
		info.Steps = append(info.Steps, RolloutStep{Share: step.Share.Percent(), At: step.At, Actor: step.Actor, Change: step.Change, Radios: reach(step.Share)})
	}
	for _, step := range r.Scheduled {
		info.Steps = append(info.Steps, RolloutStep{
			Share: step.Share.Percent(), At: step.At, Actor: step.Actor, Scheduled: true, MaxFailed: step.MaxFailed,
			Revoked: isWithdrawn(sn, r, step), Radios: reach(step.Share),
		})
	}
	if r.State != store.RolloutOpen {
		info.Ended, info.Progress = &RolloutEnd{At: r.Ended.At, Actor: r.Ended.Actor, Change: r.Ended.Change}, progressOf(r.Ended.At, r.Final)
	} else if count != nil {
		info.Progress = progressOf(count.At, count.RolloutCounts)
	}
	return info
}

// findRollout returns the rollout that has a number, or else the one that a template is in or was last in.
func findRollout(sn *catalog.Snapshot, who auth.Principal, name string) (*store.Rollout, error) {
	if err := NeedStaff(who); err != nil {
		return nil, err
	}
	number, err := strconv.Atoi(name)
	if err == nil {
		rollout := sn.Rollout(number)
		if rollout == nil || !reaches(who, rollout.Domain) {
			return nil, Refuse(CodeNotFound, "there is no rollout %d", number).with(remedy.ListRollouts)
		}
		return rollout, nil
	}
	ref, err := ParseRef(name, "", sn.Domains...)
	if err != nil {
		return nil, err
	}
	keys, err := findKeys(sn, who, ref)
	if err != nil {
		return nil, err
	}
	var open, latest *store.Rollout
	for _, r := range sn.Rollouts() {
		if !slices.ContainsFunc(r.Trials, func(t store.Trial) bool { return slices.Contains(keys, t.Template) }) {
			continue
		}
		if r.State == store.RolloutOpen && open != nil {
			return nil, Refuse(CodeAmbiguous, "templates named %q are in rollouts %d and %d; give one of those numbers", ref.Name, open.Number, r.Number)
		}
		if r.State == store.RolloutOpen {
			open = r
		}
		latest = r
	}
	if latest == nil {
		return nil, Refuse(CodeNotFound, "%s is in no rollout", ref).with(remedy.ListRollouts)
	}
	return cmp.Or(open, latest), nil
}
