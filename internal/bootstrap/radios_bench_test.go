package bootstrap_test

import (
	"flag"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"runtime"
	"strings"
	"testing"
	"time"

	"github.com/gin-gonic/gin"

	"mcprov/internal/auth"
	"mcprov/internal/bootstrap"
	"mcprov/internal/provision"
	"mcprov/internal/provision/provisiontest"
	"mcprov/internal/ueid"
)

var records = flag.Int("records", 1_000_000, "how many records BenchmarkOwnValues has; at most a million")

func liveHeap() float64 {
	runtime.GC()
	runtime.GC() // the first only empties the pools
	var stats runtime.MemStats
	runtime.ReadMemStats(&stats)
	return float64(stats.HeapAlloc)
}

func listen(b *testing.B, s *provision.Service) *httptest.Server {
	router := gin.New()
	a, err := auth.New(s, auth.Config{})
	provisiontest.Must(b, err)
	b.Cleanup(a.Close)
	bootstrap.Register(router, s, a)
	front := httptest.NewServer(router)
	b.Cleanup(front.Close)
	return front
}

func benchRadio(i int) ueid.Device { return ueid.IMEI(35875810, uint32(i)) }

func ownUser(i int) string { return fmt.Sprintf("sip:engine-%d@example.org", i) }

func addRecords(b *testing.B, s *provision.Service) {
	edits := make([]provision.RadioEdit, *records)
	for i := range edits {
		edits[i] = provision.RadioEdit{
			Device: benchRadio(i), Name: &provision.Setting{Value: fmt.Sprint("Engine ", i)},
			Labels: []provision.Setting{{Key: "station", Value: fmt.Sprint(i % 1000)}, {Key: "asset", Value: fmt.Sprintf("A-%07d", i)}},
			Values: []provision.Setting{{Key: "UserID", Value: ownUser(i)}},
		}
	}
	_, err := s.SetRadios(b.Context(), provisiontest.Admin, "", edits, provision.WriteOptions{})
	provisiontest.Must(b, err)
}

// BenchmarkOwnValues compares a bootstrap over HTTP from a server without records, with one
// from a server where each radio has a name, two labels and its own user. The two take turns,
// so that the machine's load falls on both. The targets are 1.3 and 300 MiB.
func BenchmarkOwnValues(b *testing.B) {
	gin.SetMode(gin.TestMode)
	withRecords := provisiontest.Demo(b)
	plain, own := listen(b, provisiontest.Demo(b)), listen(b, withRecords)
	before := liveHeap()
	addRecords(b, withRecords)
	grown := liveHeap() - before

	fetch := func(front *httptest.Server, i int, into io.Writer) {
		response, err := front.Client().Get(front.URL + "/bootstrap/" + benchRadio(i).Label())
		provisiontest.Must(b, err)
		_, err = io.Copy(into, response.Body)
		provisiontest.Must(b, err)
		provisiontest.Must(b, response.Body.Close())
		if response.StatusCode != http.StatusOK {
			b.Fatal(response.Status)
		}
	}
	var body strings.Builder
	fetch(own, *records-1, &body)
	if !strings.Contains(body.String(), ownUser(*records-1)) {
		b.Fatal("the radio does not get its own user")
	}
	const turn = 50
	var took [2]time.Duration
	for round := 0; b.Loop(); round++ {
		for side, front := range []*httptest.Server{plain, own} {
			start := time.Now()
			for i := range turn {
				fetch(front, (round*turn+i)*7919%*records, io.Discard)
			}
			took[side] += time.Since(start)
		}
	}
	b.ReportMetric(float64(took[0].Microseconds())/float64(b.N*turn), "µs/plain")
	b.ReportMetric(float64(took[1])/float64(took[0]), "own/plain")
	b.ReportMetric(grown/(1<<20), "heap-MiB")
	b.ReportMetric(grown/float64(*records), "heap-B/record")
	b.ReportMetric(0, "ns/op")
}
