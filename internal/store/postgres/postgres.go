// Package postgres is the store in a PostgreSQL database, for any number of servers.
package postgres

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgxpool"

	"mcprov/internal/store"
)

// limits bound every wait, so that a database that has gone silent is noticed.
type limits struct {
	// connect is for connecting to one host, and for a connection's first answer.
	connect time.Duration
	// statement is for a statement on a bounded number of rows, and for COMMIT.
	statement time.Duration
	// bulk is for a statement whose work grows with the fleet.
	bulk time.Duration
}

var usualLimits = limits{connect: 3 * time.Second, statement: 10 * time.Second, bulk: 10 * time.Minute}

// Store is a store.Store and a store.Follower.
type Store struct {
	pool   *pgxpool.Pool
	limits limits
	// acquire is how long it may take to try every host.
	acquire time.Duration

	// inspecting is set if the database has an earlier format and is to keep it.
	inspecting bool
	// resuming is set from Resume until the database has been reached and migrated.
	resuming atomic.Bool
	expected atomic.Pointer[store.Installation]
	// full is set from a write that found no room until a probe finds some.
	full atomic.Bool

	stamps  stamps
	changed chan struct{}

	stopListening context.CancelFunc
	listener      sync.WaitGroup
}

var (
	_ store.Store    = (*Store)(nil)
	_ store.Follower = (*Store)(nil)
)

// Open connects to a database, and creates or migrates its tables. Of several
// hosts in the URL it uses the one that takes writes.
func Open(ctx context.Context, url string) (*Store, error) {
	return open(ctx, url, (*Store).requireSessions, (*Store).migrate)
}

// Resume is Open for a server that has used the database before, and can do without
// it. It does not wait for the database: the first Identity that reaches it migrates
// it. Only a Restore creates tables.
func Resume(ctx context.Context, url string) (*Store, error) {
	return open(ctx, url, func(s *Store, _ context.Context) error {
		s.resuming.Store(true)
		return nil
	})
}

// OpenExisting is Open for reading. It fails for a database without mcprov's
// tables, and leaves one of an earlier format as it is.
func OpenExisting(ctx context.Context, url string) (*Store, error) {
	return open(ctx, url, (*Store).requireSessions, (*Store).inspect)
}

func open(ctx context.Context, url string, steps ...func(*Store, context.Context) error) (*Store, error) {
	config, err := configure(url)
	if err != nil {
		return nil, err
	}
	pool, err := pgxpool.NewWithConfig(context.WithoutCancel(ctx), config)
	if err != nil {
		return nil, err
	}
	hosts := map[string]bool{fmt.Sprint(config.ConnConfig.Host, ":", config.ConnConfig.Port): true}
	for _, other := range config.ConnConfig.Fallbacks {
		hosts[fmt.Sprint(other.Host, ":", other.Port)] = true
	}
	s := &Store{
		pool: pool, limits: usualLimits, changed: make(chan struct{}, 1),
		acquire: time.Duration(len(hosts))*config.ConnConfig.ConnectTimeout + usualLimits.connect/2,
	}
	for _, prepare := range steps {
		if err := prepare(s, ctx); err != nil {
			pool.Close()
			return nil, err
		}
	}
	ctx, s.stopListening = context.WithCancel(context.WithoutCancel(ctx))
	s.listener.Go(func() { s.listen(ctx) })
	return s, nil
}

// errURL quotes nothing, since there is no telling where in a malformed URL the password is.
var errURL = errors.New("the PostgreSQL URL cannot be used; write postgres://USER:PASSWORD@HOST:PORT/DATABASE, " +
	"percent-encode any @ / ? # or % within a part, and check its options and the files that they name")

func configure(url string) (*pgxpool.Config, error) {
	scheme, rest, _ := strings.Cut(url, "://")
	knownScheme := scheme == "postgres" || scheme == "postgresql"
	userInfo := rest[:max(strings.LastIndex(rest, "@"), 0)]
	if !knownScheme || strings.ContainsAny(userInfo, "@/?#") {
		return nil, errURL
	}
	config, err := pgxpool.ParseConfig(url)
	if err != nil {
		return nil, errURL
	}
	if !strings.Contains(url, "pool_max_conns=") {
		config.MaxConns = 16
	}
	// Each transaction's BEGIN tests its connection.
	config.ShouldPing = func(context.Context, pgxpool.ShouldPingParams) bool { return false }
	config.AfterConnect = func(ctx context.Context, conn *pgx.Conn) error {
		ctx, cancel := context.WithTimeout(ctx, usualLimits.connect)
		defer cancel()
		_, err := conn.Exec(ctx, `SELECT set_config('synchronous_commit', 'on', false) WHERE current_setting('synchronous_commit') = 'off'`)
		return err
	}
	conn := config.ConnConfig
	if conn.ConnectTimeout == 0 {
		conn.ConnectTimeout = usualLimits.connect
	}
	conn.ValidateConnect = validateConnection
	conn.OnNotice = noteWarning
	conn.RuntimeParams["client_encoding"] = "UTF8"
	if conn.RuntimeParams["application_name"] == "" {
		conn.RuntimeParams["application_name"] = "mcprov"
	}
	return config, nil
}

// Close waits for the calls under way, and disconnects.
func (s *Store) Close() error {
	s.stopListening()
	s.listener.Wait()
	s.pool.Close()
	return nil
}
