package postgres

import (
	"context"
	"embed"
	"errors"
	"fmt"
	"io/fs"
	"strings"
)

// format is the newest, and the one that this mcprov uses.
const format = 2

// migrations has a folder for each format, whose files lead to it from the one
// before. They run in the order of their names.
//
//go:embed migrations
var migrations embed.FS

// migrationLock is "mcprov" in ASCII.
const migrationLock = 0x6d6370726f76

// ErrNoStore is in the error of OpenExisting for a database without mcprov's tables.
var ErrNoStore = errors.New("the PostgreSQL database holds no store; name the server's with --store")

var errInspecting = errors.New("the database has an earlier format, and was opened only to be read")

func (s *Store) migrate(ctx context.Context) error {
	return retryDeadlock(func() error { return s.writeAny(ctx, migrate) })
}

// retryDeadlock is for a migration, which locks tables that running nodes read in any order.
func retryDeadlock(attempt func() error) (err error) {
	for range 5 {
		err = attempt()
		if err == nil || !strings.Contains(err.Error(), "SQLSTATE 40P01") {
			break
		}
	}
	return err
}

// migrate runs in one transaction, under a lock, so that of the servers which
// start together one does the work and the others find it done.
func migrate(t *tx) error {
	err := t.bulk().exec(fmt.Sprintf(`SELECT pg_advisory_xact_lock(%d)`, int64(migrationLock)))
	if err != nil {
		return err
	}
	var encoding string
	var exists bool
	if err := t.row([]any{&encoding, &exists}, `SELECT current_setting('server_encoding'), to_regclass('mcprov_format') IS NOT NULL`); err != nil {
		return err
	}
	if encoding != "UTF8" {
		return fmt.Errorf("the database's encoding is %s; create it with ENCODING 'UTF8'", encoding)
	}
	if !exists {
		if err := t.exec(`CREATE TABLE IF NOT EXISTS mcprov_format (format integer PRIMARY KEY, applied timestamptz NOT NULL DEFAULT now())`); err != nil {
			return err
		}
	}
	found, err := readFormat(t)
	if err != nil {
		return err
	}
	for next := found + 1; next <= format; next++ {
		if err := migrateTo(t.bulk(), next); err != nil {
			return fmt.Errorf("cannot migrate the database to format %d, and nothing was changed: %w", next, err)
		}
	}
	if found == 1 {
		return completeFormat1(t.bulk())
	}
	return nil
}

func migrateTo(t *tx, next int) error {
	names, err := fs.Glob(migrations, fmt.Sprintf("migrations/%03d/*.sql", next))
	if err != nil {
		return err
	}
	for _, name := range names {
		sql, err := migrations.ReadFile(name)
		if err != nil {
			return err
		}
		if err := t.exec(string(sql)); err != nil {
			return fmt.Errorf("%s: %w", name, err)
		}
	}
	return t.exec(`INSERT INTO mcprov_format VALUES ($1)`, next)
}

// inspect prepares to read a database without changing it.
func (s *Store) inspect(ctx context.Context) error {
	return s.read(ctx, func(t *tx) error {
		if err := requireTables(t); err != nil {
			return err
		}
		found, err := readFormat(t)
		s.inspecting = found < format
		return err
	})
}

func requireTables(t *tx) error {
	var exists bool
	err := t.row([]any{&exists}, `SELECT to_regclass('mcprov_format') IS NOT NULL`)
	if err == nil && !exists {
		return ErrNoStore
	}
	return err
}

// readMigrated runs fn after a migration that is then rolled back. The
// migration's locks hold the data still, as a snapshot would.
func (s *Store) readMigrated(ctx context.Context, fn func(*tx) error) error {
	var t *tx
	err := retryDeadlock(func() (err error) {
		t, err = s.begin(ctx, `BEGIN ISOLATION LEVEL READ COMMITTED READ WRITE`, "")
		if err != nil {
			return err
		}
		err = migrate(t)
		if err != nil {
			t.end()
		}
		return err
	})
	if err != nil {
		return err
	}
	defer t.end()
	return fn(t)
}

func readFormat(t *tx) (found int, err error) {
	err = t.row([]any{&found}, `SELECT coalesce(max(format), 0) FROM mcprov_format`)
	if err == nil && found > format {
		err = fmt.Errorf("the database has format %d, and this mcprov reads formats up to %d; run the newer mcprov that migrated it", found, format)
	}
	return found, err
}
