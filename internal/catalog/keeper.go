package catalog

import (
	"bufio"
	"context"
	"errors"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"time"

	"go.uber.org/zap"

	"mcprov/internal/store"
)

const (
	// keepInterval is how often the file's time is renewed, and a failed save is tried again.
	keepInterval = 5 * time.Second
	// maxWaitingSteps bounds the snapshots that a slow disk keeps in memory.
	maxWaitingSteps = 1000
	// The file is written anew when its changes outweigh its whole state by minRewrite
	// bytes, so that the cost of that is spread over as many bytes of changes.
	minRewrite = 1 << 20
)

// keeper keeps each published snapshot in a file, in the background. It adds a
// change to the file's end, and puts a whole state in place by a rename.
type keeper struct {
	path string
	link *link
	log  *zap.Logger
	wake chan struct{}

	mu     sync.Mutex
	latest *Snapshot
	// steps lead from the file's end to latest, unless rewrite is set.
	steps   []step
	rewrite bool

	// These are run's own.
	file      *os.File
	wholeSize int64
}

type step struct {
	previous, next *Snapshot
	change         *store.Change
}

func newKeeper(path string, link *link, log *zap.Logger) *keeper {
	return &keeper{path: path, link: link, log: log, wake: make(chan struct{}, 1), rewrite: true}
}

// add never waits for the disk.
func (k *keeper) add(previous, next *Snapshot, change *store.Change) {
	if next.ServerKey == nil {
		return // it is no installation's yet
	}
	k.mu.Lock()
	defer k.mu.Unlock()
	k.latest = next
	k.rewrite = k.rewrite || previous.Epoch != next.Epoch || len(k.steps) == maxWaitingSteps
	if k.rewrite {
		k.steps = nil
	} else {
		k.steps = append(k.steps, step{previous, next, change})
	}
	select {
	case k.wake <- struct{}{}:
	default: // it has been woken already
	}
}

func (k *keeper) run(ctx context.Context) {
	ticker := time.NewTicker(keepInterval)
	defer ticker.Stop()
	defer k.closeFile()
	wake := k.wake
	for ctx.Err() == nil {
		select {
		case <-ctx.Done():
		case <-wake:
		case <-ticker.C:
		}
		err := k.save()
		wasFailing := k.link.saved(err)
		wake = k.wake
		if err == nil {
			continue
		}
		wake = nil // each attempt now writes everything, so changes must not set the pace
		k.closeFile()
		if !wasFailing {
			k.log.Error("cannot keep the snapshot, so this node could not start without the database; give it a data folder that can be written", zap.Error(err))
		}
	}
	k.link.saved(k.save())
}

func (k *keeper) closeFile() {
	if k.file != nil {
		_ = k.file.Close() // all that counts has been synced
		k.file = nil
	}
}

// save brings the file up to the latest snapshot, and gives it the time when that was in step.
func (k *keeper) save() error {
	inStep := k.link.lastInStep()
	k.mu.Lock()
	latest, steps, rewrite := k.latest, k.steps, k.rewrite
	if latest != nil {
		k.steps, k.rewrite = nil, false
	}
	k.mu.Unlock()
	if latest == nil {
		return nil
	}
	var err error
	if rewrite || !k.mayAppend() {
		err = k.replaceFile(latest, inStep)
	} else {
		err = k.appendSteps(steps, inStep)
	}
	if err != nil {
		return err
	}
	return os.Chtimes(k.path, time.Time{}, inStep)
}

// mayAppend reports whether the file is still the one that this node wrote, and not too long.
func (k *keeper) mayAppend() bool {
	if k.file == nil {
		return false
	}
	ours, err := k.file.Stat()
	if err != nil {
		return false
	}
	named, err := os.Stat(k.path)
	return err == nil && os.SameFile(ours, named) && ours.Size() < 2*k.wholeSize+minRewrite
}

func (k *keeper) appendSteps(steps []step, inStep time.Time) error {
	if len(steps) == 0 {
		return nil
	}
	for _, s := range steps {
		p := piece{Ends: true, Change: *s.change, Restored: s.next.restored, InStep: inStep}
		if s.change.AltersDocuments() {
			p.Trees = s.next.treesBeyond(s.previous)
		}
		if s.change.Audit != nil {
			p.Trail = trail{brief(*s.change.Audit)}
		}
		if err := writePiece(k.file, p); err != nil {
			return err
		}
	}
	return k.file.Sync()
}

func (k *keeper) replaceFile(sn *Snapshot, inStep time.Time) error {
	k.closeFile()
	dir, prefix := filepath.Dir(k.path), filepath.Base(k.path)+".new-"
	if err := os.MkdirAll(dir, 0o700); err != nil {
		return err
	}
	removeAbandoned(dir, prefix)
	draft, err := os.CreateTemp(dir, prefix) // with mode 0600
	if err != nil {
		return err
	}
	defer os.Remove(draft.Name())
	w := bufio.NewWriter(draft)
	if err := errors.Join(writeWhole(w, sn, inStep), w.Flush(), draft.Sync()); err != nil {
		return errors.Join(err, draft.Close())
	}
	written, err := draft.Stat()
	// Windows cannot rename a file that is open.
	if err := errors.Join(err, draft.Close()); err != nil {
		return err
	}
	if err := os.Rename(draft.Name(), k.path); err != nil {
		return err
	}
	syncFolder(dir)
	k.wholeSize = written.Size()
	k.file, err = os.OpenFile(k.path, os.O_WRONLY|os.O_APPEND, 0)
	if err != nil {
		return err
	}
	// Another node with the same folder may have put its own file there meanwhile.
	opened, err := k.file.Stat()
	if err != nil || !os.SameFile(opened, written) {
		k.closeFile()
	}
	return err
}

// removeAbandoned removes the drafts that crashes left.
func removeAbandoned(dir, prefix string) {
	entries, _ := os.ReadDir(dir)
	for _, entry := range entries {
		info, err := entry.Info()
		if err == nil && strings.HasPrefix(entry.Name(), prefix) && time.Since(info.ModTime()) > time.Minute {
			_ = os.Remove(filepath.Join(dir, entry.Name())) // it only takes room
		}
	}
}

// syncFolder makes a rename durable, on systems that can. Without it the earlier file stays whole.
func syncFolder(dir string) {
	if folder, err := os.Open(dir); err == nil {
		_ = errors.Join(folder.Sync(), folder.Close())
	}
}
