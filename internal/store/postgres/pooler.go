package postgres

import (
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"

	"mcprov/internal/store"
)

var (
	errTransactionMode = fmt.Errorf("%w: a pooler in front of PostgreSQL shares sessions between its clients, as in transaction mode; "+
		"set it to session mode (pool_mode = session), or connect directly", store.ErrUnavailable)
	errPoolerWaits = fmt.Errorf("%w: PostgreSQL accepted the sign-in and then did not answer in time; if there is a pooler, "+
		"it is out of connections or has lost the database; %s", store.ErrUnavailable, moreConnections)
)

const moreConnections = "allow each node pool_max_conns connections (16 unless the URL says) and one more, or lower pool_max_conns"

// validateConnection passes a host that takes writes. A pooler signs a client in
// by itself, so this first statement is the one that waits for a free connection.
func validateConnection(ctx context.Context, conn *pgconn.PgConn) error {
	err := pgconn.ValidateConnectTargetSessionAttrsReadWrite(ctx, conn)
	if err == nil {
		// pgx may know the answer from the sign-in, without a statement.
		err = conn.Ping(ctx)
	}
	if err != nil && errors.Is(ctx.Err(), context.DeadlineExceeded) {
		return errPoolerWaits
	}
	return err
}

// explainPooling returns what an error says about connections or a pooler, or nil.
func explainPooling(err error) error {
	if errors.Is(err, errPoolerWaits) {
		return errPoolerWaits
	}
	refusal, ok := errors.AsType[*pgconn.PgError](err)
	if !ok {
		return nil
	}
	// PgBouncer gives all its own errors one code.
	poolerFull := strings.Contains(refusal.Message, "no more connections allowed") || strings.Contains(refusal.Message, "query_wait_timeout")
	switch {
	case refusal.Code == codeTooManyConnections, poolerFull:
		return fmt.Errorf("%w: PostgreSQL or its pooler is out of connections (%s); %s", store.ErrUnavailable, refusal.Message, moreConnections)
	case refusal.Code == codeDuplicateStatement, refusal.Code == codeUnknownStatement:
		return errTransactionMode
	}
	return nil
}

// requireSessions fails behind a pooler that gives a client another session from
// one transaction to the next. Prepared statements, LISTEN and the setting of
// synchronous_commit would be lost there, at random.
func (s *Store) requireSessions(ctx context.Context) error {
	ours, err := s.begin(ctx, `SELECT`, "")
	if err != nil {
		return err
	}
	defer ours.end()
	first, err := ours.session()
	if err != nil || first == ours.conn.Conn().PgConn().PID() { // a pooler makes that number up
		return err
	}
	// Such a pooler lends the session that has just become idle to the next client, or takes turns.
	connecting, cancel := context.WithTimeout(ctx, s.acquire)
	defer cancel()
	other, err := pgx.ConnectConfig(connecting, s.pool.Config().ConnConfig)
	if err != nil {
		return unavailable(ctx, err)
	}
	defer other.Close(connecting)
	if _, err := other.Exec(connecting, `BEGIN`); err != nil {
		return unavailable(ctx, err)
	}
	second, err := ours.session()
	if err == nil && second != first {
		return errTransactionMode
	}
	return err
}

// session returns the number of the server's process. It prepares no statement.
func (t *tx) session() (pid uint32, err error) {
	err = t.within(t.limits.connect).row([]any{&pid}, `SELECT pg_backend_pid()::bigint`, pgx.QueryExecModeSimpleProtocol)
	return pid, err
}
