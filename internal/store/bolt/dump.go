package bolt

import (
	"context"
	"encoding/binary"
	"errors"
	"os"

	"go.etcd.io/bbolt"

	"mcprov/internal/store"
	"mcprov/internal/store/codec"
	"mcprov/internal/store/invariant"
)

// Dump implements store.Dumper.
func (s *Store) Dump(ctx context.Context, visit func(store.Record) error) error {
	read := func(tx *bbolt.Tx) error {
		return dump(tx, func(r store.Record) error {
			if err := ctx.Err(); err != nil {
				return err
			}
			return visit(r)
		})
	}
	if s.file.Load().growsInPlace {
		return s.view(ctx, read)
	}
	return s.viewCopy(ctx, read)
}

// viewCopy reads a copy of the file, so that a writer that needs a larger
// memory map waits only for the copying.
func (s *Store) viewCopy(ctx context.Context, read func(*bbolt.Tx) error) error {
	spool, err := os.CreateTemp(s.dir, copyNames)
	if err != nil {
		return unavailable(err)
	}
	defer os.Remove(spool.Name())
	err = s.view(ctx, func(tx *bbolt.Tx) error {
		_, err := tx.WriteTo(spool)
		return unavailable(err)
	})
	err = errors.Join(err, spool.Close())
	if err != nil {
		return err
	}
	db, err := bbolt.Open(spool.Name(), 0o600, &bbolt.Options{ReadOnly: true})
	if err != nil {
		return unavailable(err)
	}
	f := &file{db: db}
	return errors.Join(s.explain(f.view(read)), f.close())
}

type dumpStep func(tx *bbolt.Tx, visit func(store.Record) error) error

func dump(tx *bbolt.Tx, visit func(store.Record) error) error {
	h, err := readHeader(tx)
	if err != nil {
		return err
	}
	if err := visit(h); err != nil {
		return err
	}
	for _, step := range []dumpStep{
		dumpBucket(treesBucket, codec.Tree),
		dumpRevisions,
		dumpBucket(documentsBucket, codec.Current),
		dumpBucket(claimsBucket, codec.ClaimRun),
		dumpBucket(tokensBucket, codec.Token),
		dumpBucket(accountsBucket, codec.DMAccount),
		dumpBucket(auditBucket, codec.AuditEntry),
		dumpUndo,
		dumpBucket(statesBucket, codec.DMState),
		dumpDeliveries,
	} {
		if err := step(tx, visit); err != nil {
			return err
		}
	}
	return nil
}

func dumpBucket[T store.Record](name string, layout func(*codec.Coder, *T)) dumpStep {
	return func(tx *bbolt.Tx, visit func(store.Record) error) error {
		return each(tx, name, nil, layout, func(v T) error { return visit(v) })
	}
}

func dumpRevisions(tx *bbolt.Tx, visit func(store.Record) error) error {
	return each(tx, revisionsBucket, nil, codec.RevisionHead, func(head store.Revision) error {
		r, err := readWholeRevision(tx, head.Key, head.Number)
		if err != nil {
			return required(err, "a revision of "+head.Key.String())
		}
		return visit(r)
	})
}

func dumpUndo(tx *bbolt.Tx, visit func(store.Record) error) error {
	c := bucket(tx, undoBucket).Cursor()
	for key, _ := c.First(); key != nil; {
		version := binary.BigEndian.Uint64(key)
		data, err := readUndo(tx, version)
		if err != nil {
			return required(err, "an undo record")
		}
		if err := visit(store.Undo{Version: version, Data: data}); err != nil {
			return err
		}
		key, _ = c.Seek(append(numberKey(version), lastBlock))
	}
	return nil
}

func dumpDeliveries(tx *bbolt.Tx, visit func(store.Record) error) (err error) {
	var u unpacker
	var run store.DeliveryRun
	for from := []byte{0}; from != nil && err == nil; {
		run, from, err = u.readRun(tx, run[:0], from, runLength)
		if len(run) > 0 {
			err = visit(run)
		}
	}
	return err
}

// Check implements store.Store. Writers wait while it reads the pages, but not
// while it compares the records.
func (s *Store) Check(ctx context.Context) ([]string, error) {
	problems, err := s.checkFile()
	if err == nil && len(problems) == 0 {
		problems, err = invariant.Check(ctx, s)
	}
	if errors.Is(err, ErrDamaged) {
		return append(problems, err.Error()), nil
	}
	return problems, err
}

func (s *Store) checkFile() (problems []string, err error) {
	s.writing.Lock()
	defer s.writing.Unlock()
	if err := checkPages(s.path()); err != nil {
		return nil, s.explain(err)
	}
	err = s.view(context.Background(), func(tx *bbolt.Tx) error {
		for problem := range tx.Check() {
			problems = append(problems, s.path()+" is damaged: "+problem.Error())
		}
		return each(tx, numbersBucket, nil, codec.Uint, func(n uint64) error {
			served, err := get(tx, servedBucket, numberKey(n), codec.Served)
			if err != nil {
				return required(err, "a numbered revision")
			}
			if back, err := get(tx, numbersBucket, codec.Append(nil, codec.Served, served), codec.Uint); err != nil || back != n {
				return damaged("buckets %q and %q disagree on number %d", servedBucket, numbersBucket, n)
			}
			return nil
		})
	})
	return problems, err
}
