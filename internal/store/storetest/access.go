package storetest

import (
	"time"

	"mcprov/internal/store"
)

func testTokenUses(s *subject) {
	ctx := s.t.Context()
	tokens := []store.Token{{Name: "a", Hash: [32]byte{1}, Expires: noon.Add(time.Hour)}, {Name: "b", Hash: [32]byte{2}}}
	s.commit(store.Change{Version: 1, Tokens: tokens})
	last := store.TokenUse{Name: "a", Hash: tokens[0].Hash, At: noon}
	s.ok(s.RecordTokenUses(ctx, []store.TokenUse{last}))
	s.ok(s.RecordTokenUses(ctx, []store.TokenUse{
		{Name: "a", Hash: tokens[0].Hash, At: noon.Add(-time.Minute)},
		{Name: "b", Hash: [32]byte{9}, At: noon}, // an earlier token of that name
		{Name: "revoked", At: noon},
	}))

	s.ok(s.Restore(ctx, Collect(s.t, s), true))
	s.restart()
	Equal(s.t, "the uses", must(s.TokenUses(ctx))(s.t), []store.TokenUse{last})
	tokens[0].LastUsed = noon
	Equal(s.t, "the tokens", s.load().Tokens, tokens)
	Equal(s.t, "the version", s.load().Version, 1)
}

func testSignIns(s *subject) {
	signIns := []store.SignIn{
		{ID: store.Hash{1}, Until: noon, Ended: true},
		{ID: store.Hash{2}, Until: noon, Person: "sso:zoë@example.org"},
		{ID: store.Hash{3}, Until: noon.Add(time.Hour)},
	}
	s.commit(store.Change{Version: 1, SignIns: signIns})
	signIns[1].Ended = true
	s.commit(store.Change{Version: 2, SignIns: signIns[1:2], RemovedSignIns: []store.Hash{signIns[0].ID}})

	s.ok(s.Restore(s.t.Context(), Collect(s.t, s), true))
	s.restart()
	Equal(s.t, "the sign-ins", s.load().SignIns, signIns[1:])
}
