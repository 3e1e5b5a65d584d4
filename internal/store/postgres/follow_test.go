package postgres

import (
	"fmt"
	"testing"
	"time"

	"mcprov/internal/store"
	"mcprov/internal/store/postgres/pgtest"
	"mcprov/internal/store/storetest"
)

func load(t testing.TB, s *Store) *store.Change {
	t.Helper()
	c, err := s.Load(t.Context())
	storetest.OK(t, err)
	return c
}

// awaitChanges reads changes only when Changed fires, until there are some.
func awaitChanges(t testing.TB, s *Store, after uint64) ([]*store.Change, error) {
	t.Helper()
	for {
		select {
		case <-s.Changed():
		case <-time.After(time.Minute):
			t.Fatal("no hint of a change came")
		}
		if changes, err := s.Changes(t.Context(), after); err != nil || changes != nil {
			return changes, err
		}
	}
}

func testFollow(t *testing.T, url string) {
	leader, follower := node(t, url), node(t, url)
	<-follower.Changed()
	storetest.Fill(t, leader)
	state := load(t, leader)
	load(t, follower)

	sent := *state
	sent.Version, sent.Removed, sent.RevokedTokens = 3, []store.Key{state.Documents[0].Key}, []string{"gone"}
	sent.Claims[0].Remove = sent.Claims[0].Put[:1]
	want := sent
	want.Audit = &store.AuditEntry{ID: 3, Summary: "revoked"}
	sent.Documents = []store.Revision{state.Documents[0], state.Documents[1]}
	sent.Documents[0].Text = []byte("<doc/>")
	sent.Audit, sent.Undo, sent.Trees = &store.AuditEntry{Summary: "revoked", Details: []string{"gone"}}, []byte{1}, map[store.Hash][]byte{{1}: {1}}
	storetest.OK(t, leader.Commit(t.Context(), &sent))
	changes, err := awaitChanges(t, follower, 2)
	storetest.OK(t, err)
	storetest.Equal(t, "changes", changes, []*store.Change{&want})

	changes, err = follower.Changes(t.Context(), 0)
	storetest.OK(t, err)
	storetest.Equal(t, "versions", []uint64{changes[0].Version, changes[1].Version, changes[2].Version}, []uint64{1, 2, 3})
	_, err = follower.Changes(t.Context(), 4)
	storetest.Fails(t, err, store.ErrNotFound, "")
	storetest.OK(t, follower.Commit(t.Context(), &store.Change{Version: 4}))
}

func testPruned(t *testing.T, url string) {
	s := node(t, url)
	storetest.Fill(t, s)
	pgtest.Exec(t, url, fmt.Sprint(`UPDATE mcprov_installation SET version = `, keptChanges))
	storetest.OK(t, s.Commit(t.Context(), &store.Change{Version: keptChanges + 1}))
	_, err := s.Changes(t.Context(), 0)
	storetest.Fails(t, err, store.ErrNotFound, "")
	_, err = s.Changes(t.Context(), 1)
	storetest.OK(t, err)

	pgtest.Exec(t, url, `UPDATE mcprov_changes SET at = at - interval '25 hours'`)
	storetest.OK(t, s.Commit(t.Context(), &store.Change{Version: keptChanges + 2}))
	storetest.Equal(t, "changes kept", pgtest.Exec(t, url, `SELECT FROM mcprov_changes`), 1)
}

func testRestoreIsNoticed(t *testing.T, url string) {
	restorer, follower := node(t, url), node(t, url)
	<-follower.Changed()
	storetest.Fill(t, restorer)
	load(t, follower)

	// The version is the same, and the state is not.
	storetest.OK(t, restorer.Restore(t.Context(), storetest.Records{store.Header{Version: 2}}, true))
	_, err := awaitChanges(t, follower, 2)
	storetest.Fails(t, err, store.ErrNotFound, "")
	storetest.Fails(t, follower.Commit(t.Context(), &store.Change{Version: 3}), store.ErrStale, "")

	load(t, restorer)
	storetest.OK(t, restorer.Commit(t.Context(), &store.Change{Version: 3}))
	_, err = follower.Changes(t.Context(), 2)
	storetest.Fails(t, err, store.ErrNotFound, "")
	storetest.Equal(t, "state", load(t, follower), &store.Change{Version: 3})
	storetest.OK(t, follower.Commit(t.Context(), &store.Change{Version: 4}))
}

func testFormat1Nodes(t *testing.T, url string) {
	ctx, s := t.Context(), node(t, url)
	pgtest.Exec(t, url, `UPDATE mcprov_installation SET format1_follows = true`)
	poll := func(old *Store) error {
		return old.read(ctx, func(t *tx) error { return t.exec(`SELECT version FROM mcprov_header`) })
	}
	old := node(t, url)
	storetest.OK(t, poll(old))

	storetest.OK(t, s.Commit(ctx, &store.Change{Version: 1, RevokedTokens: []string{"desk"}}))
	beyondFormat1 := &store.Change{Version: 2, Claims: []store.ClaimChange{{Template: store.Key{Kind: 8}}}}
	storetest.Fails(t, s.Commit(ctx, beyondFormat1), store.ErrUnavailable, "upgrade or stop that node")
	storetest.OK(t, poll(old))

	old.pool.Reset() // as when it is cut off
	pgtest.Await(t, url, `SELECT WHERE NOT EXISTS (SELECT FROM pg_locks WHERE locktype = 'advisory')`)
	storetest.OK(t, s.Commit(ctx, beyondFormat1))
	storetest.Fails(t, poll(old), store.ErrUnavailable, "upgrade this node")
}
