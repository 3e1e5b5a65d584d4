package server

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"

	"mcprov/internal/catalog"
	"mcprov/internal/provision"
	"mcprov/internal/store"
	"mcprov/internal/store/archive"
	"mcprov/internal/store/bolt"
	"mcprov/internal/store/postgres"
)

// Storage says where an installation lives.
type Storage struct {
	Dir string // the data folder: bbolt's file or a database's snapshot, and the first token
	URL string // a PostgreSQL database, or "" for bbolt
}

// String never shows the URL, which may hold a password.
func (s Storage) String() string {
	if s.URL != "" {
		return "the PostgreSQL database"
	}
	return "the data folder " + s.Dir
}

// SnapshotFile is where a node of a database keeps its last snapshot.
func (s Storage) SnapshotFile() string { return filepath.Join(s.Dir, "mcprov.snapshot") }

func (s Storage) hasSnapshot() bool {
	_, err := os.Stat(s.SnapshotFile())
	return err == nil
}

// Open opens the store for a server. It creates one only if the data folder has not been used.
func (s Storage) Open(ctx context.Context) (store.Store, error) {
	switch {
	case s.URL != "" && s.hasSnapshot():
		return postgres.Resume(ctx, s.URL)
	case s.URL != "":
		return postgres.Open(ctx, s.URL)
	case s.isNewFolder() && s.hasSnapshot():
		return nil, fmt.Errorf("%s is that of a node of a PostgreSQL database; name that with --store, or to start afresh empty the folder", s)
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

// Restore puts a backup in place of the store, even of a file that is damaged. A dry
// run verifies the backup, and that the store may be replaced. Neither a dry run nor a
// restore that is refused creates or migrates anything.
func (s Storage) Restore(ctx context.Context, backup io.ReadSeeker, replace, dryRun bool) (*provision.BackupInfo, error) {
	// What cannot be read may still be replaced. Without replace, a folder says why not.
	known, err := s.known(ctx)
	switch {
	case replace, s.URL == "" && !dryRun:
	case err != nil:
		return nil, err
	case known != nil && known.Version > 0:
		return provision.DescribeBackup(archive.Summary{}, store.ErrNotEmpty)
	}
	var into store.Restorer
	switch {
	case dryRun:
	case s.URL == "":
		into = bolt.Folder(s.Dir)
	default:
		into = postgres.Database(s.URL)
	}
	return provision.RestoreInto(ctx, backup, into, replace, known)
}

// NoteRestore adds a restore that has been made, and its reason, to the restored audit trail.
func (s Storage) NoteRestore(ctx context.Context, info *provision.BackupInfo, actor, reason string) error {
	st, err := s.Open(ctx)
	if err == nil {
		err = errors.Join(provision.NoteRestore(ctx, st, info, actor, reason), st.Close())
	}
	if err != nil {
		return fmt.Errorf("the backup is restored, but its reason is not in the audit trail: %w", err)
	}
	return nil
}

// known returns what a restore would replace, or nil if there is no store.
func (s Storage) known(ctx context.Context) (*catalog.Snapshot, error) {
	if s.isNewFolder() {
		return nil, nil
	}
	st, err := s.OpenExisting(ctx)
	if errors.Is(err, postgres.ErrNoStore) {
		return nil, nil
	}
	if err != nil {
		return nil, err
	}
	known, err := catalog.ReadAccess(ctx, st)
	return known, errors.Join(err, st.Close())
}
