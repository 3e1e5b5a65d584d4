package bootstrap_test

import (
	"net/http"
	"net/http/httptest"
	"testing"

	"github.com/gin-gonic/gin"

	"mcprov/internal/auth"
	"mcprov/internal/bootstrap"
	"mcprov/internal/provision/provisiontest"
	"mcprov/internal/ueid"
)

// discard is a response that goes nowhere.
type discard http.Header

func (d discard) Header() http.Header       { return http.Header(d) }
func (discard) Write(p []byte) (int, error) { return len(p), nil }
func (discard) WriteHeader(int)             {}

// BenchmarkHandler is a bootstrap without its connection: routing, the look-up,
// the headers and the recording.
func BenchmarkHandler(b *testing.B) {
	gin.SetMode(gin.TestMode)
	s, router := provisiontest.Demo(b), gin.New()
	a, err := auth.New(s, auth.Config{})
	provisiontest.Must(b, err)
	b.Cleanup(a.Close)
	bootstrap.Register(router, s, a)
	requests, w := make([]*http.Request, 1000), discard{}
	for i := range requests {
		requests[i] = httptest.NewRequest(http.MethodGet, "/bootstrap/"+ueid.IMEI(35875810, uint32(i*997)).Label(), nil)
	}
	b.ReportAllocs()
	for i := 0; b.Loop(); i++ {
		router.ServeHTTP(w, requests[i%len(requests)])
	}
}
