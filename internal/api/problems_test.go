package api

import (
	"strings"
	"testing"

	"mcprov/internal/provision"
	"mcprov/internal/rangefile"
)

func TestBadInputGetsAProblemAndChangesNothing(t *testing.T) {
	f := newFixture(t)
	const fire = "/templates/ue-init/fire"
	text := f.do("GET "+fire, "").Body.String()
	f.do("POST /ranges", `{"template":"rail","ranges":["49015420"]}`)
	version := f.service.Health().Version
	for _, c := range []struct {
		line, body string
		headers    []string
		status     int
		code       provision.Code
	}{
		{"DELETE " + fire + "?dryrun=true", "", nil, 400, "invalid-request"},
		{"DELETE " + fire + "?dry_run=yes", "", nil, 400, "invalid-request"},
		{"DELETE " + fire + "?dry_run=true;x", "", nil, 400, "invalid-request"},
		{"DELETE " + fire + "?dry_run=false&dry_run=true", "", nil, 400, "invalid-request"},
		{"DELETE " + fire, "", []string{"If-Match", `"0-00"`}, 412, "precondition-failed"},
		{"DELETE " + fire, "", []string{"Sec-Fetch-Site", "cross-site"}, 403, "forbidden"},
		{"DELETE /templates/any/rail", "", nil, 409, "has-ranges"},
		{"GET /templates/any/fire", "", nil, 400, "ambiguous-name"},
		{"GET /templates/mcptt-service/fire", "", nil, 400, "invalid-request"},
		{"GET /templates?domain=example.com", "", nil, 404, "not-found"},
		{"GET /templates?cursor=%21", "", nil, 400, "invalid-request"},
		{"GET " + fire + "?revision=9", "", nil, 404, "not-found"},
		{"GET /preview/358758101234560", "", nil, 400, "invalid-device"},
		{"GET /devices?status=lost", "", nil, 400, "invalid-request"},
		{"PUT " + fire, text + " ", []string{"If-None-Match", "*"}, 412, "precondition-failed"},
		{"PUT " + fire, "", nil, 422, "invalid-document"},
		{"PUT " + fire, "<a>\xff</a>", nil, 422, "invalid-document"},
		{"PUT " + fire, strings.Replace(text, "<T100>1<", "<T100>256<", 1), nil, 422, "invalid-document"},
		{"PUT " + fire, text + strings.Repeat(" ", 16<<20), nil, 413, "too-large"},
		{"PUT /templates/mcptt-ue/fire", text, nil, 422, "invalid-document"},
		{"PUT /templates/ue-init/twin", text, nil, 409, "claim-conflict"},
		{"PUT /templates/ue-init/358758101234566", text, nil, 400, "invalid-name"},
		{"POST /ranges", `{"template":"rail","range":"49015421"}`, nil, 400, "invalid-request"},
		{"POST /ranges", `{"template":"rail","ranges":["49015421","x"]}`, nil, 422, "invalid-ranges"},
		{"POST /ranges", `{"template":"fire","ranges":["49015421","49015420"]}`, nil, 409, "claim-conflict"},
		{"POST /ranges/import", "tac\n49015421\n", nil, 400, "invalid-request"},
		{"POST /ranges/import?template=rail", "imei\n3.5875E+14\n", nil, 422, "invalid-ranges"},
		{"POST /ranges/import?template=rail", "tac\n" + strings.Repeat("49015421\n", rangefile.MaxRows+1000), nil, 413, "too-large"},
		{"POST /tokens", `{"name":"admin","role":"admin"}`, nil, 409, "conflict"},
		{"POST /tokens", `{"name":"radio","role":"device"}`, nil, 400, "invalid-request"},
		{"POST /restore?force=true", "not a backup", nil, 400, "invalid-request"},
	} {
		w := f.do(c.line, c.body, c.headers...)
		if w.Code != c.status || problemOf(t, w).Code != c.code {
			t.Errorf("%s: got %d %.200s; want %d %s", c.line, w.Code, w.Body, c.status, c.code)
		}
	}
	if f.service.Health().Version != version {
		t.Error("a refused request made a change")
	}
}

func TestTwoAdministratorsCannotOverwriteEachOther(t *testing.T) {
	f := newFixture(t)
	const rail = "/templates/ue-init/rail.xml"
	read := f.do("GET "+rail, "")
	first := f.do("PUT "+rail, read.Body.String()+"<!-- first -->", "If-Match", read.Header().Get("ETag"))
	second := f.do("PUT "+rail, read.Body.String()+"<!-- second -->", "If-Match", read.Header().Get("ETag"))
	now := f.do("GET "+rail, "")
	if first.Code != 200 || second.Code != 412 || !strings.HasSuffix(now.Body.String(), "first -->") || now.Header().Get("ETag") != first.Header().Get("ETag") {
		t.Errorf("got %d and %d", first.Code, second.Code)
	}
	f.do("DELETE "+rail, "")
	if again := f.do("PUT "+rail, read.Body.String(), "If-None-Match", "*"); again.Code != 201 {
		t.Errorf("creating gave %d", again.Code)
	}
}
