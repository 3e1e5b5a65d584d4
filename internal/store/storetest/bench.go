package storetest

import (
	"fmt"
	"math/rand/v2"
	"runtime/debug"
	"slices"
	"testing"

	"mcprov/internal/mcs"
	"mcprov/internal/store"
	"mcprov/internal/ueid"
)

const million = 1_000_000

func scattered(i int) ueid.Device { return ueid.IMEI(uint32(35000000+i/10_000), uint32(i%10_000*97)) }

func importing(n int) store.Change {
	claims := make([]store.Claim, n)
	for i := range claims {
		d := scattered(i)
		claims[i] = store.Claim{Range: ueid.Serials(d.TAC(), d.SNR(), d.SNR()), Source: store.Registered, Note: "order 4711"}
	}
	c := saving(1, revision(fire, 1))
	c.Claims, c.Undo = []store.ClaimChange{{Template: fire, Put: claims}}, make([]byte, n*ueid.RangeSize)
	return c
}

// Measure runs a step that handles n items, and reports for each the time that
// passed and the processor time of this process, which leaves out a database's.
func Measure(b *testing.B, n int, step func()) {
	debug.FreeOSMemory() // or the step would pay for the garbage of its set-up
	before := cpuTime()
	for b.Loop() {
		step()
	}
	b.ReportMetric(float64(b.Elapsed())/float64(b.N*n), "ns/item")
	b.ReportMetric(float64(cpuTime()-before)/float64(b.N*n), "cpu-ns/item")
}

// Benchmark measures a store at the size of a large fleet.
func Benchmark(b *testing.B, place Place) {
	for _, n := range []int{million / 10, million} {
		b.Run(fmt.Sprint("import/", n), func(b *testing.B) {
			c := importing(n)
			for b.Loop() {
				b.StopTimer()
				s := newSubject(b, place)
				b.StartTimer()
				s.commit(c)
			}
			b.ReportMetric(float64(b.Elapsed())/float64(b.N*n), "ns/item")
		})
		b.Run(fmt.Sprint("load/", n), func(b *testing.B) {
			s := newSubject(b, place)
			s.commit(importing(n))
			Measure(b, n, func() { s.load() })
		})
	}
	for _, n := range []int{0, million} {
		b.Run(fmt.Sprint("one-claim-beside/", n), func(b *testing.B) { benchOneClaim(b, newSubject(b, place), n) })
	}
	b.Run("deliveries", func(b *testing.B) { benchDeliveries(b, newSubject(b, place)) })
}

func benchOneClaim(b *testing.B, s *subject, beside int) {
	s.commit(importing(beside))
	rng := rand.New(rand.NewPCG(5, 6))
	version := uint64(1)
	Measure(b, 1, func() {
		version++
		claim := store.Claim{Range: ueid.Instance(scattered(rng.IntN(million))), Source: store.Registered}
		s.commit(store.Change{
			Version: version, Audit: &sampleAudit, Undo: []byte{1},
			Claims: []store.ClaimChange{{Template: fire, Put: []store.Claim{claim}}},
		})
	})
}

func benchDeliveries(b *testing.B, s *subject) {
	rng := rand.New(rand.NewPCG(7, 8))
	given := make([]*store.Served, 100)
	for i := range given {
		given[i] = served(fire, i+1)
	}
	fleet := make([]store.Delivery, million)
	for i := range fleet {
		fleet[i] = delivery(scattered(i), mcs.UEInit, store.ChannelBootstrap, given[rng.IntN(len(given))])
	}
	s.ok(s.RecordDeliveries(b.Context(), fleet))
	b.Run("record-a-tenth", func(b *testing.B) {
		batch := slices.DeleteFunc(slices.Clone(fleet), func(store.Delivery) bool { return rng.IntN(10) > 0 })
		Measure(b, len(batch), func() {
			for i := range batch {
				batch[i].At += 2000
			}
			s.ok(s.RecordDeliveries(b.Context(), batch))
		})
	})
	b.Run("scan", func(b *testing.B) {
		Measure(b, million, func() {
			s.ok(s.ScanDeliveries(b.Context(), ueid.Device{}, func(store.Delivery) bool { return true }))
		})
	})
	b.Run("one-device", func(b *testing.B) {
		Measure(b, 1, func() { s.scan(scattered(rng.IntN(million)), 1) })
	})
}
