package omadm_test

import (
	"encoding/binary"
	"net/http"
	"os"
	"path/filepath"
	"sync"
	"sync/atomic"
	"testing"

	"mcprov/internal/omadm"
	"mcprov/internal/omadm/dmtest"
	"mcprov/internal/syncml"
	"mcprov/internal/ueid"
)

// commits is the number of the idle store's last transaction, which bbolt keeps
// in one of its file's first two pages.
func (r *rig) commits() uint64 {
	const transactionAt = 64
	data, err := os.ReadFile(filepath.Join(r.dir, "mcprov.db"))
	must(r.t, err)
	return max(binary.NativeEndian.Uint64(data[transactionAt:]), binary.NativeEndian.Uint64(data[os.Getpagesize()+transactionAt:]))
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
