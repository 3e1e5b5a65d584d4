package postgres

import (
	"bytes"
	"context"
	"net"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"mcprov/internal/store"
	"mcprov/internal/store/postgres/pgtest"
	"mcprov/internal/store/storetest"
)

// relay stands between a store and its database, and loses bytes on demand.
type relay struct {
	url string
	// silent drops everything. loseCommit passes on a COMMIT, and cuts the connection when its answer comes.
	silent, loseCommit atomic.Bool
}

func newRelay(t *testing.T, url string) *relay {
	_, target, _ := strings.Cut(url, "@")
	target, _, _ = strings.Cut(target, "/")
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	storetest.OK(t, err)
	r := &relay{url: strings.Replace(url, target, listener.Addr().String(), 1)}
	var group sync.WaitGroup
	t.Cleanup(func() {
		storetest.OK(t, listener.Close())
		group.Wait()
	})
	group.Go(func() {
		for {
			client, err := listener.Accept()
			if err != nil {
				return
			}
			server, err := net.Dial("tcp", target)
			if err != nil {
				t.Error(err, client.Close())
				return
			}
			context.AfterFunc(t.Context(), func() { _ = client.Close() })
			group.Go(func() { r.pass(client, server, false) })
			group.Go(func() { r.pass(server, client, true) })
		}
	})
	return r
}

func (r *relay) pass(from, to net.Conn, answers bool) {
	defer to.Close()
	buf := make([]byte, 64<<10)
	for {
		n, err := from.Read(buf)
		if err != nil || (answers && bytes.Contains(buf[:n], []byte("COMMIT\x00")) && r.loseCommit.Swap(false)) {
			return
		}
		if !r.silent.Load() {
			_, _ = to.Write(buf[:n])
		}
	}
}

func testLostAnswer(t *testing.T, url string) {
	r := newRelay(t, url)
	s := node(t, r.url)
	r.loseCommit.Store(true)
	storetest.Fails(t, s.Commit(t.Context(), &store.Change{Version: 1}), store.ErrOutcomeUnknown, "")
	storetest.Fails(t, s.Commit(t.Context(), &store.Change{Version: 1}), store.ErrStale, "")
	storetest.Equal(t, "version", load(t, s).Version, 1)
}

func testSilence(t *testing.T, url string) {
	r := newRelay(t, url)
	s := node(t, r.url)
	s.acquire = time.Second
	r.silent.Store(true)
	// The first call meets a connection that has gone silent, the second cannot make one.
	for range 2 {
		storetest.Fails(t, s.Commit(t.Context(), &store.Change{Version: 1}), store.ErrUnavailable, "did not answer in time")
	}
	r.silent.Store(false)
	s.acquire = time.Minute
	storetest.OK(t, s.Commit(t.Context(), &store.Change{Version: 1}))
}

func TestRestartAndFailover(t *testing.T) {
	ctx := t.Context()
	primary := pgtest.Start(t)
	url := primary.NewDatabase(t)
	standby := primary.Standby(t)
	leader, follower := node(t, standby.Failover(url)), node(t, standby.Failover(url))
	var version uint64
	next := func() *store.Change { return &store.Change{Version: version + 1} }
	commitAndFollow := func() {
		t.Helper()
		storetest.OK(t, leader.Commit(ctx, next()))
		_, err := awaitChanges(t, follower, version)
		storetest.OK(t, err)
		version++
	}
	commitAndFollow()

	t.Log("a restart costs no call")
	primary.Restart(t)
	commitAndFollow()

	t.Log("a commit that the standby has not confirmed is not acknowledged")
	standby.Stop(t)
	outcome := make(chan error)
	go func() { outcome <- leader.Commit(ctx, next()) }()
	pgtest.Await(t, url, `SELECT pg_cancel_backend(pid) FROM pg_stat_activity WHERE wait_event = 'SyncRep'`)
	storetest.Fails(t, <-outcome, store.ErrOutcomeUnknown, "synchronous replication")
	version++
	leader.limits.statement = 2 * time.Second
	storetest.Fails(t, leader.Commit(ctx, next()), store.ErrOutcomeUnknown, "did not confirm")
	leader.limits.statement = usualLimits.statement
	version++
	standby.Restart(t)
	commitAndFollow()

	t.Log("a standby alone is no database")
	primary.Crash(t)
	storetest.Fails(t, leader.Commit(ctx, next()), store.ErrUnavailable, "")
	_, err := follower.Changes(ctx, version)
	storetest.Fails(t, err, store.ErrUnavailable, "read only")

	t.Log("once promoted, it has every acknowledged change")
	standby.Promote(t)
	commitAndFollow()
}
