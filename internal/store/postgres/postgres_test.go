package postgres

import (
	"bytes"
	"fmt"
	"slices"
	"strings"
	"sync"
	"testing"
	"unicode/utf8"

	"mcprov/internal/store"
	"mcprov/internal/store/archive"
	"mcprov/internal/store/bolt"
	"mcprov/internal/store/postgres/pgtest"
	"mcprov/internal/store/storetest"
)

func place(server *pgtest.Server) storetest.Place {
	return func(t testing.TB) func() (store.Store, error) {
		url := server.NewDatabase(t)
		return func() (store.Store, error) { return Open(t.Context(), url) }
	}
}

func TestSuite(t *testing.T)      { storetest.Run(t, place(pgtest.Start(t))) }
func BenchmarkStore(b *testing.B) { storetest.Benchmark(b, place(pgtest.Start(b))) }

func node(t testing.TB, url string) *Store {
	t.Helper()
	s, err := Open(t.Context(), url)
	storetest.OK(t, err)
	t.Cleanup(func() { storetest.OK(t, s.Close()) })
	return s
}

// TestDatabases shares one server among tests that need only a database.
func TestDatabases(t *testing.T) {
	server := pgtest.Start(t)
	for name, test := range map[string]func(*testing.T, string){
		"servers start together":                       testStartTogether,
		"nodes of format 1 follow, or stop":            testFormat1Nodes,
		"a newer format is refused":                    testNewerFormat,
		"a wrong database is left alone":               testOpenExisting,
		"no error holds the password":                  testPassword,
		"a backup moves both ways":                     testBackupMoves,
		"check finds damage":                           testDamage,
		"servers' batches never deadlock":              testNoDeadlock,
		"a follower gets each change":                  testFollow,
		"a follower far behind must load":              testPruned,
		"a restore makes followers load":               testRestoreIsNoticed,
		"another installation is refused":              testExpect,
		"a failed restore creates nothing":             testFailedRestore,
		"a full disk fails probes until there is room": testFullDisk,
		"a lost answer is an unknown result":           testLostAnswer,
		"a silent database is unavailable":             testSilence,
	} {
		t.Run(name, func(t *testing.T) { test(t, server.NewDatabase(t)) })
	}
}

func together(t *testing.T, n int, fn func(i int) error) {
	var group sync.WaitGroup
	for i := range n {
		group.Go(func() {
			if err := fn(i); err != nil {
				t.Error(err)
			}
		})
	}
	group.Wait()
}

func testStartTogether(t *testing.T, url string) {
	together(t, 6, func(int) error {
		s, err := Open(t.Context(), url)
		if err != nil {
			return err
		}
		return s.Close()
	})
	storetest.Equal(t, "migrations applied", pgtest.Exec(t, url, `SELECT FROM mcprov_format`), 2)
}

func testNewerFormat(t *testing.T, url string) {
	running := node(t, url)
	pgtest.Exec(t, url, `INSERT INTO mcprov_format VALUES (3)`)
	const want = "has format 3, and this mcprov reads formats up to 2"
	_, err := Open(t.Context(), url)
	storetest.Fails(t, err, nil, want)
	storetest.Fails(t, running.Commit(t.Context(), &store.Change{Version: 1}), nil, want)
}

func testOpenExisting(t *testing.T, url string) {
	_, err := OpenExisting(t.Context(), url)
	storetest.Fails(t, err, nil, "holds no store")
	storetest.Equal(t, "tables created", pgtest.Exec(t, url, `SELECT FROM pg_tables WHERE tablename LIKE 'mcprov%'`), 0)
	node(t, url)
	s, err := OpenExisting(t.Context(), url)
	storetest.OK(t, err)
	storetest.OK(t, s.Close())
}

func testPassword(t *testing.T, url string) {
	_, place, _ := strings.Cut(url, "@")
	for _, bad := range []string{
		"postgres://mcprov:sesame@" + place,
		"postgres://mcprov@" + place + "&password=sesame",
		"postgres://mcprov:sesame@" + place + "&connect_timeout=soon",
		"postgres://mcprov:a@sesame@" + place,
		"postgres://mcprov:1/sesame@" + place,
		"postgres://mcprov:1?sesame@" + place,
		"postgres://mcprov:%sesame@" + place,
		"postgres:/mcprov:sesame@" + place,
	} {
		if _, err := Open(t.Context(), bad); err == nil || strings.Contains(fmt.Sprintf("%v %#[1]v", err), "sesame") {
			t.Errorf("%s gives %v", bad, err)
		}
	}
}

func testBackupMoves(t *testing.T, url string) {
	var files [2]store.Store
	for i := range files {
		s, err := bolt.Open(t.TempDir())
		storetest.OK(t, err)
		defer s.Close()
		files[i] = s
	}
	storetest.Fill(t, files[0])
	storetest.OK(t, files[0].RecordDeliveries(t.Context(), storetest.Fleet(2*smallRows, 1)))
	want := storetest.Collect(t, files[0])

	from := files[0]
	for _, into := range []store.Store{node(t, url), files[1]} {
		var file bytes.Buffer
		_, err := archive.Write(t.Context(), &file, from)
		storetest.OK(t, err)
		summary, err := archive.Restore(t.Context(), bytes.NewReader(file.Bytes()), into, false)
		storetest.OK(t, err)
		storetest.Equal(t, "problems", summary.Problems, nil)
		storetest.Equal(t, "dump", storetest.Collect(t, into), want)
		from = into
	}
}

func testDamage(t *testing.T, url string) {
	s := node(t, url)
	for want, sql := range map[string]string{
		"says 7, but there are 2":      `INSERT INTO mcprov_anonymous VALUES (5)`,
		"what a delivery points at":    `DELETE FROM mcprov_served`,
		"its header is missing":        `DELETE FROM mcprov_installation`,
		"not a stored range":           `UPDATE mcprov_claims SET range = range || '\x00'`,
		"newest stored revision is 0":  `DELETE FROM mcprov_revisions`,
		"a hash has the wrong length":  `UPDATE mcprov_tokens SET hash = ''`,
		"a text holds a broken escape": `UPDATE mcprov_tokens SET role = U&'\FFFD'`,
	} {
		storetest.OK(t, s.Restore(t.Context(), storetest.Filled(), true))
		pgtest.Exec(t, url, sql)
		storetest.Finds(t, s, want)
	}
}

func testNoDeadlock(t *testing.T, url string) {
	nodes := []*Store{node(t, url), node(t, url), node(t, url)}
	storetest.Fill(t, nodes[0])
	together(t, 6, func(i int) (err error) {
		for round := 0; round < 8 && err == nil; round++ {
			size := [...]int{fewRows, 1500}[round%2]
			batch := slices.DeleteFunc(storetest.Fleet(size, int64(round)), func(d store.Delivery) bool { return int(d.Device.SNR())%6 == i })
			if i > 1 {
				err = nodes[i%3].RecordDeliveries(t.Context(), batch)
				continue
			}
			var keys []store.DeliveryKey
			for _, d := range batch {
				keys = append(keys, d.DeliveryKey)
			}
			err = nodes[i%3].RemoveDeliveries(t.Context(), keys)
		}
		return err
	})
	storetest.Sound(t, nodes[0])
}

func TestEveryStringSurvivesATextColumn(t *testing.T) {
	pieces := []string{"", "a", "00", "\x00", "\xff", "\xef\xbf", "\xbd", mark, "é"}
	for n := range 9 * 9 * 9 * 9 {
		want := pieces[n%9] + pieces[n/9%9] + pieces[n/81%9] + pieces[n/729]
		stored, err := text{&want}.TextValue()
		storetest.OK(t, err)
		storetest.Equal(t, "fit for PostgreSQL", utf8.ValidString(stored.String) && !strings.Contains(stored.String, "\x00"), true)
		var got string
		storetest.OK(t, text{&got}.ScanBytes([]byte(stored.String)))
		storetest.Equal(t, "text", got, want)
	}
}
