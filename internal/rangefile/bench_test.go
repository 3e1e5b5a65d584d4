package rangefile

import (
	"bytes"
	"math/rand/v2"
	"runtime"
	"runtime/metrics"
	"testing"
	"time"

	"mcprov/internal/ueid"
)

func scattered(b *testing.B, write writer, n int) []byte {
	rng := rand.New(rand.NewPCG(3, 4))
	var out bytes.Buffer
	must(b, write(&out, func(yield func(Row) bool) {
		for range n {
			snr := rng.Uint32N(ueid.SerialsPerTAC)
			if !yield(Row{Range: ueid.Serials(35_000_000+rng.Uint32N(1000), snr, snr), Template: "fire", Note: "spring delivery"}) {
				return
			}
		}
	}))
	return out.Bytes()
}

// timedRead returns how long Read took, and the most heap seen while it ran.
func timedRead(b *testing.B, data []byte, rows int) (took time.Duration, peak uint64) {
	heap := []metrics.Sample{{Name: "/memory/classes/heap/objects:bytes"}}
	runtime.GC()
	start := time.Now()
	file, err := Read(data, Options{Progress: func(int) {
		metrics.Read(heap)
		peak = max(peak, heap[0].Value.Uint64())
	}})
	if err != nil || len(file.Rows) != rows {
		b.Fatalf("not all %d rows were read: %v", rows, err)
	}
	return time.Since(start), peak
}

// BenchmarkRead compares 1,000,000 rows with 100,000; linear time is a ratio of 10.
func BenchmarkRead(b *testing.B) {
	for _, format := range []string{"csv", "xlsx"} {
		b.Run(format, func(b *testing.B) {
			small, large := scattered(b, writers[format], 100_000), scattered(b, writers[format], 1_000_000)
			var short, long time.Duration
			var peak uint64
			for b.Loop() {
				took, _ := timedRead(b, small, 100_000)
				short += took
				took, heap := timedRead(b, large, 1_000_000)
				long, peak = long+took, max(peak, heap)
			}
			b.ReportMetric(float64(long)/float64(short), "1M/100k")
			b.ReportMetric(long.Seconds()/float64(b.N), "s/1M")
			b.ReportMetric(float64(peak>>20), "peak-MiB")
		})
	}
}
