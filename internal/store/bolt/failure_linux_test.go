package bolt

import (
	"os"
	"path/filepath"
	"syscall"
	"testing"

	"mcprov/internal/store"
	"mcprov/internal/store/storetest"
)

func TestAProbeNeedsTheRoomThatAWriteLacked(t *testing.T) {
	if !inChild(t) {
		return
	}
	var usual syscall.Rlimit
	storetest.OK(t, syscall.Getrlimit(syscall.RLIMIT_FSIZE, &usual))
	s, ctx := filled(t), t.Context()
	storetest.OK(t, syscall.Setrlimit(syscall.RLIMIT_FSIZE, &syscall.Rlimit{Cur: 3 << 20, Max: usual.Max}))
	storetest.OK(t, s.Probe(ctx, 2))
	storetest.Fails(t, s.Commit(ctx, &store.Change{Version: 3, Undo: make([]byte, 4<<20)}), store.ErrUnavailable, "disk is full")
	storetest.OK(t, s.RecordDeliveries(ctx, nil))
	storetest.Fails(t, s.Probe(ctx, 2), store.ErrUnavailable, "disk is full")

	storetest.OK(t, syscall.Setrlimit(syscall.RLIMIT_FSIZE, &usual))
	storetest.OK(t, s.Probe(ctx, 2))
	storetest.Equal(t, "dump", storetest.Collect(t, s), storetest.Filled())
	storetest.Sound(t, s)
}

func TestAFileThatIsNotInItsPlaceTakesNoWrite(t *testing.T) {
	s, ctx := filled(t), t.Context()
	aside := filepath.Join(t.TempDir(), "aside")
	refused := func() {
		t.Helper()
		storetest.Fails(t, s.Commit(ctx, &store.Change{Version: 3}), store.ErrUnavailable, "deleted or replaced")
		storetest.Fails(t, s.RecordDeliveries(ctx, storetest.Fleet(1, 1)), store.ErrUnavailable, "deleted or replaced")
		storetest.Fails(t, s.Probe(ctx, 2), store.ErrUnavailable, "deleted or replaced")
		storetest.Equal(t, "dump", storetest.Collect(t, s), storetest.Filled())
	}
	storetest.OK(t, os.Rename(s.path(), aside))
	refused()
	data, err := os.ReadFile(aside)
	storetest.OK(t, err)
	storetest.OK(t, os.WriteFile(s.path(), data, 0o600))
	refused()
	storetest.OK(t, os.Rename(aside, s.path()))
	storetest.OK(t, s.Commit(ctx, &store.Change{Version: 3}))
}

func TestOnlyAFolderThatHasHadAStoreMissesIt(t *testing.T) {
	// A first start that got as far as the lock.
	dir := t.TempDir()
	crashed, err := lockStore(dir)
	storetest.OK(t, err)
	storetest.OK(t, crashed.Close())
	s := open(t, dir)
	storetest.OK(t, s.Close())

	storetest.OK(t, os.Remove(s.path()))
	for range 2 {
		_, err = Open(dir)
		storetest.Fails(t, err, ErrFileMissing, "to start afresh")
	}
	storetest.OK(t, Folder(dir).Restore(t.Context(), storetest.Filled(), false))
	storetest.Equal(t, "dump", storetest.Collect(t, open(t, dir)), storetest.Filled())
}
