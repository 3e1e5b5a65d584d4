package api

import (
	"bytes"
	"encoding/json"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	"github.com/gin-gonic/gin"
	"go.uber.org/zap"

	"mcprov/internal/auth"
	"mcprov/internal/provision"
	"mcprov/internal/provision/provisiontest"
	"mcprov/internal/syncml"
	"mcprov/internal/web"
	demo "mcprov/templates"
)

var must = provisiontest.Must

type fixture struct {
	service *provision.Service
	router  *gin.Engine
	admin   string // a token
}

// newFixture serves the demo fleet in example.org, beside an empty example.net.
func newFixture(t testing.TB) *fixture {
	gin.SetMode(gin.TestMode)
	s := provisiontest.New(t, provision.Config{Domains: []string{demo.DemoDomain, "example.net"}})
	fleet, err := provision.ReadFleet(demo.Demo())
	must(t, err)
	_, err = s.Apply(t.Context(), provisiontest.Admin, fleet, provision.WriteOptions{})
	must(t, err)
	a, err := auth.New(s, auth.Config{MaxFailures: -1})
	must(t, err)
	t.Cleanup(a.Close)
	f := &fixture{service: s, router: gin.New(), admin: provisiontest.Token(t, s, provision.TokenInfo{Name: "admin", Role: auth.Admin})}
	account := func(*http.Request) syncml.Account {
		return syncml.Account{URL: "https://cms.example.org/dm", ServerID: "cms"}
	}
	// In development mode, a handler that reads an undeclared parameter panics.
	log := zap.NewNop().WithOptions(zap.Development())
	New(s, a, Config{Version: "test", Log: log, DM: account}).Register(f.router)
	return f
}

// request builds one from "METHOD path", a body, and header names and values.
func request(token, line, body string, headers ...string) *http.Request {
	method, path, _ := strings.Cut(line, " ")
	r := httptest.NewRequest(method, Prefix+path, strings.NewReader(body))
	if token != "" {
		r.Header.Set("Authorization", "Bearer "+token)
	}
	for i := 0; i < len(headers); i += 2 {
		r.Header.Set(headers[i], headers[i+1])
	}
	return r
}

func (f *fixture) serve(r *http.Request) *httptest.ResponseRecorder {
	w := httptest.NewRecorder()
	f.router.ServeHTTP(w, r)
	return w
}

// do is a request of the administrator's.
func (f *fixture) do(line, body string, headers ...string) *httptest.ResponseRecorder {
	return f.serve(request(f.admin, line, body, headers...))
}

func decodeStrictly(t testing.TB, w *httptest.ResponseRecorder, into any) {
	t.Helper()
	decoder := json.NewDecoder(bytes.NewReader(w.Body.Bytes()))
	decoder.DisallowUnknownFields()
	if err := decoder.Decode(into); err != nil {
		t.Fatalf("%v in %.300s", err, w.Body)
	}
}

func problemOf(t testing.TB, w *httptest.ResponseRecorder) (p web.Problem) {
	t.Helper()
	decodeStrictly(t, w, &p)
	if w.Header().Get("Content-Type") != "application/problem+json" || p.Status != w.Code || p.Title == "" || p.Message == "" {
		t.Fatalf("not a problem by RFC 9457: %d %v %s", w.Code, w.Header(), w.Body)
	}
	return p
}

func asJSON(t testing.TB, v any) string {
	data, err := json.Marshal(v)
	must(t, err)
	return string(data)
}
