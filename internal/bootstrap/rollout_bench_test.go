package bootstrap_test

import (
	"net/http"
	"net/http/httptest"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/gin-gonic/gin"

	"mcprov/internal/auth"
	"mcprov/internal/bootstrap"
	"mcprov/internal/mcs"
	"mcprov/internal/provision"
	"mcprov/internal/provision/provisiontest"
	"mcprov/internal/ueid"
)

// BenchmarkRollout compares a bootstrap without its connection, from a server without a rollout and from
// one whose template is at 50% with a pilot label. Every radio has a record with a label on both. The two
// take turns, and the ratio is the median of the turns'. The target is 1.1.
func BenchmarkRollout(b *testing.B) {
	const fleet, turn, tried = 10_000, 200, "Fire and rescuE"
	gin.SetMode(gin.TestMode)
	requests, edits := make([]*http.Request, fleet), make([]provision.RadioEdit, fleet)
	for i := range requests {
		radio := ueid.IMEI(35875810, uint32(110_000+i))
		requests[i] = httptest.NewRequest(http.MethodGet, "/bootstrap/"+radio.Label(), nil)
		edits[i] = provision.RadioEdit{Device: radio, Labels: []provision.Setting{{Key: "station", Value: "3"}}}
	}
	var routers [2]*gin.Engine
	for side := range routers {
		s := provisiontest.Demo(b)
		_, err := s.SetRadios(b.Context(), provisiontest.Admin, "", edits, provision.WriteOptions{})
		provisiontest.Must(b, err)
		if side == 1 {
			set := provision.Set{Kinds: mcs.UEKinds, Documents: []provision.Ref{{Kind: mcs.UEInit, Name: "fire"}}, Settings: []mcs.Setting{{Path: "Name", Value: tried}}}
			_, err = s.Set(b.Context(), provisiontest.Admin, set, provision.WriteOptions{Rollout: &provision.RolloutStart{Share: "50", Pilots: []string{"station=4"}}})
			provisiontest.Must(b, err)
		}
		a, err := auth.New(s, auth.Config{})
		provisiontest.Must(b, err)
		b.Cleanup(a.Close)
		routers[side] = gin.New()
		bootstrap.Register(routers[side], s, a)
	}
	var in int
	for _, request := range requests {
		w := httptest.NewRecorder()
		routers[1].ServeHTTP(w, request)
		in += strings.Count(w.Body.String(), tried)
	}
	if in < fleet*45/100 || in > fleet*55/100 {
		b.Fatalf("%d of %d radios get the new revision", in, fleet)
	}

	var plain, ratios []float64
	w := discard{}
	for round := 0; b.Loop(); round++ {
		var took [2]time.Duration
		for _, side := range []int{round % 2, 1 - round%2} {
			start := time.Now()
			for i := range turn {
				routers[side].ServeHTTP(w, requests[(round*turn+i)*7919%fleet])
			}
			took[side] = time.Since(start)
		}
		plain, ratios = append(plain, float64(took[0])/turn), append(ratios, float64(took[1])/float64(took[0]))
	}
	median := func(values []float64) float64 { return slices.Sorted(slices.Values(values))[len(values)/2] }
	b.ReportMetric(median(plain), "ns/plain")
	b.ReportMetric(median(ratios), "rollout/plain")
	b.ReportMetric(0, "ns/op")
}
