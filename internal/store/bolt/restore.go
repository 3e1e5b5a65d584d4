package bolt

import (
	"context"
	"errors"
	"fmt"

	"go.etcd.io/bbolt"
	berrors "go.etcd.io/bbolt/errors"

	"mcprov/internal/store"
)

// Folder is a data folder that no server has open. Unlike a Store, it can be
// restored into when its file is damaged or of a newer format.
type Folder string

// HasStore reports whether the folder has a store's file, whole or not.
func (f Folder) HasStore() bool { return f.has(fileName) }

// Restore implements store.Restorer.
func (f Folder) Restore(ctx context.Context, from store.Dumper, replace bool) (err error) {
	s, err := lockStore(string(f))
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, s.Close()) }()
	if !replace && f.HasStore() {
		if err := s.inspect(); err != nil {
			return fmt.Errorf("%w, which cannot be read: %s: %w", store.ErrNotEmpty, s.path(), err)
		}
		if err := errors.Join(s.view(ctx, requireEmpty), s.closeFile(), s.removeInspected()); err != nil {
			return err
		}
	}
	return s.Restore(ctx, from, true)
}

// Restore implements store.Restorer. It builds a new file, so it needs room for both.
func (s *Store) Restore(ctx context.Context, from store.Dumper, replace bool) error {
	s.writing.Lock()
	defer s.writing.Unlock()
	if s.closed {
		return s.explain(berrors.ErrDatabaseNotOpen)
	}
	if s.inspected != "" {
		return errInspecting
	}
	if !replace {
		if err := s.view(ctx, requireEmpty); err != nil {
			return err
		}
	}
	if err := s.draft(func(f *file) error { return fill(ctx, f, from) }); err != nil {
		return err
	}
	// Windows cannot replace a file that is open.
	if err := s.closeFile(); err != nil {
		return err
	}
	return errors.Join(s.adoptDraft(), s.explain(s.open()))
}

func requireEmpty(tx *bbolt.Tx) error {
	h, err := readHeader(tx)
	if err != nil {
		return err
	}
	state, _ := bucket(tx, statesBucket).Cursor().First()
	block, _ := bucket(tx, deliveriesBucket).Cursor().First()
	if h.Version > 0 || state != nil || block != nil {
		return store.ErrNotEmpty
	}
	return nil
}

// fill writes a dump in many small transactions, to bound their memory.
func fill(ctx context.Context, f *file, from store.Dumper) error {
	const recordsPerTransaction = 64
	var waiting []store.Record
	flush := func() error {
		return f.write(func(tx *bbolt.Tx) error {
			for _, r := range waiting {
				if err := writeRecord(tx, r); err != nil {
					return err
				}
			}
			waiting = waiting[:0]
			return ctx.Err()
		})
	}
	err := from.Dump(ctx, func(r store.Record) error {
		switch r := r.(type) {
		case store.DeliveryRun:
			if len(waiting) > 0 {
				if err := flush(); err != nil {
					return err
				}
			}
			return editAll(f.write, r, recording)
		case store.ClaimRun, store.RadioRun, store.Undo:
			waiting = append(waiting, r)
			return flush()
		}
		waiting = append(waiting, r)
		if len(waiting) == recordsPerTransaction {
			return flush()
		}
		return nil
	})
	if err != nil {
		return err
	}
	return flush()
}

func writeRecord(tx *bbolt.Tx, r store.Record) error {
	switch r := r.(type) {
	case store.Header:
		r.Anonymous = 0 // counted as the deliveries are written
		return writeHeader(tx, r)
	case store.Tree:
		return writeTree(tx, r)
	case store.Revision:
		return writeRevision(tx, r)
	case store.Current:
		return writeCurrent(tx, r)
	case store.ClaimRun:
		return changeClaims(tx, store.ClaimChange{Template: r.Template, Put: r.Claims})
	case store.RadioRun:
		return writeRadios(tx, r)
	case store.Rollout:
		return writeRollout(tx, r)
	case store.RolloutLog:
		return writeRolloutLog(tx, r)
	case store.Token:
		return writeToken(tx, r)
	case store.SignIn:
		return writeSignIn(tx, r)
	case store.DMAccount:
		return writeAccount(tx, r)
	case store.AuditEntry:
		return writeAudit(tx, r)
	case store.Undo:
		return writeUndo(tx, r)
	case store.DMState:
		return writeState(tx, r)
	}
	return fmt.Errorf("cannot store a %T", r)
}
