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

// read runs fn on one snapshot of the expected installation.
func (s *Store) read(ctx context.Context, fn func(*tx) error) error {
	return s.readIf(ctx, s.expectation(), fn)
}

// readAny is read, whichever installation the database holds.
func (s *Store) readAny(ctx context.Context, fn func(*tx) error) error { return s.readIf(ctx, "", fn) }

func (s *Store) readIf(ctx context.Context, expectation string, fn func(*tx) error) error {
	if s.inspecting {
		return s.readMigrated(ctx, fn)
	}
	t, err := s.begin(ctx, beginRead, expectation)
	if err != nil {
		return err
	}
	defer t.end()
	return fn(t)
}

// write commits what fn does to the expected installation.
func (s *Store) write(ctx context.Context, fn func(*tx) error) error {
	return s.writeIf(ctx, s.expectation(), fn)
}

// writeAny is write, whichever installation the database holds.
func (s *Store) writeAny(ctx context.Context, fn func(*tx) error) error {
	return s.writeIf(ctx, "", fn)
}

func (s *Store) writeIf(ctx context.Context, expectation string, fn func(*tx) error) error {
	if s.inspecting {
		return errInspecting
	}
	t, err := s.begin(ctx, beginWrite, expectation)
	if err != nil {
		return err
	}
	defer t.end()
	err = fn(t)
	if err == nil {
		err = t.commit()
	}
	if errors.Is(err, errDiskFull) {
		s.full.Store(true)
	}
	return err
}

// begin returns store.ErrForeign if there is an expectation and it gives no row. It
// takes a dead connection as a sign that the database restarted or moved, and then
// drops the others too.
func (s *Store) begin(ctx context.Context, sql, expectation string) (*tx, error) {
	for retried := false; ; retried = true {
		acquiring, cancel := context.WithTimeout(ctx, s.acquire)
		conn, err := s.pool.Acquire(acquiring)
		cancel()
		if err != nil {
			return nil, unavailable(ctx, err)
		}
		t := &tx{ctx, conn, s.limits}
		var last pgconn.CommandTag
		err = t.within(s.limits.connect).run(func(ctx context.Context) (err error) {
			last, err = conn.Exec(ctx, sql+"; "+expectation)
			return err
		})
		if err == nil && expectation != "" && last.RowsAffected() == 0 {
			err = store.ErrForeign
		}
		if err == nil {
			return t, nil
		}
		if errors.Is(err, store.ErrForeign) {
			t.end()
			return nil, err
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
	errSilent   = fmt.Errorf("%w: PostgreSQL did not answer in time", store.ErrUnavailable)
	errDiskFull = fmt.Errorf("%w: PostgreSQL's disk is full", store.ErrUnavailable)
	errDamaged  = errors.New("the database is damaged")
)

// Codes of PostgreSQL's appendix A.
const (
	codeUnknownStatement   = "26000"
	codeNoPrivilege        = "42501"
	codeUndefinedTable     = "42P01"
	codeDuplicateStatement = "42P05"
	codeDiskFull           = "53100"
	codeTooManyConnections = "53300"
)

// classify tells what may pass, by itself or at an operator's hand, from what will not.
func classify(ctx context.Context, err error) error {
	if err == nil {
		return nil
	}
	if _, ok := errors.AsType[pgx.ScanArgError](err); ok {
		return fmt.Errorf("%w: %w; restore a backup", errDamaged, err)
	}
	refusal, ok := errors.AsType[*pgconn.PgError](err)
	// The classes: connection, transaction state, statement name, rollback,
	// resources, lock, operator, system.
	passing := []string{"08", "25", "26", "40", "53", "55", "57", "58", codeNoPrivilege, codeDuplicateStatement}
	switch {
	case !ok:
		return unavailable(ctx, err)
	case refusal.Code == codeDiskFull:
		return fmt.Errorf("%w: %s", errDiskFull, refusal.Message)
	case refusal.Code == codeUndefinedTable && strings.Contains(refusal.Message, headers.name):
		return store.ErrForeign
	case slices.ContainsFunc(passing, func(class string) bool { return strings.HasPrefix(refusal.Code, class) }):
		return unavailable(ctx, err)
	}
	return fmt.Errorf("PostgreSQL refuses: %w", err)
}

// unavailable keeps only the driver's words: its errors hold the configuration, with the password.
func unavailable(ctx context.Context, err error) error {
	pooling := explainPooling(err)
	switch {
	case ctx.Err() != nil:
		return ctx.Err()
	case pooling != nil:
		return pooling
	case errors.Is(err, context.DeadlineExceeded), pgconn.Timeout(err):
		return errSilent
	}
	return fmt.Errorf("%w: PostgreSQL: %s", store.ErrUnavailable, oneLine(err))
}

func oneLine(err error) string { return strings.Join(strings.Fields(err.Error()), " ") }
