package bolt

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
)

// A folder that has a lock file has had a store, unless unusedName says otherwise.
// That file comes before the lock and goes once there is a store, so that a crash
// during the first start does not look like a loss.
const (
	lockName   = "mcprov.lock"
	unusedName = "mcprov.unused"
)

// ErrFileMissing is in the error for a folder that has had a store and has lost its file.
var ErrFileMissing = errors.New("is missing from a data folder that has been used")

func (f Folder) has(name string) bool {
	_, err := os.Stat(filepath.Join(string(f), name))
	return !errors.Is(err, fs.ErrNotExist)
}

func (f Folder) markIfUnused() error {
	if f.has(lockName) || f.HasStore() {
		return nil
	}
	return os.WriteFile(filepath.Join(string(f), unusedName), nil, 0o600)
}

func (f Folder) markUsed() error {
	err := os.Remove(filepath.Join(string(f), unusedName))
	if errors.Is(err, fs.ErrNotExist) {
		return nil
	}
	return err
}

func (f Folder) requireUnused() error {
	if f.has(unusedName) {
		return nil
	}
	return fmt.Errorf("%s %w; put it back or restore a backup; to start afresh, empty the folder", filepath.Join(string(f), fileName), ErrFileMissing)
}
