package postgres

import (
	"context"
	"errors"
	"slices"
	"sync"
	"time"

	"github.com/jackc/pgx/v5"

	"mcprov/internal/store"
	"mcprov/internal/store/codec"
)

const (
	// keptChanges is how far a server can fall behind before it must Load. The
	// log also drops what is a day old.
	keptChanges = 1000
	// A call of Changes returns maxChanges, and stops after maxChangeBytes.
	maxChanges     = 100
	maxChangeBytes = 8 << 20

	notify = `NOTIFY mcprov_changes`
)

// stamps remembers which history this server is on. Each version has a random
// stamp, because a restore, or a failover to a standby that lagged, can give
// the same version to another state.
type stamps struct {
	mu    sync.Mutex
	known map[uint64]int64
}

func (s *stamps) restart(version uint64, stamp int64) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.known = map[uint64]int64{version: stamp}
}

func (s *stamps) note(version uint64, stamp int64) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.known == nil {
		s.known = map[uint64]int64{}
	}
	s.known[version] = stamp
	delete(s.known, version-keptChanges)
}

func (s *stamps) agree(version uint64, stamp int64) bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	known, ok := s.known[version]
	return !ok || known == stamp
}

func logChange(t *tx, c *store.Change, format1Body []byte, previous, stamp int64) error {
	record := codec.Append(nil, codec.Change, *c)
	err := t.carrying(len(record)+len(format1Body)).exec(`
		WITH pruned AS (DELETE FROM mcprov_changes WHERE version <= $1::bigint - $5::bigint OR at < now() - interval '1 day')
		INSERT INTO mcprov_changes (version, previous_stamp, stamp, record, body) VALUES ($1, $2, $3, $4, $6)`,
		number(&c.Version), previous, stamp, record, keptChanges, blob{&format1Body})
	if err != nil {
		return err
	}
	return t.exec(notify)
}

// Changes implements store.Follower.
func (s *Store) Changes(ctx context.Context, after uint64) (changes []*store.Change, _ error) {
	err := s.read(ctx, func(t *tx) error {
		h, err := readHeader(t, "")
		if err != nil {
			return err
		}
		// from is the stamp that the database has for the version after.
		from := h.stamp
		var c store.Change
		var previous, stamp int64
		var found []int64
		if after < h.Version {
			err = t.carrying(maxChangeBytes).rows([]any{&previous, &stamp, code(&c, codec.Change)}, func() {
				changes, found = append(changes, new(c)), append(found, stamp)
				if len(changes) == 1 {
					from = previous
				}
			}, `SELECT previous_stamp, stamp, record FROM (
					SELECT *, sum(octet_length(record)) OVER (ORDER BY version) - octet_length(record) AS before
					FROM mcprov_changes WHERE version > $1 AND record IS NOT NULL ORDER BY version LIMIT $2
				) AS next WHERE before < $3 ORDER BY version`, number(&after), maxChanges, maxChangeBytes)
			if err != nil {
				return err
			}
		}
		continues := after == h.Version || (len(changes) > 0 && changes[0].Version == after+1)
		if !continues || !s.stamps.agree(after, from) {
			return store.ErrNotFound
		}
		for i, c := range changes {
			s.stamps.note(c.Version, found[i])
		}
		return addAudit(t, changes)
	})
	if err != nil {
		return nil, err
	}
	return changes, nil
}

// addAudit gives consecutive changes their audit entries, without Details.
func addAudit(t *tx, changes []*store.Change) error {
	if len(changes) == 0 {
		return nil
	}
	first, last := changes[0].Version, changes[len(changes)-1].Version
	entries, err := audit.without(1).list(t, nil, `WHERE id BETWEEN $1 AND $2`, number(&first), number(&last))
	for _, entry := range entries {
		at := slices.IndexFunc(changes, func(c *store.Change) bool { return c.Version == entry.ID })
		if at >= 0 {
			changes[at].Audit = &entry
		}
	}
	return err
}

// Changed implements store.Follower. It also fires for this server's own
// commits, and each time that it connects, for what it may have missed.
func (s *Store) Changed() <-chan struct{} { return s.changed }

func (s *Store) listen(ctx context.Context) {
	for {
		s.listenUntilLost(ctx)
		select {
		case <-ctx.Done():
			return
		case <-time.After(250 * time.Millisecond):
		}
	}
}

// listenUntilLost reports no error: the polling behind it meets the same one.
func (s *Store) listenUntilLost(ctx context.Context) {
	conn, err := pgx.ConnectConfig(ctx, s.pool.Config().ConnConfig)
	if err != nil {
		return
	}
	within := func(limit time.Duration, fn func(context.Context) error) error {
		ctx, cancel := context.WithTimeout(ctx, limit)
		defer cancel()
		return fn(ctx)
	}
	defer func() { _ = within(s.limits.connect, conn.Close) }()
	subscribe := func(ctx context.Context) error {
		_, err := conn.Exec(ctx, `LISTEN mcprov_changes`)
		return err
	}
	wait := func(ctx context.Context) error {
		_, err := conn.WaitForNotification(ctx)
		return err
	}
	for err = within(s.limits.connect, subscribe); err == nil; {
		select {
		case s.changed <- struct{}{}:
		default:
		}
		for err = within(s.limits.connect, wait); errors.Is(err, context.DeadlineExceeded); err = within(s.limits.connect, wait) {
			if within(s.limits.connect, conn.Ping) != nil {
				return
			}
		}
	}
}
