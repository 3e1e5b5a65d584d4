package postgres

import (
	"context"
	"errors"
	"strings"
	"testing"
	"time"

	"github.com/jackc/pgx/v5"

	"mcprov/internal/store"
	"mcprov/internal/store/postgres/pgtest"
	"mcprov/internal/store/storetest"
)

func testExpect(t *testing.T, url string) {
	ctx, s := t.Context(), node(t, url)
	storetest.Fill(t, s)
	ours, err := s.Identity(ctx)
	storetest.OK(t, err)
	s.Expect(ours.Installation)
	storetest.OK(t, s.Probe(ctx, 2))

	// Neither ends a connection, as dropping the database would.
	for _, sql := range []string{`UPDATE mcprov_installation SET server_key = 'another'`, `DROP SCHEMA public CASCADE; CREATE SCHEMA public`} {
		pgtest.Exec(t, url, sql)
		storetest.Fails(t, s.Commit(ctx, &store.Change{Version: 3}), store.ErrForeign, "")
		storetest.Fails(t, s.RecordDeliveries(ctx, storetest.Fleet(1, 1)), store.ErrForeign, "")
		storetest.Fails(t, s.Dump(ctx, func(store.Record) error { return nil }), store.ErrForeign, "")
	}

	storetest.OK(t, s.Restore(ctx, storetest.Filled(), false))
	restored, err := s.Identity(ctx)
	storetest.OK(t, err)
	if restored.Installation != ours.Installation || !ours.Restored.IsZero() || time.Since(restored.Restored).Abs() > time.Hour {
		t.Errorf("before the restore %+v, after it %+v", ours, restored)
	}
}

// brokenDump ends half-way.
type brokenDump struct{}

func (brokenDump) Dump(_ context.Context, visit func(store.Record) error) error {
	return errors.Join(visit(store.Header{Version: 1}), errors.New("cut off"))
}

func testFailedRestore(t *testing.T, url string) {
	storetest.Fails(t, Database(url).Restore(t.Context(), brokenDump{}, false), nil, "cut off")
	storetest.Equal(t, "tables created", pgtest.Exec(t, url, `SELECT FROM pg_tables WHERE tablename LIKE 'mcprov%'`), 0)
}

// The triggers give PostgreSQL's error for a full disk wherever a new page would be needed.
func testFullDisk(t *testing.T, url string) {
	ctx, s := t.Context(), node(t, url)
	pgtest.Exec(t, url, `
		CREATE FUNCTION no_room() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN RAISE disk_full; END $$;
		CREATE TRIGGER no_room BEFORE INSERT ON mcprov_changes EXECUTE FUNCTION no_room();
		CREATE FUNCTION no_table() RETURNS event_trigger LANGUAGE plpgsql AS $$ BEGIN RAISE disk_full; END $$;
		CREATE EVENT TRIGGER no_table ON ddl_command_start WHEN TAG IN ('CREATE TABLE AS') EXECUTE FUNCTION no_table()`)
	storetest.Fails(t, s.Commit(ctx, &store.Change{Version: 1}), store.ErrUnavailable, "disk is full")
	storetest.Fails(t, s.Probe(ctx, 0), store.ErrUnavailable, "disk is full")
	pgtest.Exec(t, url, `DROP FUNCTION no_room, no_table CASCADE`)
	for range 3 {
		storetest.OK(t, s.Probe(ctx, 0))
	}
	storetest.Equal(t, "rows that probes leave", pgtest.Exec(t, url, `SELECT FROM mcprov_probes`), 1)
}

// hold returns a connection that is inside a transaction until the test ends.
func hold(t *testing.T, url, sql string) *pgx.Conn {
	conn, err := pgx.Connect(t.Context(), url)
	storetest.OK(t, err)
	t.Cleanup(func() { _ = conn.Close(context.Background()) })
	_, err = conn.Exec(t.Context(), "BEGIN; "+sql)
	storetest.OK(t, err)
	return conn
}

func TestPoolersAndConnectionLimitsAreNamed(t *testing.T) {
	server := pgtest.Start(t)
	refusal := func(t *testing.T, url, want string) {
		t.Helper()
		_, err := Open(t.Context(), url)
		storetest.Fails(t, err, store.ErrUnavailable, want)
		if strings.Contains(err.Error(), server.Password) {
			t.Error("the password is in the error")
		}
	}
	t.Run("session mode works", func(t *testing.T) {
		testFollow(t, server.Pooler(t, server.NewDatabase(t), "pool_mode = session"))
	})
	for _, turns := range []string{"0", "1"} {
		t.Run("transaction mode with round robin "+turns, func(t *testing.T) {
			direct := server.NewDatabase(t)
			url := server.Pooler(t, direct, "pool_mode = transaction", "server_round_robin = "+turns)
			for range 3 {
				refusal(t, url, "transaction mode")
			}
			storetest.Equal(t, "tables created", pgtest.Exec(t, direct, `SELECT FROM pg_tables WHERE tablename LIKE 'mcprov%'`), 0)
		})
	}
	for _, limit := range []string{"default_pool_size = 1", "max_client_conn = 2"} {
		t.Run(limit, func(t *testing.T) {
			url := server.Pooler(t, server.NewDatabase(t), limit)
			hold(t, url, "")
			refusal(t, url, "out of connections")
		})
	}
	t.Run("the database's own limit", func(t *testing.T) {
		url := server.NewDatabase(t)
		pgtest.Exec(t, url, `CREATE ROLE limited LOGIN CONNECTION LIMIT 0 PASSWORD '`+server.Password+`'`)
		refusal(t, strings.Replace(url, "//mcprov:", "//limited:", 1), "out of connections")
	})
}

func TestEveryWaitEnds(t *testing.T) {
	server := pgtest.Start(t)
	const short = 300 * time.Millisecond
	t.Run("for another server's commit", func(t *testing.T) {
		url := server.NewDatabase(t)
		s := node(t, url)
		s.limits.statement = short
		hold(t, url, `SELECT FROM mcprov_installation FOR UPDATE`)
		storetest.Fails(t, s.Commit(t.Context(), &store.Change{Version: 1}), store.ErrUnavailable, "did not answer in time")
	})
	t.Run("for bulk work", func(t *testing.T) {
		url := server.NewDatabase(t)
		s := node(t, url)
		s.limits.bulk = short
		hold(t, url, `LOCK mcprov_claims IN ROW EXCLUSIVE MODE`)
		storetest.Fails(t, s.Restore(t.Context(), storetest.Filled(), true), store.ErrUnavailable, "did not answer in time")
	})
	t.Run("for a writer that has gone silent", func(t *testing.T) {
		url := server.NewDatabase(t)
		silent, other := node(t, url), node(t, url)
		stuck, err := silent.begin(t.Context(), beginWrite, "")
		storetest.OK(t, err)
		defer stuck.end()
		var limit string
		storetest.OK(t, stuck.row([]any{&limit}, `SHOW idle_in_transaction_session_timeout`))
		storetest.Equal(t, "limit", limit, "20s")
		storetest.OK(t, stuck.exec(`SELECT FROM mcprov_installation FOR UPDATE; SET LOCAL idle_in_transaction_session_timeout = '300ms'`))
		storetest.OK(t, other.Commit(t.Context(), &store.Change{Version: 1}))
	})
}
