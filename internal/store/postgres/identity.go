package postgres

import (
	"context"
	"errors"
	"fmt"
	"time"

	"mcprov/internal/store"
)

// Identity implements store.Follower.
func (s *Store) Identity(ctx context.Context) (identity store.Identity, _ error) {
	if s.resuming.Load() {
		err := s.migrateExisting(ctx)
		if errors.Is(err, ErrNoStore) {
			return identity, store.ErrForeign
		}
		if err != nil {
			return identity, err
		}
		s.resuming.Store(false)
	}
	err := s.readAny(ctx, func(t *tx) error {
		h, err := readHeader(t, "")
		if err != nil {
			return err
		}
		var restored *time.Time
		if err := t.row([]any{&restored}, `SELECT restored FROM mcprov_installation`); err != nil {
			return err
		}
		identity.Installation = store.InstallationOf(h.ServerKey)
		if restored != nil {
			identity.Restored = restored.UTC().Truncate(time.Millisecond)
		}
		return nil
	})
	return identity, err
}

// migrateExisting is what Open does, but returns ErrNoStore in place of creating tables.
func (s *Store) migrateExisting(ctx context.Context) error {
	if err := s.requireSessions(ctx); err != nil {
		return err
	}
	if err := s.readAny(ctx, requireTables); err != nil {
		return err
	}
	return s.migrate(ctx)
}

// Expect implements store.Follower.
func (s *Store) Expect(installation store.Installation) { s.expected.Store(&installation) }

// expectation returns a statement that gives one row if the database is the expected
// installation's, or "" if none is expected. It travels with BEGIN, at no round trip.
func (s *Store) expectation() string {
	expected := s.expected.Load()
	if expected == nil || *expected == (store.Installation{}) {
		return ""
	}
	return fmt.Sprintf(`SELECT FROM mcprov_installation WHERE substring(sha256(server_key) FOR 16) = decode('%x', 'hex')`, expected[:])
}
