package postgres

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"

	"mcprov/internal/store"
)

// restored lists the tables that a restore empties, in the order that writers lock them.
var restored = []string{
	headers.name, "mcprov_changes", trees.name, revisions.name, documents.name, rollouts.name, claims.name, radios.name, tokens.name, accounts.name, signIns.name,
	audit.name, undos.name, states.name, served.name, deliveries.name, "mcprov_anonymous", rolloutLogs.name,
}

// Database is the URL of a database that is not opened until it is restored into.
type Database string

// Restore implements store.Restorer. If it fails, an empty database stays empty.
func (url Database) Restore(ctx context.Context, from store.Dumper, replace bool) error {
	s, err := open(ctx, string(url), func(s *Store, ctx context.Context) error {
		err := s.migrateExisting(ctx)
		if errors.Is(err, ErrNoStore) {
			return nil
		}
		return err
	})
	if err != nil {
		return err
	}
	return errors.Join(s.Restore(ctx, from, replace), s.Close())
}

// Restore implements store.Restorer. It deletes and does not truncate, so that
// running servers read the old state until the new one is whole. It creates the
// tables of an empty database, in the same transaction.
func (s *Store) Restore(ctx context.Context, from store.Dumper, replace bool) error {
	return s.writeAny(ctx, func(t *tx) error {
		err := requireTables(t)
		if errors.Is(err, ErrNoStore) {
			err = migrate(t)
		}
		if err != nil {
			return err
		}
		if err := t.bulk().exec("LOCK " + join(restored) + " IN EXCLUSIVE MODE"); err != nil {
			return err
		}
		if err := checkFormat(t, nil); err != nil {
			return err
		}
		var used bool
		err = t.row([]any{&used}, `SELECT EXISTS (SELECT FROM mcprov_installation WHERE version > 0)
			OR EXISTS (SELECT FROM mcprov_dm_devices) OR EXISTS (SELECT FROM mcprov_ledger)`)
		if err != nil {
			return err
		}
		if used && !replace {
			return store.ErrNotEmpty
		}
		if err := requireNoFormat1Nodes(t); err != nil {
			return err
		}
		for _, name := range restored {
			if err := t.bulk().exec("DELETE FROM " + name); err != nil {
				return err
			}
		}
		l := loader{t: t}
		if err := from.Dump(ctx, l.add); err != nil {
			return err
		}
		if err := l.flush(); err != nil {
			return err
		}
		return t.bulk().exec("ANALYZE " + join(restored) + "; UPDATE mcprov_installation SET restored = clock_timestamp(); " + notify)
	})
}

// loader gathers records of one table until they make a page.
type loader struct {
	t       *tx
	table   string
	waiting []store.Record
	write   func() error
}

func (l *loader) flush() error {
	if len(l.waiting) == 0 {
		return nil
	}
	err := l.write()
	l.waiting = l.waiting[:0]
	return err
}

func gather[T store.Record](l *loader, tb table[T], r T) error {
	if l.table != tb.name || len(l.waiting) == tb.page {
		if err := l.flush(); err != nil {
			return err
		}
		l.table, l.write = tb.name, func() error {
			page := make([]T, len(l.waiting))
			for i, r := range l.waiting {
				page[i] = r.(T)
			}
			return tb.copy(l.t.bulk(), tb.name, page)
		}
	}
	l.waiting = append(l.waiting, r)
	return nil
}

func (l *loader) add(r store.Record) error {
	switch r := r.(type) {
	case store.Header:
		return headers.copy(l.t, headers.name, []header{{Header: r, stamp: rand.Int64()}})
	case store.Tree:
		return gather(l, trees, r)
	case store.Revision:
		return gather(l, revisions, r)
	case store.Current:
		return gather(l, documents, r)
	case store.ClaimRun:
		return eachClaimPage(l.t, r.Template, r.Claims, func(t *tx, rows ...claimRow) error { return claims.copy(t, claims.name, rows) })
	case store.RadioRun:
		return radios.copy(l.t.bulk(), radios.name, r)
	case store.Rollout:
		return gather(l, rollouts, r)
	case store.RolloutLog:
		return gather(l, rolloutLogs, r)
	case store.Token:
		return gather(l, tokens, r)
	case store.SignIn:
		return gather(l, signIns, r)
	case store.DMAccount:
		return gather(l, accounts, r)
	case store.AuditEntry:
		return gather(l, audit, r)
	case store.Undo:
		return gather(l, undos, r)
	case store.DMState:
		return gather(l, states, r)
	case store.DeliveryRun:
		rows, err := putServed(l.t, r)
		if err != nil {
			return err
		}
		return deliveries.copy(l.t, deliveries.name, rows)
	}
	return fmt.Errorf("cannot store a %T", r)
}
