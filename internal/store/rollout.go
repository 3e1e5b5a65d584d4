package store

import (
	"context"
	"strconv"
	"time"
)

// Rollout holds new revisions of templates beside the current ones, for a share of
// their radios. Nothing is stored for each radio. One that has ended is kept as history.
type Rollout struct {
	Number int // from 1
	Domain string
	State  RolloutState
	Trials []Trial // in the order of their templates
	// Pilots are the labels that put a radio in it whatever the share.
	Pilots []Label
	// Taken are the steps so far. The first started it, and the last has its share.
	Taken []TakenStep
	// Scheduled are the steps to come, in the order of both their times and their shares.
	Scheduled []ScheduledStep
	// Ended is the change that finished or aborted it, with the share that it had until
	// then, and Final its radios at that moment. Both are zero while it is open.
	Ended TakenStep
	Final RolloutCounts
}

// Share returns the share of its last step.
func (r *Rollout) Share() Share {
	if len(r.Taken) == 0 {
		return 0
	}
	return r.Taken[len(r.Taken)-1].Share
}

// RolloutState says whether a rollout has ended, and how. Its number is part of the stored format.
type RolloutState uint8

// The states.
const (
	RolloutOpen RolloutState = iota
	RolloutFinished
	RolloutAborted
)

func (s RolloutState) String() string { return [...]string{"open", "finished", "aborted"}[s] }

// Trial is one template of a rollout, with its current revision and the one that is tried.
type Trial struct {
	Template Key
	Old, New int
}

// Label is one of a radio's labels. Its key is in lower case.
type Label struct{ Key, Value string }

func (l Label) String() string { return l.Key + "=" + l.Value }

// Share is a part of a rollout's radios, in hundredths of a percent.
type Share int

// WholeShare is 100%.
const WholeShare Share = 10_000

// Percent returns the share as a number from 0 to 100.
func (s Share) Percent() float64 { return float64(s) / 100 }

func (s Share) String() string { return strconv.FormatFloat(s.Percent(), 'f', -1, 64) + "%" }

// TakenStep is a change that gave a rollout a share.
type TakenStep struct {
	Share  Share
	At     time.Time
	Actor  string
	Change uint64
}

// ScheduledStep is a share that a rollout is to have from a time on.
type ScheduledStep struct {
	Share Share
	At    time.Time
	// MaxFailed is the most radios that may have failed for it to be taken.
	MaxFailed int
	Actor     string
	Reason    string
	// Token is the hash of the token that scheduled it; zero if there was none.
	Token [32]byte
}

// RolloutCounts says how far the known radios of a rollout's templates have come.
// Each of those that are In it is in one of the last four counts.
type RolloutCounts struct {
	Known, In                           int
	Confirmed, Fetched, Failed, Unheard int
}

// RolloutLog is what servers have seen of a rollout as time went by.
type RolloutLog struct {
	Number  int
	Samples []RolloutSample // oldest first
	// HeldStep is the time of a scheduled step that failed radios kept waiting, and
	// HeldAt when a server last saw that.
	HeldStep, HeldAt time.Time
}

// RolloutSample is a rollout's counts at one moment.
type RolloutSample struct {
	At     time.Time
	Counts RolloutCounts
}

func (Rollout) record()    {}
func (RolloutLog) record() {}

// RolloutLogs holds a log for each rollout. Writing one does not change the store's version.
type RolloutLogs interface {
	// RolloutLog returns a rollout's log; if there is none, one with only its Number.
	RolloutLog(ctx context.Context, number int) (RolloutLog, error)
	// SaveRolloutLog replaces a rollout's log.
	SaveRolloutLog(ctx context.Context, log RolloutLog) error
}

// TriedBy returns the key and the number of each revision that the open ones of some rollouts try.
func TriedBy(rollouts []Rollout) (tried []Current) {
	for _, r := range rollouts {
		if r.State != RolloutOpen {
			continue
		}
		for _, trial := range r.Trials {
			tried = append(tried, Current{Key: trial.Template, Number: trial.New})
		}
	}
	return tried
}
