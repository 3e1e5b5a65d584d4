package bolt

import (
	"context"
	"errors"
	"fmt"
	"os"

	"go.etcd.io/bbolt"

	"mcprov/internal/store"
	"mcprov/internal/store/codec"
	"mcprov/internal/store/invariant"
)

// Dump implements store.Dumper.
func (s *Store) Dump(ctx context.Context, visit func(store.Record) error) error {
	return s.dump(ctx, func(r store.Record) error {
		if loss, isLoss := r.(store.Loss); isLoss {
			return fmt.Errorf("%w (%w)", damaged("it cannot give %s", loss.What), store.ErrSalvageable)
		}
		return visit(r)
	})
}

func (s *Store) dump(ctx context.Context, visit func(store.Record) error) error {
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
		dumpTrees,
		dumpRevisions,
		dumpBucket(documentsBucket, codec.Current),
		dumpBucket(claimsBucket, codec.ClaimRun),
		dumpBucket(tokensBucket, codec.Token),
		dumpBucket(accountsBucket, codec.DMAccount),
		dumpHistory(auditBucket, codec.AuditEntry, auditEntryAt),
		dumpUndo,
		dumpHistory(statesBucket, codec.DMState, dmStateAt),
		dumpDeliveries,
		dumpRadios,
		dumpBucket(rolloutsBucket, codec.Rollout),
		dumpHistory(rolloutLogsBucket, codec.RolloutLog, rolloutLogAt),
		dumpBucket(signInsBucket, codec.SignIn),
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
