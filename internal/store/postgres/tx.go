package postgres

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"
	"github.com/jackc/pgx/v5/pgxpool"

	"mcprov/internal/store"
)

const (
	beginRead = `BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY`
	// The time-out frees the locks of a server that vanishes midway.
	beginWrite = `BEGIN ISOLATION LEVEL READ COMMITTED READ WRITE; SET LOCAL idle_in_transaction_session_timeout = '20s'`
)

// tx is a transaction in which each statement has a time limit.
type tx struct {
	ctx    context.Context
	conn   *pgxpool.Conn
	limits limits
}

// read runs fn on one snapshot.
func (s *Store) read(ctx context.Context, fn func(*tx) error) error {
	if s.inspecting {
		return s.readMigrated(ctx, fn)
	}
	t, err := s.begin(ctx, beginRead)
	if err != nil {
		return err
	}
	defer t.end()
	return fn(t)
}

func (s *Store) write(ctx context.Context, fn func(*tx) error) error {
	if s.inspecting {
		return errInspecting
	}
	t, err := s.begin(ctx, beginWrite)
	if err != nil {
		return err
	}
	defer t.end()
	if err := fn(t); err != nil {
		return err
	}
	return t.commit()
}

// begin takes a dead connection as a sign that the database restarted or moved,
// and then drops the others too.
func (s *Store) begin(ctx context.Context, sql string) (*tx, error) {
	for retried := false; ; retried = true {
		acquiring, cancel := context.WithTimeout(ctx, s.acquire)
		conn, err := s.pool.Acquire(acquiring)
		cancel()
		if err != nil {
			return nil, unavailable(ctx, err)
		}
		t := &tx{ctx, conn, s.limits}
		err = t.within(s.limits.connect).exec(sql)
		if err == nil {
			return t, nil
		}
		if ctx.Err() == nil {
			s.pool.Reset()
		}
		conn.Release()
		if retried || ctx.Err() != nil || errors.Is(err, errSilent) {
			return nil, err
		}
	}
}

// end rolls back what is not committed. The pool drops a connection on which that fails.
func (t *tx) end() {
	if conn := t.conn.Conn().PgConn(); !conn.IsClosed() && conn.TxStatus() != 'I' {
		_ = t.within(t.limits.connect).exec(`ROLLBACK`)
	}
	t.conn.Release()
}

const warningKey = "warning"

func noteWarning(conn *pgconn.PgConn, notice *pgconn.Notice) {
	if notice.SeverityUnlocalized == "WARNING" {
		conn.CustomData()[warningKey] = notice.Message
	}
}

// commit is not cut short by the caller, who would then not know its outcome.
func (t *tx) commit() error {
	if err := t.ctx.Err(); err != nil {
		return err
	}
	ctx, cancel := context.WithTimeout(context.WithoutCancel(t.ctx), t.limits.statement)
	defer cancel()
	notes := t.conn.Conn().PgConn().CustomData()
	delete(notes, warningKey)
	_, err := t.conn.Exec(ctx, `COMMIT`)
	if refusal, ok := errors.AsType[*pgconn.PgError](err); ok && refusal.SeverityUnlocalized == "ERROR" {
		return classify(t.ctx, err)
	} else if err != nil {
		return fmt.Errorf("%w: PostgreSQL did not confirm it: %s", store.ErrOutcomeUnknown, oneLine(err))
	}
	// PostgreSQL reports success, and only warns, when a wait for its standby is cancelled.
	if warning, ok := notes[warningKey]; ok {
		return fmt.Errorf("%w: PostgreSQL warns: %v", store.ErrOutcomeUnknown, warning)
	}
	return nil
}

func (t *tx) within(limit time.Duration) *tx {
	other := *t
	other.limits.statement = limit
	return &other
}

func (t *tx) bulk() *tx { return t.within(t.limits.bulk) }

// carrying allows a second more for each megabyte that a statement sends.
func (t *tx) carrying(size int) *tx {
	return t.within(t.limits.statement + time.Duration(size)*time.Microsecond)
}

// run is the one way to the database.
func (t *tx) run(statement func(context.Context) error) error {
	ctx, cancel := context.WithTimeout(t.ctx, t.limits.statement)
	defer cancel()
	return classify(t.ctx, statement(ctx))
}

func (t *tx) exec(sql string, args ...any) error {
	return t.run(func(ctx context.Context) error {
		_, err := t.conn.Exec(ctx, sql, args...)
		return err
	})
}

// rows scans each row into fields and calls scanned.
func (t *tx) rows(fields []any, scanned func(), sql string, args ...any) error {
	return t.run(func(ctx context.Context) error {
		rows, _ := t.conn.Query(ctx, sql, args...)
		_, err := pgx.ForEachRow(rows, fields, func() error {
			scanned()
			return nil
		})
		return err
	})
}

// row scans one row, or returns store.ErrNotFound.
func (t *tx) row(fields []any, sql string, args ...any) error {
	missing := store.ErrNotFound
	if err := t.rows(fields, func() { missing = nil }, sql, args...); err != nil {
		return err
	}
	return missing
}

var (
	errSilent  = fmt.Errorf("%w: PostgreSQL did not answer in time", store.ErrUnavailable)
	errDamaged = errors.New("the database is damaged")
)

// classify tells what may pass by itself from what will not.
func classify(ctx context.Context, err error) error {
	if err == nil {
		return nil
	}
	if _, ok := errors.AsType[pgx.ScanArgError](err); ok {
		return fmt.Errorf("%w: %w; restore a backup", errDamaged, err)
	}
	// The classes of PostgreSQL's appendix A: connection, transaction state,
	// rollback, resources, lock, operator, system.
	passing := []string{"08", "25", "40", "53", "55", "57", "58"}
	if refusal, ok := errors.AsType[*pgconn.PgError](err); ok && !slices.Contains(passing, refusal.Code[:min(2, len(refusal.Code))]) {
		return fmt.Errorf("PostgreSQL refuses: %w", err)
	}
	return unavailable(ctx, err)
}

// unavailable keeps only the driver's words: its errors hold the configuration, with the password.
func unavailable(ctx context.Context, err error) error {
	switch {
	case ctx.Err() != nil:
		return ctx.Err()
	case errors.Is(err, context.DeadlineExceeded), pgconn.Timeout(err):
		return errSilent
	}
	return fmt.Errorf("%w: PostgreSQL: %s", store.ErrUnavailable, oneLine(err))
}

func oneLine(err error) string { return strings.Join(strings.Fields(err.Error()), " ") }
