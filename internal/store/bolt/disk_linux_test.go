package bolt

import (
	"os"
	"os/exec"
	"syscall"
	"testing"

	"mcprov/internal/store"
	"mcprov/internal/store/storetest"
)

// inChild runs the test again in a process of its own, and reports whether this is that process.
func inChild(t *testing.T) bool {
	const variable = "MCPROV_TEST_CHILD"
	if os.Getenv(variable) != "" {
		return true
	}
	cmd := exec.CommandContext(t.Context(), os.Args[0], "-test.run=^"+t.Name()+"$")
	cmd.Env = append(os.Environ(), variable+"=1")
	if out, err := cmd.CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s", err, out)
	}
	return false
}

func TestAFullDiskFailsWritesUntilThereIsRoom(t *testing.T) {
	if !inChild(t) {
		return
	}
	var usual syscall.Rlimit
	storetest.OK(t, syscall.Getrlimit(syscall.RLIMIT_FSIZE, &usual))
	// The first limit fails the writing of pages, the second the growing of the file.
	for _, limit := range []uint64{2 * pageSize, 2 << 20} {
		s, ctx := filled(t), t.Context()
		large := &store.Change{Version: 3, Undo: make([]byte, 4<<20)}
		batch := storetest.Fleet(100_000, 1)

		storetest.OK(t, syscall.Setrlimit(syscall.RLIMIT_FSIZE, &syscall.Rlimit{Cur: limit, Max: usual.Max}))
		storetest.Fails(t, s.Commit(ctx, large), store.ErrUnavailable, "disk is full")
		storetest.Fails(t, s.RecordDeliveries(ctx, batch), store.ErrUnavailable, "disk is full")
		storetest.Fails(t, s.Restore(ctx, storetest.Records{store.Header{}, store.DeliveryRun(batch)}, true), store.ErrUnavailable, "disk is full")
		storetest.Equal(t, "dump", storetest.Collect(t, s), storetest.Filled())
		storetest.OK(t, s.Close())
		s = open(t, s.dir)
		storetest.Fails(t, s.Commit(ctx, large), store.ErrUnavailable, "disk is full")

		storetest.OK(t, syscall.Setrlimit(syscall.RLIMIT_FSIZE, &usual))
		storetest.OK(t, s.Commit(ctx, large))
		storetest.OK(t, s.RecordDeliveries(ctx, batch))
		storetest.Sound(t, s)
	}
}

func TestAFileCutShortWhileOpenGivesErrors(t *testing.T) {
	for _, size := range []int64{0, 2 * pageSize} {
		s := filled(t)
		storetest.OK(t, os.Truncate(s.path(), size))
		_, err := s.Load(t.Context())
		storetest.Fails(t, err, ErrDamaged, "restore a backup")
		storetest.Finds(t, s, "cut short")
		for range 2 {
			storetest.Fails(t, s.Commit(t.Context(), &store.Change{Version: 3}), ErrDamaged, "restore a backup")
		}
		storetest.OK(t, s.Restore(t.Context(), storetest.Filled(), true))
		storetest.Equal(t, "dump", storetest.Collect(t, s), storetest.Filled())
	}
}
