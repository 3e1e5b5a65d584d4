package provision_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"mcprov/internal/provision"
	"mcprov/internal/provision/provisiontest"
	"mcprov/internal/ueid"
)

// BenchmarkAuditSearch compares a search for one radio with a page of the trail, among 10,000
// changes, of which one imported a million radios. The rounds are interleaved, and the figures are medians.
//
// A radio of the import gets a template that changed 500 times, so its search fills a page.
// A rare radio has its few changes at the far end of the trail.
func BenchmarkAuditSearch(b *testing.B) {
	for name, open := range auditStores() {
		b.Run(name, func(b *testing.B) {
			s := provisiontest.On(b, open(b), provision.Config{})
			imported, rare := fillTrail(b, s)
			timed := func(radio ueid.Device, want int) time.Duration {
				start := time.Now()
				page, err := s.Audit(b.Context(), auditor, provision.AuditFilter{Device: radio}, provision.PageRequest{})
				took := time.Since(start)
				if err != nil || len(page.Items) != want {
					b.Fatalf("%s: %d changes, want %d: %v", radio, len(page.Items), want, err)
				}
				return took
			}
			first := timed(imported, provision.DefaultLimit)
			var pages, full, few []time.Duration
			for b.Loop() {
				pages = append(pages, timed(ueid.Device{}, provision.DefaultLimit))
				full = append(full, timed(imported, provision.DefaultLimit))
				few = append(few, timed(rare, 2))
			}
			median := func(times []time.Duration) float64 {
				slices.Sort(times)
				return float64(times[len(times)/2])
			}
			b.ReportMetric(0, "ns/op")
			b.ReportMetric(median(pages)/1e3, "page-µs")
			b.ReportMetric(median(full)/median(pages), "search/page")
			b.ReportMetric(median(few)/median(pages), "rare-search/page")
			b.ReportMetric(first.Seconds()*1e3, "first-search-ms")
		})
	}
}

// fillTrail ends with 100 of the shortest entries there are, so that a page is as quick as it can be.
func fillTrail(b *testing.B, s *provision.Service) (imported, rare ueid.Device) {
	const changes, radios = 10_000, 1_000_000
	imported, rare = ueid.IMEI(49015423, 4), ueid.IMEI(49015423, 5) // every seventh is imported
	save(b, s, "rare", master("example.org", 1, ""))
	register(b, s, "rare", rare.Label())
	save(b, s, "spare", master("example.org", 1, ""))
	save(b, s, "fire", master("example.org", 1, ""))
	importMany(b, s, "fire", radios)
	random := rand.New(rand.NewPCG(1, 1))
	some := func() ueid.Device { return ueid.IMEI(49015420+random.Uint32N(7), 100+random.Uint32N(900_000)) }
	for i := range changes - 5 {
		switch {
		case i >= changes-105, i%2 == 1:
			edits := []provision.RadioEdit{{Device: some(), Labels: []provision.Setting{{Key: "n", Value: fmt.Sprint(i)}}}}
			_, err := s.SetRadios(b.Context(), admin, "", edits, forReal)
			must(b, err)
		case i%20 == 0:
			save(b, s, "fire", fmt.Appendf(master("example.org", 1, ""), "<!-- %d -->", i))
		default:
			// These lie on both sides of the radios that are searched for, so no search can pass them by their bounds.
			register(b, s, "spare", fmt.Sprintf("35000000%06d", i), fmt.Sprintf("86000000%06d", i))
		}
	}
	return imported, rare
}
