//go:build unix

package spare

import (
	"crypto/sha256"
	"net/http"
	"net/http/httptest"
	"runtime"
	"slices"
	"sync"
	"sync/atomic"
	"syscall"
	"testing"
	"time"
)

// BenchmarkSpareThread reports how long a request waits on one core while other
// work computes. The wait is counted in the process's CPU time, which the
// machine's other load does not lengthen. The client is in the same process, so
// it waits too, and the figures are about twice what a radio sees.
func BenchmarkSpareThread(b *testing.B) {
	if runtime.NumCPU() != 1 {
		b.Skip("needs one core; run it under taskset --cpu-list 0")
	}
	server := httptest.NewServer(http.HandlerFunc(func(http.ResponseWriter, *http.Request) {}))
	defer server.Close()
	var with, without []time.Duration
	for b.Loop() {
		with = append(with, waitsDuringLongWork(b, server, &thread{wanted: true})...)
		without = append(without, waitsDuringLongWork(b, server, &thread{})...)
	}
	medianMillis := func(waits []time.Duration) float64 {
		slices.Sort(waits)
		return waits[len(waits)/2].Seconds() * 1000
	}
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(medianMillis(with), "ms-with")
	b.ReportMetric(medianMillis(without), "ms-without")
}

func waitsDuringLongWork(b *testing.B, server *httptest.Server, spare *thread) (waits []time.Duration) {
	var stop atomic.Bool
	var work sync.WaitGroup
	defer work.Wait()
	defer stop.Store(true)
	work.Go(func() {
		defer spare.offer()()
		for !stop.Load() {
			sha256.Sum256(make([]byte, 1024))
		}
	})
	time.Sleep(2 * longWork)
	for range 10 {
		time.Sleep(5 * time.Millisecond)
		before := cpuTime(b)
		reply, err := server.Client().Get(server.URL)
		if err != nil {
			b.Fatal(err)
		}
		_ = reply.Body.Close()
		waits = append(waits, cpuTime(b)-before)
	}
	return waits
}

func cpuTime(b *testing.B) time.Duration {
	var usage syscall.Rusage
	if err := syscall.Getrusage(syscall.RUSAGE_SELF, &usage); err != nil {
		b.Fatal(err)
	}
	return time.Duration(usage.Utime.Nano() + usage.Stime.Nano())
}
