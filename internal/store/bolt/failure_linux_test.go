package bolt

import (
	"bytes"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"syscall"
	"testing"

	"mcprov/internal/store"
	"mcprov/internal/store/storetest"
	"mcprov/internal/testenv"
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

func TestAFileOverwrittenInPlaceTakesNoWrite(t *testing.T) {
	ctx, s := t.Context(), open(t, t.TempDir())
	storetest.Fill(t, s)
	older, err := os.ReadFile(s.path())
	storetest.OK(t, err)
	storetest.OK(t, s.Commit(ctx, &store.Change{Version: 3}))

	storetest.OK(t, os.WriteFile(s.path(), older, 0o600))
	storetest.Fails(t, s.Probe(ctx, 3), store.ErrUnavailable, "overwritten with an older copy")
	storetest.Fails(t, s.Commit(ctx, &store.Change{Version: 3}), store.ErrUnavailable, "overwritten with an older copy")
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

// A commit flushes twice: its pages, and then the header that makes them count.
func TestAFailedFlushSaysWhetherTheWriteMayCount(t *testing.T) {
	const folderVariable, flushVariable = "MCPROV_TEST_FOLDER", "MCPROV_TEST_FLUSH"
	if dir := os.Getenv(folderVariable); dir != "" {
		runtime.LockOSThread() // strace counts calls by thread
		s, ctx := open(t, dir), t.Context()
		want, version := store.ErrUnavailable, uint64(2)
		if os.Getenv(flushVariable) == "2" {
			want, version = store.ErrOutcomeUnknown, 3
		}
		storetest.Fails(t, s.Commit(ctx, &store.Change{Version: 3}), want, "input/output error")
		storetest.OK(t, s.Probe(ctx, version))
		storetest.Sound(t, s)
		return
	}
	strace := testenv.Tool(t, "strace")
	for _, flush := range []string{"1", "2"} {
		s := filled(t)
		storetest.OK(t, s.Close())
		cmd := exec.CommandContext(t.Context(), strace, "-f", "-qq", "-e", "trace=fdatasync", "-e", "signal=none", "-e", "inject=fdatasync:error=EIO:when="+flush,
			os.Args[0], "-test.run=^"+t.Name()+"$")
		cmd.Env = append(os.Environ(), folderVariable+"="+s.dir, flushVariable+"="+flush)
		if out, err := cmd.CombinedOutput(); err != nil {
			t.Fatalf("flush %s: %v\n%s", flush, err, out)
		}
	}
}

func TestABrokenHeaderOrValueIsAnError(t *testing.T) {
	data, _ := image(t)
	for header := range 2 {
		broken := bytes.Clone(data)
		broken[header*pageSize+64] ^= 1
		_, err := Open(folderWith(t, broken))
		storetest.Fails(t, err, ErrDamaged, "header")
	}

	s := filled(t)
	storetest.OK(t, s.Commit(t.Context(), &store.Change{Version: 3, Undo: []byte("as it was written")}))
	storetest.OK(t, s.Close())
	data, err := os.ReadFile(s.path())
	storetest.OK(t, err)
	s = open(t, folderWith(t, bytes.ReplaceAll(data, []byte("as it was written"), []byte("as it was altered"))))
	_, err = s.Undo(t.Context(), 3)
	storetest.Fails(t, err, ErrDamaged, "checksum")
}
