package bolt

import (
	"os"
	"path/filepath"
	"runtime"
	"testing"

	"go.etcd.io/bbolt"

	"mcprov/internal/store"
	"mcprov/internal/store/codec"
	"mcprov/internal/store/storetest"
)

func place(t testing.TB) func() (store.Store, error) {
	dir := t.TempDir()
	return func() (store.Store, error) { return Open(dir) }
}

func TestSuite(t *testing.T)      { storetest.Run(t, place) }
func BenchmarkStore(b *testing.B) { storetest.Benchmark(b, place) }

func open(t testing.TB, dir string) *Store {
	t.Helper()
	s, err := Open(dir)
	storetest.OK(t, err)
	t.Cleanup(func() { storetest.OK(t, s.Close()) })
	return s
}

func filled(t testing.TB) *Store {
	s := open(t, t.TempDir())
	storetest.Fill(t, s)
	return s
}

func TestOnlyTheOwnerMayRead(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("Windows has no file modes")
	}
	s := open(t, filepath.Join(t.TempDir(), "a", "data"))
	for path, want := range map[string]os.FileMode{s.dir: 0o700, s.path(): 0o600} {
		info, err := os.Stat(path)
		storetest.OK(t, err)
		storetest.Equal(t, path, info.Mode().Perm(), want)
	}
}

func TestASecondServerIsRefused(t *testing.T) {
	s := filled(t)
	_, err := Open(s.dir)
	storetest.Fails(t, err, ErrInUse, s.dir)
	storetest.Fails(t, Folder(s.dir).Restore(t.Context(), storetest.Filled(), true), ErrInUse, s.dir)
}

func TestANewerFormatIsRefused(t *testing.T) {
	s := filled(t)
	storetest.OK(t, s.update(t.Context(), func(tx *bbolt.Tx) error { return put(tx, metaBucket, formatKey, codec.Uint, 3) }))
	storetest.OK(t, s.Close())
	_, err := Open(s.dir)
	storetest.Fails(t, err, nil, "has format 3, and this mcprov reads formats up to 2")
}

func TestAnotherProgramsFileIsRefused(t *testing.T) {
	dir := t.TempDir()
	db, err := bbolt.Open(filepath.Join(dir, fileName), 0o600, nil)
	storetest.OK(t, err)
	storetest.OK(t, db.Close())
	_, err = Open(dir)
	storetest.Fails(t, err, ErrDamaged, "not one of mcprov's")
}

// Windows always takes this path.
func TestADumpWithASmallMapBlocksNoWriter(t *testing.T) {
	s := filled(t)
	storetest.OK(t, s.closeFile())
	db, err := bbolt.Open(s.path(), 0o600, nil)
	storetest.OK(t, err)
	s.file.Store(&file{db: db, opened: s.file.Load().opened})

	var records int
	storetest.OK(t, s.Dump(t.Context(), func(store.Record) error {
		records++
		if records > 1 {
			return nil
		}
		return s.Commit(t.Context(), &store.Change{Version: 3, Undo: make([]byte, 8<<20)})
	}))
	storetest.Equal(t, "records", records, len(storetest.Filled()))
	left, err := filepath.Glob(filepath.Join(s.dir, "*copy*"))
	storetest.OK(t, err)
	storetest.Equal(t, "copies left", left, nil)
}

func TestABatchLargerThanATransaction(t *testing.T) {
	s := open(t, t.TempDir())
	batch := storetest.Fleet(3*arenaSize/entrySize, 1)
	storetest.OK(t, s.RecordDeliveries(t.Context(), batch))
	storetest.Equal(t, "dump", storetest.Collect(t, s), storetest.Records{store.Header{Anonymous: len(batch)}, store.DeliveryRun(batch)})
}

func TestAFileThatLostItsMapIsOpenedAgain(t *testing.T) {
	s := filled(t)
	storetest.OK(t, s.closeFile())
	storetest.Fails(t, s.Commit(t.Context(), &store.Change{Version: 3}), store.ErrUnavailable, "")
	storetest.OK(t, s.Commit(t.Context(), &store.Change{Version: 3}))
}

func TestEntriesOfAnotherLength(t *testing.T) {
	s := open(t, t.TempDir())
	fleet := storetest.Fleet(3, 1000)
	storetest.OK(t, s.RecordDeliveries(t.Context(), fleet))
	resize := func(size int) {
		storetest.OK(t, s.update(t.Context(), func(tx *bbolt.Tx) error {
			key, value := bucket(tx, deliveriesBucket).Cursor().First()
			block := []byte{byte(size)}
			for i := range fleet {
				stored := value[1+i*entrySize:][:min(size, entrySize)]
				block = append(append(block, stored...), make([]byte, size-len(stored))...)
			}
			return bucket(tx, deliveriesBucket).Put(key, seal(key, block))
		}))
	}

	resize(timeAt) // as if the time were a new field
	fleet[0].At, fleet[1].At, fleet[2].At = 0, 5, 0
	storetest.OK(t, s.RecordDeliveries(t.Context(), fleet[1:2]))
	storetest.Equal(t, "deliveries", storetest.Collect(t, s)[1], store.Record(store.DeliveryRun(fleet)))

	resize(entrySize + 8)
	storetest.Fails(t, s.RecordDeliveries(t.Context(), fleet), nil, "only a newer mcprov")
}
