package storetest

import (
	"slices"
	"time"

	"mcprov/internal/store"
)

func testRollouts(s *subject) {
	ctx, at := s.t.Context(), time.UnixMilli(1_800_000_000_123).UTC()
	revision := func(number int, text string) store.Revision {
		return store.Revision{Key: fire, Number: number, At: at, Text: []byte(text), TextHash: store.HashOf([]byte(text)), Rendering: store.Rendering{Copy: []byte(text)}}
	}
	old, tried := revision(1, "<old/>"), revision(2, "<new/>")
	rollout := store.Rollout{
		Number: 1, Domain: fire.Domain, Trials: []store.Trial{{Template: fire, Old: 1, New: 2}}, Pilots: []store.Label{{Key: "station", Value: "Süd"}},
		Taken:     []store.TakenStep{{Share: 500, At: at, Actor: "ann", Change: 2}},
		Scheduled: []store.ScheduledStep{{Share: 2500, At: at.Add(time.Hour), MaxFailed: 3, Actor: "ben", Token: [32]byte{7}}},
	}
	log := store.RolloutLog{Number: 1, Samples: []store.RolloutSample{{At: at, Counts: store.RolloutCounts{Known: 9, In: 2, Failed: 2}}}, HeldAt: at}
	s.commit(store.Change{Version: 1, Documents: []store.Revision{old}})
	s.commit(store.Change{Version: 2, Tried: []store.Revision{tried}, Rollouts: []store.Rollout{rollout}})
	Equal(s.t, "a log that was never saved", must(s.RolloutLog(ctx, 1))(s.t), store.RolloutLog{Number: 1})
	s.ok(s.SaveRolloutLog(ctx, store.RolloutLog{Number: 1, HeldStep: at}))
	s.ok(s.SaveRolloutLog(ctx, log))

	s.ok(s.Restore(ctx, Collect(s.t, s), true))
	s.restart()
	Sound(s.t, s)
	Equal(s.t, "the log", must(s.RolloutLog(ctx, 1))(s.t), log)
	Equal(s.t, "the whole tried revision", must(s.Revision(ctx, fire, 2))(s.t), tried)
	old.Text, tried.Text = nil, nil
	Equal(s.t, "the state", s.load(), &store.Change{Version: 2, Documents: []store.Revision{old}, Tried: []store.Revision{tried}, Rollouts: []store.Rollout{rollout}})

	rollout.State = store.RolloutAborted
	s.commit(store.Change{Version: 3, Rollouts: []store.Rollout{rollout}})
	Sound(s.t, s)
	Equal(s.t, "the state after the abort", s.load(), &store.Change{Version: 3, Documents: []store.Revision{old}, Rollouts: []store.Rollout{rollout}})

	finished, reopened := rollout, rollout
	finished.State, reopened.State = store.RolloutFinished, store.RolloutOpen
	s.commit(store.Change{Version: 4, Rollouts: []store.Rollout{finished}})
	Finds(s.t, s, "is at revision 1, but its newest stored revision is 2")
	s.commit(store.Change{Version: 5, Rollouts: []store.Rollout{reopened}, Documents: []store.Revision{revision(3, "<later/>")}})
	Finds(s.t, s, "has been saved or removed since it started")
	rollout.Trials = slices.Concat(rollout.Trials, []store.Trial{{Template: police, Old: 1, New: 2}})
	s.commit(store.Change{Version: 6, Rollouts: []store.Rollout{rollout}})
	Finds(s.t, s, "goes from revision 1 to 2")
}
