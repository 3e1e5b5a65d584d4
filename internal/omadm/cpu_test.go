//go:build unix

package omadm_test

import (
	"fmt"
	"sync/atomic"
	"syscall"
	"testing"
	"time"

	"mcprov/internal/omadm"
	"mcprov/internal/omadm/dmtest"
	"mcprov/internal/syncml"
	"mcprov/internal/ueid"
)

func processCPU() time.Duration {
	var usage syscall.Rusage
	_ = syscall.Getrusage(syscall.RUSAGE_SELF, &usage) // fails only for wrong arguments
	return time.Duration(usage.Utime.Nano() + usage.Stime.Nano())
}

// BenchmarkContact holds one session at a time, with MD5 and no message limit. The
// radio waits while the server works, so what the process uses inside the handler
// is the server's, and the rest is the simulator's and HTTP's.
func BenchmarkContact(b *testing.B) {
	for _, enc := range []syncml.Encoding{syncml.XML, syncml.WBXML} {
		for _, c := range []struct {
			name string
			// prepare returns the radio of the nth session, given one that was current at first.
			prepare func(r *rig, known *dmtest.Device, n int) *dmtest.Device
		}{
			{"first", func(r *rig, _ *dmtest.Device, n int) *dmtest.Device {
				return r.device(ueid.IMEI(35875810, 130_000+uint32(n)).String())
			}},
			{"current", func(_ *rig, known *dmtest.Device, _ int) *dmtest.Device { return known }},
			{"one-leaf", func(r *rig, known *dmtest.Device, n int) *dmtest.Device {
				r.edit("ue-init", "<T100>1<", fmt.Sprintf("<T100>%d<", 2+n%2))
				return known
			}},
		} {
			b.Run(enc.String()+"/"+c.name, func(b *testing.B) {
				r := newRig(b, omadm.Config{Auth: "md5"})
				r.enc = enc
				var server atomic.Int64
				r.around = func() func() {
					start := processCPU()
					return func() { server.Add(int64(processCPU() - start)) }
				}
				known := r.device(radio)
				r.deliver(known)
				server.Store(0)
				var total time.Duration
				var trips, bytes int
				for n := range b.N {
					d := c.prepare(r, known, n)
					start := processCPU()
					report := r.connect(d)
					total += processCPU() - start
					trips += len(report.Exchanges)
					for _, e := range report.Exchanges {
						bytes += len(e.Sent) + len(e.Reply)
					}
				}
				each := func(sum float64) float64 { return sum / float64(b.N) }
				b.ReportMetric(0, "ns/op")
				b.ReportMetric(each(float64(server.Load()))/1e6, "server-cpu-ms/op")
				b.ReportMetric(each(float64(int64(total)-server.Load()))/1e6, "other-cpu-ms/op")
				b.ReportMetric(each(float64(trips)), "round-trips/op")
				b.ReportMetric(each(float64(bytes))/1000, "kB/op")
				b.ReportMetric(float64(depth(known.Tree)), "depth")
			})
		}
	}
}
