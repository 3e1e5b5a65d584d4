package storetest

import "mcprov/internal/store"

func testProbe(s *subject) {
	Fill(s.t, s)
	before, version := Collect(s.t, s), s.load().Version
	s.ok(s.Probe(s.t.Context(), version))
	s.is(s.Probe(s.t.Context(), version-1), store.ErrStale)
	s.is(s.Probe(s.t.Context(), version+1), store.ErrStale)
	Equal(s.t, "dump", Collect(s.t, s), before)
	s.commit(store.Change{Version: version + 1})
}
