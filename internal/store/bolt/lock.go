package bolt

import (
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"time"
)

// ErrInUse is in the error when another process has the folder.
var ErrInUse = errors.New("in use by another mcprov")

// lockFolder keeps other processes out, even while the store's file is being
// replaced. It waits a moment for one that is just ending.
func lockFolder(dir string) (io.Closer, error) {
	for deadline := time.Now().Add(time.Second); ; time.Sleep(20 * time.Millisecond) {
		lock, err := tryLock(filepath.Join(dir, lockName))
		switch {
		case err == nil:
			return lock, nil
		case !errors.Is(err, errLocked):
			return nil, fmt.Errorf("cannot lock the data folder: %w", err)
		case time.Now().After(deadline):
			return nil, fmt.Errorf("the data folder %s is %w; stop that one, or choose another folder", dir, ErrInUse)
		}
	}
}
