package provision

import (
	"context"
	"fmt"
	"maps"
	"slices"
	"sync"
	"time"

	"go.uber.org/zap"

	"mcprov/internal/auth"
	"mcprov/internal/catalog"
	"mcprov/internal/ledger"
	"mcprov/internal/store"
)

const (
	// LateMargin is how long after its time a step is still taken without a person.
	LateMargin = 15 * time.Minute

	schedulerTick = 500 * time.Millisecond
	// A rollout is counted every countInterval, or every schedulerTick while a step is due, but
	// only after countRest times as long as the last count took, so that a large fleet costs little.
	countInterval = 5 * time.Second
	countRest     = 50
)

// HoldCause says why a step that is due is not taken. Programs and metrics rely on these words.
type HoldCause string

// The causes. Only the first ends without a person.
const (
	HeldByFailures HoldCause = "failures"
	HeldAsLate     HoldCause = "late"
	HeldAsRevoked  HoldCause = "revoked"
)

// HoldCauses lists them all.
var HoldCauses = []HoldCause{HeldByFailures, HeldAsLate, HeldAsRevoked}

// Hold is why a rollout's next step waits. The steps after it wait with it.
type Hold struct {
	Cause HoldCause `json:"cause"`
	// Share is the step's, in percent.
	Share   float64 `json:"share"`
	Message string  `json:"message"`
}

// dueStep returns a rollout's next step, if its time has come.
func dueStep(rollout *store.Rollout) (store.ScheduledStep, bool) {
	if len(rollout.Scheduled) == 0 {
		return store.ScheduledStep{}, false
	}
	return rollout.Scheduled[0], !rollout.Scheduled[0].At.After(time.Now())
}

// holdOf returns nil if no step is due, or if it may be taken.
func holdOf(sn *catalog.Snapshot, rollout *store.Rollout, failed int, log store.RolloutLog) *Hold {
	step, due := dueStep(rollout)
	if !due {
		return nil
	}
	// Waiting for failed radios does not make a step late, as long as some server watches it.
	since := step.At
	if log.HeldStep.Equal(step.At) {
		since = log.HeldAt
	}
	hold := &Hold{Share: step.Share.Percent()}
	var why string
	switch {
	case isWithdrawn(sn, rollout, step):
		hold.Cause, why = HeldAsRevoked, fmt.Sprintf("for a person, since the access of %s, who scheduled it, has been revoked; take it now, schedule it again, or cancel it", step.Actor)
	case time.Since(since) > LateMargin:
		hold.Cause, why = HeldAsLate, fmt.Sprintf("for a person, since it could not be taken within %.0f minutes of its time; take it now, schedule it again, or cancel it", LateMargin.Minutes())
	case failed > step.MaxFailed:
		hold.Cause, why = HeldByFailures, fmt.Sprintf("since %s failed to take the new revision by DM, and it allows %d; it is taken as soon as few enough have", Count(failed, "radio"), step.MaxFailed)
	default:
		return nil
	}
	hold.Message = fmt.Sprintf("the step to %s waits %s", step.Share, why)
	return hold
}

// scheduler has what this node last saw of each open rollout. Every node counts and takes
// steps; the store lets only one commit each.
type scheduler struct {
	mu      sync.Mutex
	watched map[int]watched
}

type watched struct {
	count *ledger.RolloutCount
	hold  *Hold
}

// latest returns the last count of a rollout, and why its step then waited. Either may be nil.
func (sc *scheduler) latest(rollout *store.Rollout) (*ledger.RolloutCount, *Hold) {
	sc.mu.Lock()
	defer sc.mu.Unlock()
	w := sc.watched[rollout.Number]
	// After a restore the number may be another rollout's.
	if w.count == nil || rollout.State != store.RolloutOpen || !w.count.Rollout.Taken[0].At.Equal(rollout.Taken[0].At) {
		return nil, nil
	}
	if w.count.Rollout != rollout {
		return w.count, nil
	}
	return w.count, w.hold
}

func (sc *scheduler) note(count *ledger.RolloutCount, hold *Hold) {
	sc.mu.Lock()
	defer sc.mu.Unlock()
	if sc.watched == nil {
		sc.watched = map[int]watched{}
	}
	sc.watched[count.Rollout.Number] = watched{count, hold}
}

func (sc *scheduler) forgetEnded(sn *catalog.Snapshot) {
	sc.mu.Lock()
	defer sc.mu.Unlock()
	maps.DeleteFunc(sc.watched, func(number int, _ watched) bool { return !slices.Contains(sn.OpenRollouts(), sn.Rollout(number)) })
}

// RolloutHealth is the state of the open rollouts, as this node last saw it.
type RolloutHealth struct {
	Open, FailedRadios int
	Waiting            map[HoldCause]int
}

// RolloutHealth never waits for the store.
func (s *Service) RolloutHealth() RolloutHealth {
	open := s.catalog.Current().OpenRollouts()
	h := RolloutHealth{Open: len(open), Waiting: map[HoldCause]int{}}
	for _, rollout := range open {
		count, hold := s.scheduler.latest(rollout)
		if count != nil {
			h.FailedRadios += count.Failed
		}
		if hold != nil {
			h.Waiting[hold.Cause]++
		}
	}
	return h
}

// runScheduler counts the open rollouts and takes their steps, until ctx ends.
func (s *Service) runScheduler(ctx context.Context) {
	ticker := time.NewTicker(schedulerTick)
	defer ticker.Stop()
	reported := map[int]string{}
	for {
		select {
		case <-ctx.Done():
			return
		case <-ticker.C:
		}
		sn := s.catalog.Current()
		s.scheduler.forgetEnded(sn)
		for _, rollout := range sn.OpenRollouts() {
			if !s.isTimeToCount(rollout) || s.catalog.Link().Failure != nil {
				continue
			}
			err := s.tend(ctx, sn, rollout)
			if err == nil {
				delete(reported, rollout.Number)
			} else if ctx.Err() == nil && reported[rollout.Number] != err.Error() {
				reported[rollout.Number] = err.Error()
				s.cfg.Log.Error("a rollout could not be counted or advanced; trying again", zap.Int("rollout", rollout.Number), zap.Error(err))
			}
		}
	}
}

func (s *Service) isTimeToCount(rollout *store.Rollout) bool {
	last, hold := s.scheduler.latest(rollout)
	step, due := dueStep(rollout)
	if last == nil || last.Rollout != rollout || (due && last.At.Before(step.At)) {
		return true
	}
	rest := countInterval
	if due && (hold == nil || hold.Cause == HeldByFailures) {
		rest = schedulerTick
	}
	return time.Since(last.At).Abs() >= max(rest, last.Took*countRest)
}

// tend counts a rollout, keeps its log, and takes its step if that is due and may be taken.
func (s *Service) tend(ctx context.Context, sn *catalog.Snapshot, rollout *store.Rollout) error {
	step, due := dueStep(rollout) // a step goes only by a count that began after its time
	count, err := s.ledger.CountRollout(ctx, sn, rollout, 0)
	if err != nil {
		return err
	}
	log, err := s.rolloutLog(ctx, rollout)
	if err != nil {
		return err
	}
	hold := holdOf(sn, rollout, count.Failed, log)
	_, earlier := s.scheduler.latest(rollout)
	s.scheduler.note(count, hold)
	if hold != nil && (earlier == nil || earlier.Cause != hold.Cause) {
		s.cfg.Log.Warn("a scheduled step of a rollout waits", zap.Int("rollout", rollout.Number), zap.String("cause", string(hold.Cause)), zap.String("detail", hold.Message))
	}
	if due && hold == nil {
		if err := s.takeStep(ctx, rollout, step); err != nil {
			return err
		}
	}
	return s.keepLog(ctx, log, count, hold)
}

// takeStep commits a rollout's next step in the name of whoever scheduled it, unless the rollout has changed since.
func (s *Service) takeStep(ctx context.Context, rollout *store.Rollout, step store.ScheduledStep) error {
	who := auth.Principal{Name: step.Actor, Role: auth.Editor, Domain: rollout.Domain}
	_, err := s.write(ctx, who, WriteOptions{Reason: step.Reason}, func(d *draft) error {
		if d.base.Rollout(rollout.Number) != rollout {
			return nil // another node was first, or a person
		}
		return d.advance(*rollout, step.Share, fmt.Sprintf(" as scheduled by %s for %s", step.Actor, timeText(step.At)))
	})
	return err
}
