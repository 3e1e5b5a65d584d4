package postgres

import (
	_ "embed"
	"errors"
	"fmt"
)

//go:embed migrations/001.sql
var migration1 string

// migrations[n] leads from format n to the next.
var migrations = []string{migration1}

// migrationLock is "mcprov" in ASCII.
const migrationLock = 0x6d6370726f76

// migrate runs in one transaction, under a lock, so that of the servers which
// start together one does the work and the others find it done.
func migrate(tx *tx) error {
	bulk := tx.bulk()
	err := bulk.exec(fmt.Sprintf(`SELECT pg_advisory_xact_lock(%d)`, int64(migrationLock)))
	if err != nil {
		return err
	}
	var encoding string
	var exists bool
	if err := tx.row([]any{&encoding, &exists}, `SELECT current_setting('server_encoding'), to_regclass('mcprov_format') IS NOT NULL`); err != nil {
		return err
	}
	if encoding != "UTF8" {
		return fmt.Errorf("the database's encoding is %s; create it with ENCODING 'UTF8'", encoding)
	}
	if !exists {
		if err := tx.exec(`CREATE TABLE IF NOT EXISTS mcprov_format (format integer PRIMARY KEY, applied timestamptz NOT NULL DEFAULT now())`); err != nil {
			return err
		}
	}
	format, err := readFormat(tx)
	for ; err == nil && format < len(migrations); format++ {
		if err = bulk.exec(migrations[format]); err == nil {
			err = tx.exec(`INSERT INTO mcprov_format VALUES ($1)`, format+1)
		}
	}
	return err
}

// ErrNoStore is in the error of OpenExisting for a database without mcprov's tables.
var ErrNoStore = errors.New("the PostgreSQL database holds no store; name the server's with --store")

func migrateExisting(tx *tx) error {
	var exists bool
	if err := tx.row([]any{&exists}, `SELECT to_regclass('mcprov_format') IS NOT NULL`); err != nil {
		return err
	} else if !exists {
		return ErrNoStore
	}
	return migrate(tx)
}

func readFormat(tx *tx) (format int, err error) {
	err = tx.row([]any{&format}, `SELECT coalesce(max(format), 0) FROM mcprov_format`)
	if err == nil && format > len(migrations) {
		err = fmt.Errorf("the database has format %d, and this mcprov reads formats up to %d; run the newer mcprov that migrated it", format, len(migrations))
	}
	return format, err
}
