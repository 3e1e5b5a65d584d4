package bolt

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"runtime"
	"runtime/debug"
	"strconv"
	"sync/atomic"
	"syscall"
	"time"

	"go.etcd.io/bbolt"

	"mcprov/internal/store"
)

// file is an open bbolt file.
type file struct {
	db *bbolt.DB
	// growsInPlace is set if the file can grow without a new memory map, which would
	// have to wait for every reader.
	growsInPlace bool
	// stuck is set once bbolt has panicked with a lock held.
	stuck atomic.Bool
	// opened tells this file from another that takes its name.
	opened fs.FileInfo
	// committed is the ID of the last write transaction, and used the size that the file had before it.
	committed, used atomic.Int64
	// refused is the size of the first write that the disk did not take, until a
	// probe of that size or a change has gone through.
	refused atomic.Int64
}

func openFile(path string) (*file, error) {
	options := bbolt.Options{PageSize: pageSize, FreelistType: bbolt.FreelistMapType, NoStatistics: true, Timeout: time.Second}
	// Address space is free, except on Windows, where the file grows to the size of its map.
	if runtime.GOOS != "windows" && strconv.IntSize == 64 {
		options.InitialMmapSize = min(64<<30, 1<<(strconv.IntSize-2))
	}
	db, err := bbolt.Open(path, 0o600, &options)
	if errors.Is(err, syscall.ENOMEM) {
		options.InitialMmapSize = 0
		db, err = bbolt.Open(path, 0o600, &options)
	}
	if err != nil {
		return nil, err
	}
	db.AllocSize = 1 << 20
	opened, err := os.Stat(path)
	if err != nil {
		return nil, errors.Join(err, db.Close())
	}
	return &file{db: db, growsInPlace: options.InitialMmapSize > 0, opened: opened}, nil
}

func (f *file) close() error {
	if f.stuck.Load() {
		return nil
	}
	return f.db.Close()
}

// run calls fn in a transaction. It turns into errors the panics and memory
// faults by which bbolt meets a file that was damaged after it was opened, or a
// disk that cannot be read.
func (f *file) run(writable bool, fn func(*bbolt.Tx) error) (err error) {
	if f.stuck.Load() {
		return damaged("its header cannot be read")
	}
	var tx *bbolt.Tx
	defer debug.SetPanicOnFault(debug.SetPanicOnFault(true))
	defer func() {
		if cause := recover(); cause != nil {
			err = cmp.Or(f.requireInPlace(f.used.Load()), damaged("a page cannot be read (%v)", cause))
			if tx == nil {
				f.stuck.Store(true)
			}
		}
		if tx != nil {
			_ = tx.Rollback() // fails only after a Commit
		}
	}()
	tx, err = f.db.Begin(writable)
	if err != nil {
		return err
	}
	return fn(tx)
}

func (f *file) view(fn func(*bbolt.Tx) error) error { return f.run(false, fn) }

// write commits what fn does, and says of a failed commit whether it may have happened.
func (f *file) write(fn func(*bbolt.Tx) error) error {
	return f.run(true, func(tx *bbolt.Tx) error {
		used := tx.Size()
		if err := f.requireInPlace(used); err != nil {
			return err
		}
		id := tx.ID()
		if int64(id) <= f.committed.Load() {
			return fmt.Errorf("%w: %s %w", store.ErrUnavailable, f.db.Path(), errOverwritten)
		}
		f.used.Store(used)
		if err := fn(tx); err != nil {
			return err
		}
		failure := tx.Commit()
		if failure == nil {
			f.committed.Store(int64(id))
			if err := f.requireInPlace(used); err != nil {
				return fmt.Errorf("%w: %w", store.ErrOutcomeUnknown, err)
			}
			return nil
		}
		stats := tx.Stats()
		f.refused.CompareAndSwap(0, stats.GetPageAlloc())
		err := unavailable(failure)
		_ = f.view(func(after *bbolt.Tx) error {
			if after.ID() == id {
				err = fmt.Errorf("%w: the disk did not confirm it: %w", store.ErrOutcomeUnknown, failure)
			}
			return nil
		})
		return err
	})
}
