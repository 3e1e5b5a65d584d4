package omadm_test

import (
	"net/http"
	"os"
	"path/filepath"
	"sync"
	"sync/atomic"
	"testing"

	"go.etcd.io/bbolt"

	"mcprov/internal/omadm"
	"mcprov/internal/omadm/dmtest"
	"mcprov/internal/syncml"
	"mcprov/internal/ueid"
)

// commits is the number of the idle store's last transaction. It is read from a
// copy, since the store locks its file.
func (r *rig) commits() int {
	data, err := os.ReadFile(filepath.Join(r.dir, "mcprov.db"))
	must(r.t, err)
	path := filepath.Join(r.t.TempDir(), "copy.db")
	must(r.t, os.WriteFile(path, data, 0o600))
	db, err := bbolt.Open(path, 0o600, &bbolt.Options{ReadOnly: true})
	must(r.t, err)
	defer db.Close()
	var id int
	must(r.t, db.View(func(tx *bbolt.Tx) error {
		id = tx.ID()
		return nil
	}))
	return id
}

// BenchmarkDelivery gives new devices the demo's seven objects over loopback, with
// MD5. The simulated devices share the machine with the server.
func BenchmarkDelivery(b *testing.B) {
	for _, enc := range []syncml.Encoding{syncml.XML, syncml.WBXML} {
		for name, atOnce := range map[string]int{"alone": 1, "64-at-once": 64} {
			b.Run(enc.String()+"/"+name, func(b *testing.B) {
				r := newRig(b, omadm.Config{Auth: "md5"})
				r.enc = enc
				client := &http.Client{Transport: &http.Transport{MaxIdleConnsPerHost: atOnce}}
				defer client.CloseIdleConnections()
				devices := make(chan *dmtest.Device, b.N)
				for i := range b.N {
					d := r.device(ueid.IMEI(35875810, 100_000+uint32(i)).String())
					d.Client = client
					devices <- d
				}
				close(devices)
				before := r.commits()
				b.ResetTimer()
				var trips atomic.Int64
				var group sync.WaitGroup
				for range atOnce {
					group.Go(func() {
						for d := range devices {
							report, _ := d.Connect(b.Context())
							trips.Add(int64(len(report.Exchanges)))
						}
					})
				}
				group.Wait()
				b.StopTimer()
				if delivered := r.server.Results().Counts[omadm.Delivered]; delivered != uint64(b.N) {
					b.Fatalf("%d of %d deliveries were confirmed", delivered, b.N)
				}
				b.ReportMetric(float64(b.N)/b.Elapsed().Seconds(), "deliveries/s")
				b.ReportMetric(float64(trips.Load())/float64(b.N), "round-trips/op")
				b.ReportMetric(float64(r.store.saves.Load())/float64(b.N), "saves/op")
				b.ReportMetric(float64(r.commits()-before)/float64(b.N), "commits/op")
			})
		}
	}
}
