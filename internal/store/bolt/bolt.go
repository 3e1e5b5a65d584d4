// Package bolt is the store in one bbolt file, for one server.
package bolt

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"sync"
	"sync/atomic"

	"go.etcd.io/bbolt"

	"mcprov/internal/store"
	"mcprov/internal/store/codec"
)

const (
	fileName = "mcprov.db"
	// draftName is a file being built, which takes fileName's place once it is whole.
	draftName = "mcprov.db.new"
	// copyNames are the copies that long reads use where the file cannot grow
	// beside them, and that Inspect migrates into.
	copyNames = "mcprov.db.copy-*"

	format = 2
	// pageSize is four times the usual, since a batch of deliveries costs one
	// system call for each page.
	pageSize = 16 << 10
)

// ErrDamaged is in the error when the file is not as it was written.
var ErrDamaged = errors.New("the store is damaged")

// Store is a store.Store in a folder.
type Store struct {
	dir  string
	lock io.Closer
	file atomic.Pointer[file]
	// inspected, unless "", is the migrated copy that is open in place of the store's file.
	inspected string

	// writing is held to write, and to swap or close the file.
	writing sync.Mutex
	closed  bool

	dmQueue dmQueue
}

var _ store.Store = (*Store)(nil)

// Open opens the store in a folder, and creates both if they are missing. It
// migrates a file of an earlier format, and refuses a folder that has lost its file.
func Open(dir string) (*Store, error) {
	s, err := lockStore(dir)
	if err != nil {
		return nil, err
	}
	if Folder(dir).HasStore() {
		err = s.open()
	} else {
		err = s.createEmpty()
	}
	if errors.Is(err, errFormat1) {
		err = s.create(s.copyFormat1)
	}
	if err == nil {
		err = Folder(dir).markUsed()
	}
	if err != nil {
		return nil, errors.Join(s.explain(err), s.Close())
	}
	return s, nil
}

func (s *Store) createEmpty() error {
	if err := Folder(s.dir).requireUnused(); err != nil {
		return err
	}
	return s.create(func(*file) error { return nil })
}

// create builds a file, puts it in the store's place and opens it.
func (s *Store) create(fill func(*file) error) error {
	if err := s.draft(fill); err != nil {
		return err
	}
	if err := s.adoptDraft(); err != nil {
		return err
	}
	return s.open()
}

// lockStore returns a Store that has its folder to itself and no file open.
func lockStore(dir string) (*Store, error) {
	if err := os.MkdirAll(dir, 0o700); err != nil {
		return nil, fmt.Errorf("cannot create the data folder: %w", err)
	}
	if err := Folder(dir).markIfUnused(); err != nil {
		return nil, fmt.Errorf("cannot write to the data folder: %w", err)
	}
	lock, err := lockFolder(dir)
	if err != nil {
		return nil, err
	}
	// What a crash left behind only takes room.
	copies, _ := fs.Glob(os.DirFS(dir), copyNames)
	for _, name := range append(copies, draftName) {
		_ = os.Remove(filepath.Join(dir, name))
	}
	return &Store{dir: dir, lock: lock}, nil
}

func (s *Store) path() string { return filepath.Join(s.dir, fileName) }

func (s *Store) open() error {
	path := cmp.Or(s.inspected, s.path())
	if err := checkPages(path); err != nil {
		return err
	}
	f, err := openFile(path)
	if err != nil {
		return fmt.Errorf("cannot open %s: %w", path, err)
	}
	if err := f.view(s.checkFormat); err != nil {
		return errors.Join(err, f.close())
	}
	s.file.Store(f)
	return nil
}

func (s *Store) checkFormat(tx *bbolt.Tx) error {
	if tx.Bucket([]byte(metaBucket)) == nil {
		return damaged("it is a bbolt file, but not one of mcprov's")
	}
	found, err := get(tx, metaBucket, formatKey, codec.Uint)
	if err != nil {
		return required(err, "its format version")
	}
	if found > format {
		return fmt.Errorf("%s has format %d, and this mcprov reads formats up to %d; run the newer mcprov that wrote it", s.path(), found, format)
	}
	if found == 1 {
		return errFormat1
	}
	for _, name := range buckets {
		if tx.Bucket([]byte(name)) == nil {
			return damaged("its bucket %q is missing", name)
		}
	}
	_, err = readHeader(tx)
	return err
}

// draft builds a new store beside the real one. So a crash never leaves half a
// store, and an empty file is always damage.
func (s *Store) draft(fill func(*file) error) (err error) {
	path := filepath.Join(s.dir, draftName)
	defer func() {
		if err != nil {
			_ = os.Remove(path)
		}
	}()
	f, err := openFile(path)
	if err != nil {
		return unavailable(err)
	}
	f.db.NoSync = true
	err = f.write(createBuckets)
	if err == nil {
		err = fill(f)
	}
	if err == nil {
		err = unavailable(f.db.Sync())
	}
	return errors.Join(err, f.close())
}

func (s *Store) adoptDraft() error {
	if err := os.Rename(filepath.Join(s.dir, draftName), s.path()); err != nil {
		return unavailable(err)
	}
	return errors.Join(Folder(s.dir).markUsed(), syncFolder(s.dir))
}

// Close waits for reads and writes under way, and frees the folder.
func (s *Store) Close() error {
	s.writing.Lock()
	defer s.writing.Unlock()
	if s.closed {
		return nil
	}
	s.closed = true
	return errors.Join(s.closeFile(), s.removeInspected(), s.lock.Close())
}

func (s *Store) closeFile() error {
	if f := s.file.Load(); f != nil {
		return f.close()
	}
	return nil
}
