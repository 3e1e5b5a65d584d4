package codec

import "mcprov/internal/store"

// Rollout is the layout of a rollout.
func Rollout(c *Coder, r *store.Rollout) {
	Field(c, 1, Int, &r.Number)
	Field(c, 2, Text, &r.Domain)
	Field(c, 3, rolloutState, &r.State)
	Field(c, 4, List(trial), &r.Trials)
	Field(c, 5, List(label), &r.Pilots)
	Field(c, 6, List(takenStep), &r.Taken)
	Field(c, 7, List(scheduledStep), &r.Scheduled)
	Field(c, 8, takenStep, &r.Ended)
	Field(c, 9, rolloutCounts, &r.Final)
	End(c)
}

func rolloutState(c *Coder, s *store.RolloutState) { Enum(c, s, store.RolloutAborted) }

func share(c *Coder, s *store.Share) { Int(c, (*int)(s)) }

func trial(c *Coder, t *store.Trial) {
	Field(c, 1, Key, &t.Template)
	Field(c, 2, Int, &t.Old)
	Field(c, 3, Int, &t.New)
	End(c)
}

func label(c *Coder, l *store.Label) {
	Field(c, 1, Text, &l.Key)
	Field(c, 2, Text, &l.Value)
	End(c)
}

func takenStep(c *Coder, s *store.TakenStep) {
	Field(c, 1, share, &s.Share)
	Field(c, 2, Time, &s.At)
	Field(c, 3, Text, &s.Actor)
	Field(c, 4, Uint, &s.Change)
	End(c)
}

func scheduledStep(c *Coder, s *store.ScheduledStep) {
	Field(c, 1, share, &s.Share)
	Field(c, 2, Time, &s.At)
	Field(c, 3, Int, &s.MaxFailed)
	Field(c, 4, Text, &s.Actor)
	Field(c, 5, Text, &s.Reason)
	Field(c, 6, SHA256, &s.Token)
	End(c)
}

func rolloutCounts(c *Coder, n *store.RolloutCounts) {
	Field(c, 1, Int, &n.Known)
	Field(c, 2, Int, &n.In)
	Field(c, 3, Int, &n.Confirmed)
	Field(c, 4, Int, &n.Fetched)
	Field(c, 5, Int, &n.Failed)
	Field(c, 6, Int, &n.Unheard)
	End(c)
}

// RolloutLog is the layout of a rollout's log.
func RolloutLog(c *Coder, l *store.RolloutLog) {
	Field(c, 1, Int, &l.Number)
	Field(c, 2, List(rolloutSample), &l.Samples)
	Field(c, 3, Time, &l.HeldStep)
	Field(c, 4, Time, &l.HeldAt)
	End(c)
}

func rolloutSample(c *Coder, s *store.RolloutSample) {
	Field(c, 1, Time, &s.At)
	Field(c, 2, rolloutCounts, &s.Counts)
	End(c)
}
