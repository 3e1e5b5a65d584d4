package provision_test

import (
	"bytes"
	"errors"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"mcprov/internal/ledger"
	"mcprov/internal/mcs"
	"mcprov/internal/provision"
	"mcprov/internal/provision/provisiontest"
	"mcprov/internal/remedy"
	"mcprov/internal/store"
	"mcprov/internal/store/archive"
	"mcprov/internal/store/bolt"
	"mcprov/internal/store/postgres/pgtest"
	"mcprov/internal/ueid"
)

// stalled takes one write, and then waits until the test ends.
type stalled struct{ began, resume chan struct{} }

func (w stalled) Write(p []byte) (int, error) {
	close(w.began)
	<-w.resume
	return 0, io.ErrClosedPipe
}

// largeDemo has more than a backup buffers.
func largeDemo(t *testing.T, s *provision.Service) {
	for i := range 200 {
		save(t, s, "a", master(org, 1+i%5, span(1, 0, i)))
	}
}

func TestAStalledBackupHoldsUpNoRestore(t *testing.T) {
	s := provisiontest.New(t, provision.Config{})
	largeDemo(t, s)
	var whole bytes.Buffer
	must(t, s.Backup(t.Context(), admin, &whole, provision.BackupOptions{}))

	reader, ended := stalled{make(chan struct{}), make(chan struct{})}, make(chan error, 1)
	go func() { ended <- s.Backup(t.Context(), admin, reader, provision.BackupOptions{}) }()
	<-reader.began
	restored := make(chan error, 1)
	go func() {
		_, err := s.Restore(t.Context(), admin, bytes.NewReader(whole.Bytes()), true, forReal)
		restored <- err
	}()
	select {
	case err := <-restored:
		must(t, err)
	case <-time.After(45 * time.Second):
		t.Error("the restore waits for the backup's reader")
	}
	close(reader.resume)
	if err := <-ended; err == nil || !strings.Contains(err.Error(), "a restore has begun") {
		t.Errorf("the backup ended with %v", err)
	}
}

func TestSalvageSavesAllButWhatIsDamaged(t *testing.T) {
	dir := t.TempDir()
	open := func(use func(*provision.Service)) {
		st, err := bolt.Open(dir)
		must(t, err)
		s, err := provision.Open(t.Context(), st, provision.Config{Domains: []string{org}})
		must(t, err)
		use(s)
		must(t, errors.Join(s.Close(t.Context()), st.Close()))
	}
	open(func(s *provision.Service) {
		largeDemo(t, s)
		save(t, s, "z", append(master(org, 1, ""), "<!-- the first draft -->"...))
		save(t, s, "z", master(org, 2, span(2, 0, 9)))
	})
	file := filepath.Join(dir, "mcprov.db")
	data, err := os.ReadFile(file)
	must(t, err)
	must(t, os.WriteFile(file, bytes.ReplaceAll(data, []byte("the first draft"), []byte("the fipst draft")), 0o600))

	var partial, salvaged bytes.Buffer
	open(func(s *provision.Service) {
		err := s.Backup(t.Context(), admin, &partial, provision.BackupOptions{})
		_, readErr := provision.DescribeBackup(archive.Verify(&partial))
		for _, err := range []error{err, readErr} {
			if err == nil || provision.AsError(err).Remedy != remedy.Salvage || !strings.Contains(err.Error(), "revision 1 of mcptt-ue/z.xml") {
				t.Errorf("a plain backup gave %v", err)
			}
		}
		must(t, s.Backup(t.Context(), admin, &salvaged, provision.BackupOptions{Salvage: true}))
	})

	s := provisiontest.New(t, provision.Config{})
	info, err := s.Restore(t.Context(), admin, bytes.NewReader(salvaged.Bytes()), true, forReal)
	must(t, err)
	if want := []string{"the text of revision 1 of mcptt-ue/z.xml in " + org}; !slices.Equal(info.Lost, want) || info.Revisions != 202 {
		t.Errorf("the salvaged backup is %+v", info)
	}
	verdict, err := s.Check(t.Context(), admin)
	if err != nil || len(verdict.Problems) > 0 || gets(s, ueid.IMEI(2, 1)) != org+"/z.xml" {
		t.Errorf("after restoring it: %+v, %v", verdict, err)
	}
}

func TestADeliveryDatedInTheFutureFreezesNothing(t *testing.T) {
	stores := map[string]func(*testing.T) store.Store{
		"bbolt": func(t *testing.T) store.Store {
			st, err := bolt.Open(t.TempDir())
			must(t, err)
			t.Cleanup(func() { must(t, st.Close()) })
			return st
		},
		"PostgreSQL": func(t *testing.T) store.Store { return openPostgres(t, pgtest.Start(t).NewDatabase(t)) },
	}
	for name, open := range stores {
		t.Run(name, func(t *testing.T) {
			st := open(t)
			s := provisiontest.On(t, st, provision.Config{})
			save(t, s, "default", master(org, 1, asDefault))
			answer, err := s.Lookup(provision.Ask{Who: admin, Kind: mcs.MCPTTUE})
			must(t, err)
			save(t, s, "default", master(org, 2, asDefault))
			// One radio asks again by the channel that is misdated, and one by another.
			for serial, channel := range []store.Channel{store.ChannelXCAP, store.ChannelBootstrap} {
				radio := ueid.IMEI(1, uint32(serial))
				must(t, st.RecordDeliveries(t.Context(), []store.Delivery{{
					DeliveryKey: store.DeliveryKey{Device: radio, Kind: mcs.MCPTTUE, Channel: channel},
					Served:      answer.Served(), Level: answer.Level, At: time.Now().AddDate(1, 0, 0).UnixMilli(),
				}}))
				boots(s, admin, radio)
				if info, err := s.Device(t.Context(), admin, radio); err != nil || info.Status != ledger.StatusCurrent {
					t.Errorf("misdated by %s: %+v, %v", channel, info, err)
				}
			}
		})
	}
}
