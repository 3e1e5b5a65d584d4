package provision_test

import (
	"fmt"
	"slices"
	"sync"
	"testing"
	"time"

	"mcprov/internal/auth"
	"mcprov/internal/provision"
	"mcprov/internal/provision/provisiontest"
	"mcprov/internal/store/postgres"
	"mcprov/internal/store/postgres/pgtest"
	"mcprov/internal/ueid"
)

// deaf never hears of a change, as when notifications are lost.
type deaf struct{ *postgres.Store }

func (deaf) Changed() <-chan struct{} { return nil }

func openPostgres(t testing.TB, url string) *postgres.Store {
	st, err := postgres.Open(t.Context(), url)
	must(t, err)
	t.Cleanup(func() { must(t, st.Close()) })
	return st
}

func eventually(t testing.TB, what string, holds func() bool) {
	t.Helper()
	for deadline := time.Now().Add(30 * time.Second); !holds(); time.Sleep(10 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("it never came true that %s", what)
		}
	}
}

func TestNodesShareOneDatabase(t *testing.T) {
	url := pgtest.Start(t).NewDatabase(t)
	one, two := provisiontest.On(t, openPostgres(t, url), provision.Config{}), provisiontest.On(t, deaf{openPostgres(t, url)}, provision.Config{})

	t.Run("a missed notification heals", func(t *testing.T) {
		save(t, one, "a", master(org, 1, span(1, 0, 9)))
		eventually(t, "the other node serves the change", func() bool { return gets(two, ueid.IMEI(1, 1)) == org+"/a.xml" })
	})

	t.Run("a watcher hears of another node's change", func(t *testing.T) {
		watcher := two.Watch()
		defer watcher.Stop()
		key := save(t, one, "watched", master(org, 1, "")).Documents[0].Key()
		update, err := watcher.Next(t.Context())
		if err != nil || !update.Documents[key] || update.Before.Document(key) != nil || update.After.Document(key) == nil {
			t.Errorf("got %+v, %v", update, err)
		}
	})

	t.Run("lists show the last write to another node", func(t *testing.T) {
		ctx, page := t.Context(), provision.PageRequest{}
		save(t, one, "listed", master(org, 1, ""))
		documents, err := two.Documents(ctx, admin, provision.DocumentFilter{}, page)
		if err != nil || !slices.ContainsFunc(documents.Items, func(d provision.DocumentInfo) bool { return d.Name == "listed.xml" }) {
			t.Errorf("documents: %+v, %v", documents, err)
		}
		register(t, one, "listed", "00000002")
		if ranges, err := two.Ranges(ctx, admin, provision.RangeFilter{TAC: "00000002"}, page); err != nil || len(ranges.Items) != 1 {
			t.Errorf("ranges: %+v, %v", ranges, err)
		}
		provisiontest.Token(t, one, provision.TokenInfo{Name: "listed", Role: auth.Technician})
		if tokens, err := two.Tokens(ctx, admin, "", page); err != nil || len(tokens.Items) != 1 {
			t.Errorf("tokens: %+v, %v", tokens, err)
		}
	})

	t.Run("a condition is checked against the database", func(t *testing.T) {
		old := save(t, one, "b", master(org, 1, "")).Documents[0].ETag
		current := save(t, one, "b", master(org, 2, "")).Documents[0].ETag
		write := func(etag string) error {
			_, err := two.Put(t.Context(), admin, []provision.Put{{Name: "b", Text: master(org, 3, ""), Condition: provision.Condition{IfMatch: etag}}}, forReal)
			return err
		}
		wantCode(t, write(old), provision.CodePrecondition)
		must(t, write(current))
	})

	t.Run("of two conflicting claims exactly one wins", func(t *testing.T) {
		for tac := 10; tac < 30; tac++ {
			var codes [2]provision.Code
			var writers sync.WaitGroup
			for i, node := range []*provision.Service{one, two} {
				writers.Go(func() {
					_, err := node.AddRanges(t.Context(), admin, typed("ab"[i:i+1], fmt.Sprintf("%08d", tac)), forReal)
					codes[i] = codeOf(err)
				})
			}
			if writers.Wait(); codes[0]+codes[1] != provision.CodeClaimConflict {
				t.Fatalf("TAC %d: %q", tac, codes)
			}
		}
	})

	t.Run("a revoked token makes no change anywhere", func(t *testing.T) {
		provisiontest.Token(t, two, provision.TokenInfo{Name: "leaver", Role: auth.Admin, Domain: org})
		token, _ := two.TokenByName("leaver")
		_, err := one.RevokeToken(t.Context(), admin, "leaver", forReal)
		must(t, err)
		_, err = two.AddRanges(t.Context(), auth.Holder(token), typed("a", "00000099"), forReal)
		wantCode(t, err, provision.CodeUnauthenticated)
	})

	if string(one.DeriveKey("x")) != string(two.DeriveKey("x")) || string(one.DeriveKey("x")) == string(one.DeriveKey("y")) {
		t.Error("a derived key must differ by purpose, and not by node")
	}
}

// BenchmarkFollow reports how long a change takes to be served by another node,
// from the start of its write, against the time of the write.
func BenchmarkFollow(b *testing.B) {
	url := pgtest.Start(b).NewDatabase(b)
	one, two := provisiontest.On(b, openPostgres(b, url), provision.Config{}), provisiontest.On(b, openPostgres(b, url), provision.Config{})
	save(b, one, "a", master(org, 1, ""))
	var committed, served time.Duration
	for tac := uint32(0); b.Loop(); tac++ {
		start := time.Now()
		register(b, one, "a", ueid.WholeTAC(tac).String())
		for committed += time.Since(start); gets(two, ueid.IMEI(tac, 0)) == ""; time.Sleep(20 * time.Microsecond) {
			if time.Since(start) > 10*time.Second {
				b.Fatal("the other node never served the change")
			}
		}
		served += time.Since(start)
	}
	b.ReportMetric(float64(committed.Microseconds())/float64(b.N), "µs/commit")
	b.ReportMetric(float64(served)/float64(committed), "served/commit")
}
