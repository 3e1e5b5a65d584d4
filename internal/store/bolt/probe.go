package bolt

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"

	"go.etcd.io/bbolt"

	"mcprov/internal/store"
	"mcprov/internal/store/codec"
)

// maxProbe bounds the room that a probe asks of the disk.
const maxProbe = 16 << 20

var probeKey = []byte("probe")

// Probe implements store.Config. After a write has failed it writes as much as
// that one did, since on a full disk a smaller one still fits into free pages.
func (s *Store) Probe(ctx context.Context, version uint64) error {
	f := s.file.Load()
	size := min(f.refused.Load(), maxProbe)
	err := s.update(ctx, func(tx *bbolt.Tx) error {
		h, err := readHeader(tx)
		if err != nil {
			return err
		}
		if h.Version != version {
			return store.ErrStale
		}
		if size == 0 {
			return bucket(tx, metaBucket).Delete(probeKey) // one that a crash left
		}
		return put(tx, metaBucket, probeKey, codec.Bytes, make([]byte, size))
	})
	if err != nil || size == 0 {
		return err
	}
	f.refused.Store(0)
	return s.update(ctx, func(tx *bbolt.Tx) error { return bucket(tx, metaBucket).Delete(probeKey) })
}

var (
	errFileGone    = errors.New("was deleted or replaced while the server ran; put it back, or take a backup through this server and restore that")
	errOverwritten = errors.New("was overwritten with an older copy while the server ran, and the later changes are lost; restore a backup, or restart the server to go on from that copy")
)

// requireInPlace fails unless the open file is the one that the next start would
// open, and is whole. The system goes on taking writes to one that is neither.
func (f *file) requireInPlace(used int64) error {
	now, err := os.Stat(f.db.Path())
	switch {
	case errors.Is(err, fs.ErrNotExist), err == nil && !os.SameFile(now, f.opened):
		return fmt.Errorf("%w: %s %w", store.ErrUnavailable, f.db.Path(), errFileGone)
	case err != nil:
		return unavailable(err)
	case now.Size() < used:
		return damaged("it is cut short")
	}
	return nil
}
