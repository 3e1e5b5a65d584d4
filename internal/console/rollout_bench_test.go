package console

import (
	"net/http"
	"slices"
	"testing"
	"time"

	"mcprov/internal/provision"
	"mcprov/internal/provision/provisiontest"
	"mcprov/internal/rangefile"
	"mcprov/internal/ueid"
)

// BenchmarkProgressPage draws a rollout's page for 1,000 known radios and for 100,000, by turns.
// The ratio of their median times is large/small. count-ms is what a count of the large fleet takes in the background.
func BenchmarkProgressPage(b *testing.B) {
	var fleets [2]visitor
	var counting time.Duration
	for i, size := range []int{1000, 100_000} {
		x := demoSite(b)
		x.register(rangefile.Row{Range: ueid.WholeTAC(22222222), Template: "ue-init/fire"})
		for n := range size {
			x.ask(ueid.IMEI(22222222, uint32(n)))
		}
		put := []provision.Put{{Name: "fire", Text: fireWithT101(b, 41)}}
		_, err := x.service.Put(b.Context(), provisiontest.Admin, put, provision.WriteOptions{Rollout: &provision.RolloutStart{Share: "25"}})
		provisiontest.Must(b, err)
		x.await("every radio has been counted", func(r *provision.RolloutInfo) bool { return r.Progress.Known == size })
		start := time.Now()
		_, err = x.service.AdvanceRollout(b.Context(), provisiontest.Admin, "1", provision.Step{Share: "50", At: start.Add(time.Hour)}, provision.WriteOptions{DryRun: true})
		provisiontest.Must(b, err)
		counting, fleets[i] = time.Since(start), x.signedIn(admin)
	}
	var times [2][]time.Duration
	for b.Loop() {
		for i, v := range fleets {
			start := time.Now()
			v.get("/rollouts/1").is(http.StatusOK)
			times[i] = append(times[i], time.Since(start))
		}
	}
	median := func(i int) float64 { return slices.Sorted(slices.Values(times[i]))[len(times[i])/2].Seconds() * 1000 }
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(median(1), "large-ms")
	b.ReportMetric(median(1)/median(0), "large/small")
	b.ReportMetric(counting.Seconds()*1000, "count-ms")
}
