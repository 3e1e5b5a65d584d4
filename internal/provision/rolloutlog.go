package provision

import (
	"context"
	"slices"
	"time"

	"mcprov/internal/ledger"
	"mcprov/internal/store"
)

const (
	// logInterval is the least time between two samples of one share, and between two notes that a step is held.
	logInterval = 30 * time.Second
	maxSamples  = 200
)

// rolloutLog leaves out what a node may have written of an earlier rollout of that number, as a restore replaced it.
func (s *Service) rolloutLog(ctx context.Context, rollout *store.Rollout) (store.RolloutLog, error) {
	log, err := s.store.RolloutLog(ctx, rollout.Number)
	log.Samples = slices.DeleteFunc(log.Samples, func(sample store.RolloutSample) bool { return sample.At.Before(rollout.Taken[0].At) })
	return log, err
}

// keepLog adds a count to a rollout's log, if it says something new.
func (s *Service) keepLog(ctx context.Context, log store.RolloutLog, count *ledger.RolloutCount, hold *Hold) error {
	var changed bool
	if isNews(log.Samples, count) {
		log.Samples, changed = thinned(append(log.Samples, store.RolloutSample{At: count.At, Counts: count.RolloutCounts})), true
	}
	if hold != nil && hold.Cause == HeldByFailures {
		step := count.Rollout.Scheduled[0]
		if !log.HeldStep.Equal(step.At) || time.Since(log.HeldAt) >= logInterval {
			log.HeldStep, log.HeldAt, changed = step.At, now(), true
		}
	}
	if !changed {
		return nil
	}
	return s.store.SaveRolloutLog(ctx, log)
}

func isNews(samples []store.RolloutSample, count *ledger.RolloutCount) bool {
	if len(samples) == 0 {
		return true
	}
	last, taken := samples[len(samples)-1], count.Rollout.Taken
	steppedSince := taken[len(taken)-1].At.After(last.At)
	return last.Counts != count.RolloutCounts && count.At.After(last.At) && (steppedSince || count.At.Sub(last.At) >= logInterval)
}

// thinned keeps the samples within their limit, by dropping the one whose neighbours are closest in time.
func thinned(samples []store.RolloutSample) []store.RolloutSample {
	if len(samples) <= maxSamples {
		return samples
	}
	gap := func(i int) time.Duration { return samples[i+1].At.Sub(samples[i-1].At) }
	drop := 1
	for i := 2; i < len(samples)-1; i++ {
		if gap(i) < gap(drop) {
			drop = i
		}
	}
	return slices.Delete(samples, drop, drop+1)
}
