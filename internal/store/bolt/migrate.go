package bolt

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"go.etcd.io/bbolt"

	"mcprov/internal/store"
	"mcprov/internal/store/format1"
)

// A migration copies every record into a draft. The file itself is only read,
// until the draft takes its place by one rename.

var (
	errFormat1    = errors.New("the file has format 1")
	errInspecting = errors.New("the store has an earlier format, and was opened only to be read")
)

// Inspect opens an existing store to be read. A file of an earlier format stays
// as it is, so that the release which wrote it can still open it.
func Inspect(dir string) (*Store, error) {
	s, err := lockStore(dir)
	if err != nil {
		return nil, err
	}
	if err := s.inspect(); err != nil {
		return nil, errors.Join(s.explain(err), s.Close())
	}
	return s, nil
}

// inspect opens the file, or a migrated copy of it.
func (s *Store) inspect() error {
	err := s.open()
	if !errors.Is(err, errFormat1) {
		return err
	}
	if err := s.draft(s.copyFormat1); err != nil {
		return err
	}
	path := filepath.Join(s.dir, strings.Replace(copyNames, "*", "migrated", 1))
	if err := os.Rename(filepath.Join(s.dir, draftName), path); err != nil {
		return unavailable(err)
	}
	s.inspected = path
	return s.open()
}

func (s *Store) removeInspected() error {
	path := s.inspected
	if path == "" {
		return nil
	}
	s.inspected = ""
	return os.Remove(path)
}

// copyFormat1 fills a draft from the store's file.
func (s *Store) copyFormat1(draft *file) error {
	db, err := bbolt.Open(s.path(), 0o600, &bbolt.Options{ReadOnly: true})
	if err != nil {
		return unavailable(err)
	}
	old := format1File{&file{db: db}}
	if err := errors.Join(fill(context.Background(), draft, old), old.close()); err != nil {
		return fmt.Errorf("cannot migrate from format 1, and nothing was changed: %w", err)
	}
	return nil
}

type format1File struct{ *file }

func (f format1File) Dump(_ context.Context, visit func(store.Record) error) error {
	return f.view(func(tx *bbolt.Tx) error { return dumpFormat1(tx, format1.Upgrade(visit)) })
}
