package ledger

import (
	"context"
	"slices"
	"time"

	"mcprov/internal/catalog"
	"mcprov/internal/store"
	"mcprov/internal/ueid"
)

// Stage says how far a radio of a rollout's templates has come.
type Stage string

// The stages.
const (
	StageOutside   Stage = "outside"   // it is on the old side
	StageUnheard   Stage = "unheard"   // it has not asked for a new revision yet
	StageFetched   Stage = "fetched"   // it was given one, which does not show that it applied it
	StageConfirmed Stage = "confirmed" // it confirmed each by DM
	StageFailed    Stage = "failed"    // DM sent it one, and it has not confirmed that
)

// StageIn returns a radio's stage, and false if it gets none of the rollout's templates.
// Only a DM session, which has authenticated the radio, makes it failed or ends that.
func (m Member) StageIn(sn *catalog.Snapshot, rollout *store.Rollout) (Stage, bool) {
	device, domain := m.Device(), m.provenDomain(sn)
	var stages []Stage
	for i, trial := range rollout.Trials {
		kind := trial.Template.Kind
		if i > 0 && rollout.Trials[i-1].Template.Kind == kind {
			continue
		}
		doc := sn.Answer(kind, device, domain).Document
		if doc == nil {
			continue
		}
		at, tried := slices.BinarySearchFunc(rollout.Trials, doc.Key, func(t store.Trial, key store.Key) int { return t.Template.Compare(key) })
		if tried {
			stages = append(stages, m.Records.stageOf(sn, rollout.Trials[at]))
		}
	}
	switch {
	case len(stages) == 0:
		return "", false
	case !catalog.IsIn(rollout, device, m.Radio):
		return StageOutside, true
	case slices.Contains(stages, StageFailed):
		return StageFailed, true
	case len(slices.Compact(stages)) == 1:
		return stages[0], true
	}
	return StageFetched, true
}

// provenDomain is Domain, but goes by DM where it can. Anyone can ask in an unclaimed radio's name at another domain's host.
func (m Member) provenDomain(sn *catalog.Snapshot) string {
	for _, d := range m.Records {
		if d.Channel == store.ChannelDM && d.Served != nil {
			return d.Served.Key.Domain
		}
	}
	return m.Records.LastDomain(sn)
}

func (r Records) stageOf(sn *catalog.Snapshot, trial store.Trial) Stage {
	stage := StageUnheard
	for _, d := range r {
		switch {
		case d.Served == nil || d.Served.Revision != trial.New || d.Served.Key != trial.Template:
		case d.Failed:
			return StageFailed
		case d.Channel == store.ChannelDM && !sn.Doubts(d):
			return StageConfirmed
		default:
			stage = StageFetched
		}
	}
	return stage
}

// RolloutCount is a count of the known radios of one rollout: those that have a record or have asked.
type RolloutCount struct {
	store.RolloutCounts
	Rollout *store.Rollout
	At      time.Time
	// Scanned is the size of the whole fleet, and Took how long that took.
	Scanned int
	Took    time.Duration
	// joining has, for each share, how many radios it is the first to reach. The pilots are at 0.
	joining []int32
}

// Reach returns how many of the radios are in the rollout at a share.
func (c *RolloutCount) Reach(share store.Share) (radios int) {
	for _, n := range c.joining[:share+1] {
		radios += int(n)
	}
	return radios
}

// CountRollout looks at every known radio. It gives up, and returns nil, if there are more
// than limit, unless that is 0. Flush first to see the latest.
func (l *Ledger) CountRollout(ctx context.Context, sn *catalog.Snapshot, rollout *store.Rollout, limit int) (*RolloutCount, error) {
	start := time.Now()
	c := &RolloutCount{Rollout: rollout, At: start.UTC().Truncate(time.Millisecond), joining: make([]int32, store.WholeShare+1)}
	tooMany := func() bool { return limit != 0 && c.Scanned > limit }
	err := l.ScanFleet(ctx, sn, ueid.Device{}, func(m Member) bool {
		c.Scanned++
		if stage, concerned := m.StageIn(sn, rollout); concerned {
			c.add(m, stage)
		}
		return !tooMany() && ctx.Err() == nil
	})
	if err == nil {
		err = ctx.Err()
	}
	if err != nil || tooMany() {
		return nil, err
	}
	c.Took = time.Since(start)
	return c, nil
}

func (c *RolloutCount) add(m Member, stage Stage) {
	c.Known++
	if _, isPilot := catalog.PilotLabel(c.Rollout, m.Radio); isPilot {
		c.joining[0]++
	} else {
		c.joining[catalog.JoinsAt(c.Rollout, m.Device())]++
	}
	switch stage {
	case StageOutside:
		return
	case StageUnheard:
		c.Unheard++
	case StageFetched:
		c.Fetched++
	case StageConfirmed:
		c.Confirmed++
	case StageFailed:
		c.Failed++
	}
	c.In++
}
