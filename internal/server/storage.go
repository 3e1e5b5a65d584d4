package server

import (
	"context"
	"errors"
	"fmt"
	"io"

	"mcprov/internal/store"
	"mcprov/internal/store/archive"
	"mcprov/internal/store/bolt"
	"mcprov/internal/store/postgres"
)

// Storage says where an installation lives.
type Storage struct {
	Dir string // the data folder: bbolt's file, and the first token
	URL string // a PostgreSQL database, or "" for bbolt
}

// String never shows the URL, which may hold a password.
func (s Storage) String() string {
	if s.URL != "" {
		return "the PostgreSQL database"
	}
	return "the data folder " + s.Dir
}

// Open opens the store, and creates it if it is new.
func (s Storage) Open(ctx context.Context) (store.Store, error) {
	if s.URL != "" {
		return postgres.Open(ctx, s.URL)
	}
	return bolt.Open(s.Dir)
}

// OpenExisting is Open for a command that only reads. It does not migrate the
// store, nor take a mistyped folder or database for an empty one.
func (s Storage) OpenExisting(ctx context.Context) (store.Store, error) {
	if s.URL != "" {
		return postgres.OpenExisting(ctx, s.URL)
	} else if s.isNewFolder() {
		return nil, fmt.Errorf("%s holds no store; name the server's with --data", s)
	}
	return bolt.Inspect(s.Dir)
}

func (s Storage) isNewFolder() bool { return s.URL == "" && !bolt.Folder(s.Dir).HasStore() }

// Restore puts a backup in place of the store, even of a file that is damaged.
// A dry run verifies the backup, and that the store may be replaced.
func (s Storage) Restore(ctx context.Context, backup io.ReadSeeker, replace, dryRun bool) (_ archive.Summary, err error) {
	switch {
	case dryRun && (replace || s.isNewFolder()):
		return archive.Verify(backup)
	case !dryRun && s.URL == "":
		return archive.Restore(ctx, backup, bolt.Folder(s.Dir), replace)
	}
	open := s.Open
	if dryRun {
		open = s.OpenExisting
	}
	st, err := open(ctx)
	if errors.Is(err, postgres.ErrNoStore) {
		return archive.Verify(backup)
	} else if err != nil {
		return archive.Summary{}, err
	}
	defer func() { err = errors.Join(err, st.Close()) }()
	if !dryRun {
		return archive.Restore(ctx, backup, st, replace)
	}
	state, err := st.Load(ctx)
	if err != nil {
		return archive.Summary{}, err
	} else if state.Version > 0 {
		return archive.Summary{}, store.ErrNotEmpty
	}
	return archive.Verify(backup)
}
