package bolt

import (
	"bytes"
	"math/rand/v2"
	"os"
	"path/filepath"
	"testing"

	"go.etcd.io/bbolt"

	"mcprov/internal/store"
	"mcprov/internal/store/codec"
	"mcprov/internal/store/storetest"
)

// image returns the used part of a store's file, with branch pages in it, and its dump.
func image(t *testing.T) ([]byte, storetest.Records) {
	s := filled(t)
	storetest.OK(t, s.RecordDeliveries(t.Context(), storetest.Fleet(2000, 1)))
	size, err := look(t.Context(), s, func(tx *bbolt.Tx) (int64, error) { return tx.Size(), nil })
	storetest.OK(t, err)
	data, err := os.ReadFile(s.path())
	storetest.OK(t, err)
	return data[:size], storetest.Collect(t, s)
}

func folderWith(t *testing.T, data []byte) string {
	dir := t.TempDir()
	storetest.OK(t, os.WriteFile(filepath.Join(dir, fileName), data, 0o600))
	return dir
}

func TestAFileCutShortIsRefused(t *testing.T) {
	data, _ := image(t)
	for _, size := range []int{0, 10, 4096, pageSize, 2 * pageSize, len(data) / 2, len(data) - 1} {
		_, err := Open(folderWith(t, data[:size]))
		storetest.Fails(t, err, ErrDamaged, "cut short")
	}
	_, err := Open(folderWith(t, bytes.Repeat([]byte("not a store\n"), 9000)))
	storetest.Fails(t, err, ErrDamaged, "mcprov.db is damaged")
}

// Whatever is overwritten, Open or Check says so, or else nothing that counts has changed.
func TestDamageNeverPassesInSilence(t *testing.T) {
	data, want := image(t)
	rng := rand.New(rand.NewPCG(1, 2))
	dir := t.TempDir()
	var refused, found int
	for range 600 {
		broken := bytes.Clone(data)
		at := rng.IntN(len(data)/pageSize)*pageSize + rng.IntN([...]int{16, 100, 1500, pageSize}[rng.IntN(4)])
		if rng.IntN(4) == 0 {
			clear(broken[at:min(at+512, len(broken))])
		} else {
			broken[at] ^= 1 << rng.IntN(8)
		}
		storetest.OK(t, os.WriteFile(filepath.Join(dir, fileName), broken, 0o600))
		s, err := Open(dir)
		if err != nil {
			storetest.Fails(t, err, ErrDamaged, "restore a backup")
			refused++
			continue
		}
		problems, err := s.Check(t.Context())
		storetest.OK(t, err)
		if len(problems) > 0 {
			found++
		} else {
			storetest.Equal(t, "dump", storetest.Collect(t, s), want)
		}
		storetest.OK(t, s.Close())
	}
	if refused == 0 || found == 0 {
		t.Errorf("Open refused %d files and Check found %d; want some of each", refused, found)
	}
}

func TestCheckFindsWhatOnlyThisStoreCanLose(t *testing.T) {
	dropFirst := func(name string) func(*bbolt.Tx) error {
		return func(tx *bbolt.Tx) error {
			key, _ := bucket(tx, name).Cursor().First()
			return bucket(tx, name).Delete(key)
		}
	}
	for want, breakIt := range map[string]func(*bbolt.Tx) error{
		"the text of revision 1 of ue-init/fire.xml":          dropFirst(textsBucket),
		"the device's copy of revision 1 of ue-init/fire.xml": dropFirst(copiesBucket),
		"a numbered revision is missing":                      dropFirst(servedBucket),
		"disagree on number 1":                                func(tx *bbolt.Tx) error { return put(tx, servedBucket, numberKey(1), codec.Served, store.Served{}) },
		"says 7, but there are 2":                             func(tx *bbolt.Tx) error { return writeHeader(tx, store.Header{Version: 2, Anonymous: 7}) },
		"fails its checksum":                                  func(tx *bbolt.Tx) error { return bucket(tx, tokensBucket).Put([]byte("x"), []byte("12345")) },
		"is malformed":                                        func(tx *bbolt.Tx) error { return put(tx, tokensBucket, []byte("x"), codec.Uint, 9) },
	} {
		s := filled(t)
		storetest.OK(t, s.update(t.Context(), breakIt))
		storetest.Finds(t, s, want)
	}
}

func TestAFolderWithADamagedFileCanBeRestored(t *testing.T) {
	dir := folderWith(t, []byte("ruined"))
	storetest.Fails(t, Folder(dir).Restore(t.Context(), storetest.Filled(), false), store.ErrNotEmpty, "cannot be read")
	storetest.OK(t, Folder(dir).Restore(t.Context(), storetest.Filled(), true))
	storetest.Fails(t, Folder(dir).Restore(t.Context(), storetest.Filled(), false), store.ErrNotEmpty, "")
	storetest.Equal(t, "dump", storetest.Collect(t, open(t, dir)), storetest.Filled())

	dir = filepath.Join(t.TempDir(), "new")
	storetest.OK(t, Folder(dir).Restore(t.Context(), storetest.Filled(), false))
	storetest.Equal(t, "dump", storetest.Collect(t, open(t, dir)), storetest.Filled())
}
