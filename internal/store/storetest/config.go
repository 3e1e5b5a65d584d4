package storetest

import (
	"bytes"
	"context"
	"maps"
	"math/rand/v2"
	"slices"
	"strings"
	"sync"

	"mcprov/internal/store"
	"mcprov/internal/ueid"
)

func testEmpty(s *subject) {
	ctx := s.t.Context()
	Equal(s.t, "Load", s.load(), &store.Change{})
	Equal(s.t, "dump", Collect(s.t, s), Records{store.Header{}})
	Equal(s.t, "Revisions", must(s.Revisions(ctx, fire, 0, 10))(s.t), nil)
	Equal(s.t, "Audit", must(s.Audit(ctx, store.AuditFilter{}))(s.t), nil)
	Equal(s.t, "DMState", must(s.DMState(ctx, radio))(s.t), store.DMState{Device: radio})
	Equal(s.t, "deliveries", s.scan(ueid.Device{}, 0), nil)
	_, err := s.Revision(ctx, fire, 1)
	s.is(err, store.ErrNotFound)
	_, err = s.Tree(ctx, store.Hash{1})
	s.is(err, store.ErrNotFound)
	_, err = s.Undo(ctx, 1)
	s.is(err, store.ErrNotFound)
	Sound(s.t, s)
}

func testSample(s *subject) {
	ctx := s.t.Context()
	Fill(s.t, s)
	s.restart()
	Equal(s.t, "Load", s.load(), &store.Change{
		Version:   2,
		Documents: []store.Revision{withoutText(revision(fire, 2)), withoutText(revision(profile, 1))},
		Claims:    []store.ClaimChange{{Template: fire, Put: sampleClaims}},
		Tokens:    []store.Token{sampleToken}, DMAccounts: []store.DMAccount{sampleAccount},
		ServerKey: []byte("key"), RenderVersion: 3,
	})
	Equal(s.t, "a removed revision", must(s.Revision(ctx, police, 1))(s.t), revision(police, 1))
	Equal(s.t, "Tree", must(s.Tree(ctx, treeOf(fire, 1).Hash))(s.t), treeOf(fire, 1).Data)
	Equal(s.t, "Audit", must(s.Audit(ctx, store.AuditFilter{}))(s.t), []store.AuditEntry{sampleAudit})
	Equal(s.t, "Undo", must(s.Undo(ctx, 2))(s.t), []byte("undo\x00"))
	_, err := s.Undo(ctx, 1)
	s.is(err, store.ErrNotFound)
	Equal(s.t, "DMState", must(s.DMState(ctx, radio))(s.t), sampleState)
	Equal(s.t, "deliveries", s.scan(ueid.Device{}, 0), sampleDeliveries)
	Equal(s.t, "dump", Collect(s.t, s), Filled())
	Sound(s.t, s)
}

func testStale(s *subject) {
	Fill(s.t, s)
	for _, version := range []uint64{0, 1, 2, 4} {
		c := saving(version, revision(fire, 3))
		s.is(s.Commit(s.t.Context(), &c), store.ErrStale)
	}
	Equal(s.t, "dump", Collect(s.t, s), Filled())
}

// winners runs n writes at once, and returns which succeeded. The others must be stale.
func (s *subject) winners(n int, write func(i int) error) (won []int) {
	errs := make([]error, n)
	var group sync.WaitGroup
	for i := range n {
		group.Go(func() { errs[i] = write(i) })
	}
	group.Wait()
	for i, err := range errs {
		if err == nil {
			won = append(won, i)
		} else {
			s.is(err, store.ErrStale)
		}
	}
	return won
}

func testRace(s *subject) {
	won := s.winners(8, func(i int) error {
		return s.Commit(s.t.Context(), &store.Change{Version: 1, RenderVersion: i + 1})
	})
	Equal(s.t, "winners", won, []int{s.load().RenderVersion - 1})
}

func testRefused(s *subject) {
	Fill(s.t, s)
	c := saving(3, revision(fire, 3))
	c.Claims = []store.ClaimChange{{Template: fire, Put: []store.Claim{sampleClaims[1], sampleClaims[0]}}}
	if s.Commit(s.t.Context(), &c) == nil {
		s.t.Fatal("claims out of order were accepted")
	}
	Equal(s.t, "dump", Collect(s.t, s), Filled())
}

func testRemovals(s *subject) {
	Fill(s.t, s)
	c := saving(3, revision(fire, 3))
	c.Removed = []store.Key{fire, profile}
	c.Claims = []store.ClaimChange{{Template: fire, Remove: sampleClaims[:2], Put: sampleClaims[1:3]}}
	token := sampleToken
	token.Logins = []store.DigestLogin{{User: "sip:a@example.org", Realm: "mcprov", MD5: "5d", SHA256: "a256"}, {User: "a", Realm: "example.org"}}
	c.RevokedTokens, c.Tokens = []string{token.Name}, []store.Token{token}
	s.commit(c)
	got := s.load()
	Equal(s.t, "documents", got.Documents, []store.Revision{withoutText(revision(fire, 3))})
	Equal(s.t, "claims", got.Claims, []store.ClaimChange{{Template: fire, Put: sampleClaims[1:3]}})
	Equal(s.t, "tokens", got.Tokens, c.Tokens)
	Sound(s.t, s)
}

func testRenderAgain(s *subject) {
	Fill(s.t, s)
	r := revision(fire, 2)
	r.Copy, r.Title = []byte("<other/>"), "other"
	s.commit(saving(3, r))
	Equal(s.t, "revision", must(s.Revision(s.t.Context(), fire, 2))(s.t), r)
	Equal(s.t, "current", s.load().Documents[0], withoutText(r))
	Sound(s.t, s)
}

func testLarge(s *subject) {
	big := make([]byte, 3<<20+1)
	_, _ = rand.NewChaCha8([32]byte{}).Read(big)
	r := revision(fire, 1)
	r.Text, r.TextHash, r.Copy, r.Tree = big, store.HashOf(big), big[1:], store.HashOf(big[2:])
	s.commit(store.Change{Version: 1, Documents: []store.Revision{r}, Trees: map[store.Hash][]byte{r.Tree: big[2:]}, Undo: big})
	s.commit(store.Change{Version: 2, Undo: big[:1]})
	s.restart()
	got := must(s.Revision(s.t.Context(), fire, 1))(s.t)
	for what, same := range map[string]bool{
		"text": bytes.Equal(got.Text, big), "copy": bytes.Equal(got.Copy, big[1:]),
		"tree": bytes.Equal(must(s.Tree(s.t.Context(), r.Tree))(s.t), big[2:]),
		"undo": bytes.Equal(must(s.Undo(s.t.Context(), 1))(s.t), big),
	} {
		Equal(s.t, "the same "+what, same, true)
	}
	Sound(s.t, s)
}

func randomClaims(rng *rand.Rand, n int) []store.Claim {
	claims := make([]store.Claim, n)
	for i := range claims {
		snr := rng.Uint32N(1500)
		claims[i] = store.Claim{
			Range: [...]ueid.Range{
				ueid.Serials(7, snr, snr), ueid.Serials(7, snr, snr+9), ueid.Instance(ueid.UUID([16]byte{byte(snr), 15: byte(snr >> 8)})),
			}[rng.IntN(3)],
			Source: store.Source(1 + rng.IntN(2)),
			Note:   strings.Repeat("n", [...]int{0, 0, 0, 5, 30, rng.IntN(2) * rng.IntN(50) * rng.IntN(100)}[rng.IntN(6)]),
		}
	}
	slices.SortFunc(claims, store.Claim.Compare)
	return slices.CompactFunc(claims, func(a, b store.Claim) bool { return a.Compare(b) == 0 })
}

func testClaims(s *subject) {
	rng := rand.New(rand.NewPCG(1, 2))
	s.commit(saving(1, revision(fire, 1), revision(police, 1)))
	model := map[store.Key]map[store.Claim]store.Claim{fire: {}, police: {}}
	identity := func(c store.Claim) store.Claim { return store.Claim{Range: c.Range, Source: c.Source} }
	size := func() int { return [...]int{0, 1, 40, 3000}[rng.IntN(4)] }
	for version := uint64(2); version < 30; version++ {
		c := store.Change{Version: version}
		var want []store.ClaimChange
		for _, key := range []store.Key{fire, police} {
			have := func() []store.Claim { return slices.SortedFunc(maps.Values(model[key]), store.Claim.Compare) }
			change := store.ClaimChange{Template: key, Put: randomClaims(rng, size()), Remove: randomClaims(rng, size())}
			if all := have(); rng.IntN(4) == 0 {
				change.Remove = all[rng.IntN(2)*len(all)/2:]
			}
			for _, claim := range change.Remove {
				delete(model[key], identity(claim))
			}
			for _, claim := range change.Put {
				model[key][identity(claim)] = claim
			}
			c.Claims = append(c.Claims, change)
			if len(model[key]) > 0 {
				want = append(want, store.ClaimChange{Template: key, Put: have()})
			}
		}
		s.commit(c)
		Equal(s.t, "claims", s.load().Claims, want)
	}
	Sound(s.t, s)
	before := Collect(s.t, s)
	s.ok(s.Restore(s.t.Context(), before, true))
	Equal(s.t, "the restored dump", Collect(s.t, s), before)
}

func testCancelled(s *subject) {
	ctx, cancel := context.WithCancel(s.t.Context())
	cancel()
	s.is(s.Commit(ctx, &store.Change{Version: 1}), context.Canceled)
	Equal(s.t, "version", s.load().Version, 0)

	s.ok(s.Close())
	_, err := s.Load(s.t.Context())
	s.is(err, store.ErrUnavailable)
	s.is(s.Commit(s.t.Context(), &store.Change{Version: 1}), store.ErrUnavailable)
}

func testLostAt(s *subject) {
	s.commit(store.Change{Version: 1, LostAt: noon.UnixMilli()})
	s.commit(store.Change{Version: 2})
	s.ok(s.Restore(s.t.Context(), Collect(s.t, s), true))
	s.restart()
	Equal(s.t, "the state", s.load(), &store.Change{Version: 2, LostAt: noon.UnixMilli()})
}
