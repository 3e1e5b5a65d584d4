package server

import (
	"net/http"
	"net/http/httptest"
	"testing"

	"mcprov/internal/console"
	"mcprov/internal/omadm"
)

func TestWhereRadiosAreSent(t *testing.T) {
	for want, cfg := range map[console.Access]Config{
		{XCAPRoot: "http://cms.test:9/xcap-root", Bootstrap: "http://cms.test:9/bootstrap/", DM: "http://cms.test:9/dm"}:  {XCAPRoot: "/xcap-root"},
		{XCAPRoot: "http://cms.test:8080/x", Bootstrap: "http://cms.test:8080/bootstrap/", DM: "http://cms.test:8080/dm"}: {XCAPRoot: "/x/", AdminListen: ":9"},
		{XCAPRoot: "https://radios.test", Bootstrap: "https://radios.test/bootstrap/", DM: "https://dm.test/dm"}: {
			XCAPRoot: "/", PublicURL: "https://radios.test/", DM: omadm.Config{URL: "https://dm.test/dm"},
		},
	} {
		s := &Server{cfg: cfg, endpoints: []*endpoint{{url: "http://127.0.0.1:8080"}}}
		if got := s.access(httptest.NewRequest(http.MethodGet, "http://cms.test:9/", nil)); got != want {
			t.Errorf("got %+v, want %+v", got, want)
		}
	}
}
