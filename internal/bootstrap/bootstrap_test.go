package bootstrap_test

import (
	"encoding/json"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	"github.com/gin-gonic/gin"

	"mcprov/internal/auth"
	"mcprov/internal/bootstrap"
	"mcprov/internal/provision"
	"mcprov/internal/provision/provisiontest"
	"mcprov/mo"
	"mcprov/templates"
)

const radio = "/bootstrap/" + templates.DemoDevice

func serve(t *testing.T) (*provision.Service, func(method, path string, headers ...string) *httptest.ResponseRecorder) {
	gin.SetMode(gin.TestMode)
	s, router := provisiontest.Demo(t), gin.New()
	a, err := auth.New(s, auth.Config{})
	provisiontest.Must(t, err)
	t.Cleanup(a.Close)
	bootstrap.Register(router, s, a)
	return s, func(method, path string, headers ...string) *httptest.ResponseRecorder {
		r, w := httptest.NewRequest(method, path, nil), httptest.NewRecorder()
		for i := 0; i < len(headers); i += 2 {
			r.Header.Add(headers[i], headers[i+1])
		}
		router.ServeHTTP(w, r)
		return w
	}
}

func TestStatusAndFormat(t *testing.T) {
	s, ask := serve(t)
	token := "Bearer " + provisiontest.Token(t, s, provision.TokenInfo{Name: "u", Role: auth.User, Identity: "sip:u@example.org"})
	const staleJWT = "Bearer eyJhbGciOiJSUzI1NiJ9.eyJleHAiOjF9.c2ln"
	const tnds, wbxml, plain, problem = "application/vnd.syncml.dmtnds+xml", "application/vnd.syncml.dmtnds+wbxml", "application/json", "application/problem+json"
	for _, c := range []struct {
		path            string
		headers         []string
		status          int
		mediaType, body string
	}{
		{radio, nil, 200, tnds, "<Value>Fire and rescue</Value>"},
		{radio, []string{"Accept", "text/html,*/*"}, 200, tnds, ""},
		{radio, []string{"Accept", "text/plain", "Accept", "Application/JSON"}, 200, plain, `"value":"Fire and rescue"`},
		{radio, []string{"Accept", "application/json;q=0.5, " + wbxml}, 200, wbxml, "Fire and rescue"},
		{radio, []string{"Accept", "application/json;q=0"}, 200, tnds, ""},
		{radio + "/ue-init?format=json", []string{"Accept", tnds}, 200, plain, ""},
		{"/bootstrap/358758101234560", nil, 200, tnds, "Fire and rescue"}, // a device sends 0 for the check digit
		{"/bootstrap/%3Csip:URN:gsma:imei:35875810-123456-0;svn=01%3E", nil, 200, tnds, "Fire and rescue"},
		{"/bootstrap/mcptt_UE_id", nil, 200, tnds, ""},
		{"/bootstrap/3587581012345", nil, 400, problem, "13 digits"},
		{radio + "?format=yaml", nil, 400, problem, "tnds, json or wbxml"},
		{radio + "/ue", nil, 404, problem, "is not a kind"},
		{radio, []string{"Authorization", staleJWT}, 200, tnds, "Fire and rescue"},
		{radio + "/mcptt-ue", []string{"Authorization", staleJWT}, 401, problem, "unauthenticated"},
		{radio + "/mcptt-ue", nil, 401, problem, "unauthenticated"},
		{radio + "/mcptt-ue", []string{"Authorization", token}, 200, tnds, "MCPTT-UE-configuration"},
		{radio + "/mcptt-service", []string{"Authorization", token}, 200, tnds, "MCPTT-service-configuration"},
		{radio + "/mcptt-profile", []string{"Authorization", token}, 403, problem, "forbidden"},
	} {
		w := ask(http.MethodGet, c.path, c.headers...)
		if w.Code != c.status || w.Header().Get("Content-Type") != c.mediaType || !strings.Contains(w.Body.String(), c.body) {
			t.Errorf("%s %q: got %d %s %.200q", c.path, c.headers, w.Code, w.Header().Get("Content-Type"), w.Body)
		}
	}
}

func TestFormatsHoldOneTreeUnderTagsOfTheirOwn(t *testing.T) {
	_, ask := serve(t)
	asTNDS, asJSON := ask(http.MethodGet, radio), ask(http.MethodGet, radio+"?format=json")
	fromTNDS, err := mo.ParseTNDS(asTNDS.Body.Bytes())
	provisiontest.Must(t, err)
	var fromJSON mo.Tree
	provisiontest.Must(t, json.Unmarshal(asJSON.Body.Bytes(), &fromJSON))
	if diff := mo.Diff(fromTNDS, &fromJSON); len(diff) > 0 || fromTNDS.Type != fromJSON.Type || fromJSON.Find("OnNetwork/Timers/T100") == nil {
		t.Errorf("the formats differ: %v", diff)
	}
	tag := asTNDS.Header().Get("ETag")
	if w := ask(http.MethodGet, radio, "If-None-Match", `"x", W/`+tag); w.Code != 304 || w.Body.Len() > 0 || w.Header().Get("ETag") != tag {
		t.Errorf("with its own tag: %d", w.Code)
	}
	if w := ask(http.MethodGet, radio+"?format=json", "If-None-Match", tag); w.Code != 200 {
		t.Errorf("with another format's tag: %d", w.Code)
	}
}

func TestOnlyAGetIsADelivery(t *testing.T) {
	s, ask := serve(t)
	for _, c := range []struct {
		method string
		want   int
	}{{http.MethodHead, 0}, {http.MethodGet, 1}} {
		ask(c.method, radio)
		page, err := s.Devices(t.Context(), provisiontest.Admin, provision.DeviceFilter{}, provision.PageRequest{})
		if err != nil || len(page.Items) != c.want {
			t.Errorf("after %s: %+v, %v", c.method, page, err)
		}
	}
}
