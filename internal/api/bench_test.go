package api

import (
	"fmt"
	"math/rand/v2"
	"runtime"
	"runtime/debug"
	"runtime/metrics"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"mcprov/internal/mcs"
	"mcprov/internal/provision"
	"mcprov/internal/provision/provisiontest"
	"mcprov/internal/ueid"
)

func scatteredCSV(n int) string {
	rng := rand.New(rand.NewPCG(6, 6))
	var file strings.Builder
	file.WriteString("Model,IMEI\n")
	for range n {
		fmt.Fprintf(&file, "R7,%s\n", ueid.IMEI(36000000+rng.Uint32N(1000), rng.Uint32N(ueid.SerialsPerTAC)).Label())
	}
	return file.String()
}

func (f *fixture) timed(b *testing.B, line, body string) time.Duration {
	start := time.Now()
	if w := f.do(line, body); w.Code != 200 || !strings.Contains(w.Body.String(), `"changed":true`) {
		b.Fatalf("%s: %d %.200s", line, w.Code, w.Body)
	}
	return time.Since(start)
}

// watch asks as a device does, every millisecond, and returns the most memory that it saw the process hold.
func (f *fixture) watch(b *testing.B) (stop func() (peakMiB float64)) {
	var stopping atomic.Bool
	peak := make(chan uint64)
	go func() {
		var most uint64
		held := []metrics.Sample{{Name: "/memory/classes/total:bytes"}, {Name: "/memory/classes/heap/released:bytes"}}
		for ; !stopping.Load(); time.Sleep(time.Millisecond) {
			if _, err := provisiontest.Get(f.service, provision.Ask{Who: provisiontest.Admin, Device: ueid.IMEI(35875810, 1), Kind: mcs.UEInit}); err != nil {
				b.Error("a device was not served:", err)
			}
			metrics.Read(held)
			most = max(most, held[0].Value.Uint64()-held[1].Value.Uint64())
		}
		peak <- most
	}()
	return func() float64 {
		stopping.Store(true)
		return float64(<-peak) / (1 << 20)
	}
}

func median(times []time.Duration) float64 {
	slices.Sort(times)
	return times[len(times)/2].Seconds()
}

// BenchmarkImport compares a CSV of 1,000,000 scattered IMEIs with one of 100,000,
// from the request to the durable commit, each into a new server.
func BenchmarkImport(b *testing.B) {
	for _, template := range []string{"ue-init/fire", "fire"} { // one kind, and three
		b.Run(strings.ReplaceAll(template, "/", ":"), func(b *testing.B) {
			var times [2][]time.Duration
			var peak float64
			for b.Loop() {
				for i, n := range []int{100_000, 1_000_000} {
					f, file := newFixture(b), scatteredCSV(n)
					debug.FreeOSMemory()
					stop := f.watch(b)
					times[i] = append(times[i], f.timed(b, "POST /ranges/import?template="+template, file))
					peak = max(peak, stop())
					f.timed(b, "DELETE /templates/any/fire?force=true", "") // the fixture lives on, and must not weigh on the next
				}
			}
			b.ReportMetric(median(times[1]), "s/million")
			b.ReportMetric(median(times[1])/median(times[0]), "million/100k")
			b.ReportMetric(peak, "peak-MiB")
		})
	}
}

// BenchmarkAddRange compares adding one range beside a million claims with adding it beside none.
func BenchmarkAddRange(b *testing.B) {
	servers := []*fixture{newFixture(b), newFixture(b)}
	servers[1].timed(b, "POST /ranges/import?template=ue-init/fire", scatteredCSV(1_000_000))
	runtime.GC()
	var times [2][]time.Duration
	for n := uint32(0); b.Loop(); n++ {
		body := fmt.Sprintf(`{"template":"ue-init/fire","ranges":["%s"]}`, ueid.Serials(36000000+n%1000, n/1000*500, n/1000*500+499))
		for i, f := range servers {
			times[i] = append(times[i], f.timed(b, "POST /ranges", body))
		}
	}
	b.ReportMetric(median(times[0])*1000, "ms/empty")
	b.ReportMetric(median(times[1])/median(times[0]), "million/empty")
}
