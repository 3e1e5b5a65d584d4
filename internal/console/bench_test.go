package console

import (
	"maps"
	"net/http"
	"slices"
	"testing"
	"time"

	"mcprov/internal/ueid"
)

// BenchmarkPages draws each page for a fleet of 1,000 claims and known devices,
// and for one of 100,000, by turns. The ratio of their median times is large/small.
func BenchmarkPages(b *testing.B) {
	const tac = 22222222
	var fleets [2]visitor
	for i, size := range []int{1000, 100_000} {
		x, _ := busySite(b)
		x.scatter(tac, size)
		for n := range size {
			x.ask(ueid.IMEI(tac, uint32(n*(ueid.SerialsPerTAC/size))))
		}
		fleets[i] = x.signedIn(admin)
	}
	pages := maps.Clone(readingPages)
	pages["tac-map"], pages["audit"], pages["devices-failed"] = "/ranges/tacs/22222222", "/audit", "/devices?status=failed"
	for _, name := range slices.Sorted(maps.Keys(pages)) {
		b.Run(name, func(b *testing.B) {
			var times [2][]time.Duration
			for b.Loop() {
				for i, v := range fleets {
					start := time.Now()
					v.get(pages[name]).is(http.StatusOK)
					times[i] = append(times[i], time.Since(start))
				}
			}
			median := func(i int) float64 { return slices.Sorted(slices.Values(times[i]))[len(times[i])/2].Seconds() * 1000 }
			b.ReportMetric(0, "ns/op")
			b.ReportMetric(median(1), "large-ms")
			b.ReportMetric(slices.Max(times[1]).Seconds()*1000, "worst-large-ms")
			b.ReportMetric(median(1)/median(0), "large/small")
		})
	}
}
