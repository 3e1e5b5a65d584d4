package postgres

import (
	"context"
	"fmt"

	"mcprov/internal/store"
)

// Probe implements store.Config. PostgreSQL confirms commits in the order of its
// log, so once this one is confirmed, so is every change that it saw.
func (s *Store) Probe(ctx context.Context, version uint64) error {
	wasFull := s.full.Load()
	err := s.write(ctx, func(t *tx) error {
		h, err := readHeader(t, "")
		if err != nil {
			return err
		}
		if version != h.Version || !s.stamps.agree(h.Version, h.stamp) {
			return store.ErrStale
		}
		if err := checkFormat(t, nil); err != nil {
			return err
		}
		if err := requirePrivileges(t); err != nil {
			return err
		}
		if wasFull {
			// One small row fits into a page that is there. These need a megabyte of new ones.
			err := t.exec(`CREATE TEMPORARY TABLE mcprov_room ON COMMIT DROP AS SELECT repeat('x', 1000) FROM generate_series(1, 1000)`)
			if err != nil {
				return err
			}
		}
		// No probe waits for another, which may itself be waiting for a standby.
		return t.exec(`WITH earlier AS (DELETE FROM mcprov_probes WHERE ctid = ANY (ARRAY (SELECT ctid FROM mcprov_probes FOR UPDATE SKIP LOCKED)))
			INSERT INTO mcprov_probes DEFAULT VALUES`)
	})
	if err == nil && wasFull {
		s.full.Store(false)
	}
	return err
}

func requirePrivileges(t *tx) error {
	var lacking string
	err := t.row([]any{&lacking}, `SELECT coalesce(min(privilege || ' on ' || name), '')
		FROM unnest($1::text[]) AS name, unnest(ARRAY['SELECT', 'INSERT', 'UPDATE', 'DELETE']) AS privilege
		WHERE NOT has_table_privilege(name, privilege)`, restored)
	if err == nil && lacking != "" {
		return fmt.Errorf("%w: PostgreSQL: the user lacks the privilege %s; grant it again", store.ErrUnavailable, lacking)
	}
	return err
}
