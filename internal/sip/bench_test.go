package sip

import (
	"fmt"
	"runtime"
	"testing"

	"mcprov/internal/sip/siptest"
)

func liveHeap() float64 {
	var stats runtime.MemStats
	runtime.GC()
	runtime.GC()
	runtime.ReadMemStats(&stats)
	return float64(stats.HeapAlloc)
}

// BenchmarkMemory reports the live heap that 100,000 subscriptions of MCOP's shape
// take, each of its own user and radio, with their tokens in the cache. Run it with -benchtime 100000x.
func BenchmarkMemory(b *testing.B) {
	r := newRig(b)
	phone := siptest.TCP(b, r.config.Listen)
	before := liveHeap()
	const window = 50
	for first := 0; first < b.N; first += window {
		count := min(window, b.N-first)
		for i := first; i < first+count; i++ {
			user := fmt.Sprintf("sip:user-%d@example.org", i)
			entries := siptest.MCOPEntries(fmt.Sprintf("3f2b8c1e-5a47-4d09-9b6e-%012d", i), user)
			phone.Send(phone.Dialog().Text(siptest.Subscribe{Token: r.token(user), Entries: entries}))
		}
		for range count {
			if res := <-phone.Responses; res.Status() != 200 {
				b.Fatal(res.Line)
			}
			phone.Notified()
		}
	}
	r.awaitConfirmed(uint64(b.N))
	// It is measured while it serves: stopping would free what its timers keep alive.
	must(b, r.Notifier.save())
	b.ReportMetric((liveHeap()-before)/float64(b.N)*100_000/(1<<20), "MiB/100k")
}
