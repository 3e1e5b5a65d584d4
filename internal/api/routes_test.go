package api

import (
	"bytes"
	"flag"
	"io"
	"net/http"
	"os"
	"reflect"
	"strings"
	"testing"

	"github.com/getkin/kin-openapi/openapi3"
	"github.com/getkin/kin-openapi/openapi3filter"
	"github.com/getkin/kin-openapi/routers/legacy"

	"mcprov/internal/auth"
	"mcprov/internal/catalog"
	"mcprov/internal/mcs"
	"mcprov/internal/provision"
	"mcprov/internal/provision/provisiontest"
	"mcprov/internal/ueid"
	demo "mcprov/templates"
)

var update = flag.Bool("update", false, "rewrite docs/openapi.json")

// Who may use a route, as docs/reference/access.md says.
type may int

const (
	staff      may = iota // all four roles
	auditors              // editors and administrators too
	editors               // administrators too
	admins                // those of the domain
	fullAdmins            // those of all domains
)

type example struct {
	line, body string
	may        may
	// anyDomain is set where the staff of another domain succeed too, and see their own.
	anyDomain bool
}

// examples prepares a fixture, and returns a request that succeeds for each operation.
func examples(t *testing.T, f *fixture) map[string]example {
	const (
		radio   = demo.DemoDevice
		fire    = "/templates/ue-init/fire"
		profile = "/documents/mcptt-profile/0"
		user    = "?user=sip:default@example.org"
		dry     = "dry_run=true"
	)
	device, err := ueid.Parse(radio)
	must(t, err)
	_, err = provisiontest.Deliver(f.service, provision.Ask{Who: provisiontest.Admin, Device: device, Kind: mcs.UEInit})
	must(t, err)
	template := strings.Replace(f.do("GET "+fire, "").Body.String(), "<T100>1<", "<T100>7<", 1)
	document := f.do("GET "+profile+user, "").Body.String()
	f.do("PUT "+fire, template)
	var added provision.Plan
	decodeStrictly(t, f.do("POST /ranges", `{"template":"rail","ranges":["49015420"],"note":"n"}`), &added)
	provisiontest.Token(t, f.service, provision.TokenInfo{Name: "spare", Role: auth.Technician, Domain: demo.DemoDomain})
	const recorded, blocked, spare = `{"devices":["49015420000001"]}`, `{"devices":["49015420000002"]}`, "49015420000003"
	f.do("POST /radios/import?domain=example.org", "imei,name,blocked\n49015420000001,Unit 1,\n49015420000002,,yes\n")
	templateBatch, typed := asJSON(t, Batch{[]Upload{{Name: "fire", Text: template}}}), `{"template":"rail","ranges":["49015420"]}`
	f.do("POST /templates/set?rollout=50", `{"documents":["mcvideo-ue/default"],"values":[{"key":"Name","value":"Aborted"}]}`)
	f.do("POST /rollouts/1/abort", "")
	f.do("POST /templates/set?rollout=99.99", `{"documents":["mcvideo-ue/default"],"values":[{"key":"Name","value":"Tried"}]}`)
	f.do("POST /rollouts/2/advance?share=100&at=2999-01-01T00:00:00Z", "")

	return map[string]example{
		"listRollouts":      {"GET /rollouts", "", staff, true},
		"getRollout":        {"GET /rollouts/default", "", staff, false},
		"advanceRollout":    {"POST /rollouts/default/advance?share=100&at=2998-01-01T00:00:00Z&" + dry, "", editors, false},
		"cancelRolloutStep": {"POST /rollouts/default/cancel?" + dry, "", editors, false},
		"abortRollout":      {"POST /rollouts/default/abort?" + dry, "", editors, false},

		"getServer":   {"GET /server", "", staff, true},
		"preview":     {"GET /preview/" + radio, "", staff, false},
		"download":    {"GET /preview/" + radio + "/mcptt-ue?format=xml", "", staff, false},
		"listDevices": {"GET /devices", "", staff, true},
		"getDevice":   {"GET /devices/" + radio, "", staff, false},

		"listTemplates":         {"GET /templates?limit=2", "", staff, true},
		"putTemplates":          {"POST /templates?" + dry, templateBatch, editors, false},
		"getTemplate":           {"GET " + fire + "?with_ranges=true", "", staff, false},
		"putTemplate":           {"PUT " + fire + "?" + dry, strings.Replace(template, "<T100>7<", "<T100>8<", 1), editors, false},
		"removeTemplate":        {"DELETE /templates/any/fire?" + dry, "", editors, false},
		"listTemplateRevisions": {"GET " + fire + "/revisions", "", staff, false},
		"diffTemplate":          {"GET " + fire + "/diff", "", staff, false},
		"rollBackTemplate":      {"POST " + fire + "/revisions/1/rollback?" + dry, "", editors, false},

		"listDocuments":         {"GET /documents", "", staff, true},
		"putDocuments":          {"POST /documents?" + dry, asJSON(t, Batch{[]Upload{{Text: document}}}), editors, false},
		"getDocument":           {"GET " + profile + user, "", staff, false},
		"putDocument":           {"PUT " + profile + user + "&" + dry, document, editors, false},
		"removeDocument":        {"DELETE /documents/mcptt-service/service-config.xml?" + dry, "", editors, false},
		"listDocumentRevisions": {"GET " + profile + "/revisions" + user, "", staff, false},
		"diffDocument":          {"GET " + profile + "/diff" + user, "", staff, false},
		"rollBackDocument":      {"POST " + profile + "/revisions/1/rollback" + user + "&" + dry, "", editors, false},

		"listRanges":         {"GET /ranges", "", staff, true},
		"addRanges":          {"POST /ranges?" + dry, typed, editors, false},
		"removeRanges":       {"POST /ranges/remove?" + dry, typed, editors, false},
		"importRanges":       {"POST /ranges/import?template=rail&skip_invalid=true&" + dry, "imei\n" + radio + "\n123\n", editors, false},
		"removeListedRanges": {"POST /ranges/remove-listed?template=rail&" + dry, "tac\n49015420\n", editors, false},
		"exportRanges":       {"GET /ranges/export", "", admins, true},

		"findRadio":         {"GET /radios/find?device=" + radio, "", staff, true},
		"setRadios":         {"POST /radios/set?" + dry, `{"devices":["` + radio + `"],"labels":[{"key":"station","value":"4"}]}`, editors, false},
		"blockRadios":       {"POST /radios/block?" + dry, `{"devices":["` + radio + `"]}`, editors, false},
		"unblockRadios":     {"POST /radios/unblock?" + dry, blocked, editors, false},
		"removeRadios":      {"POST /radios/remove?" + dry, recorded, editors, false},
		"swapRadios":        {"POST /radios/swap?" + dry, `{"old":"` + radio + `","new":"` + spare + `"}`, editors, false},
		"setTemplateValues": {"POST /templates/set?" + dry, `{"documents":["fire"],"values":[{"key":"T103","value":"9"}]}`, editors, false},
		"setDocumentValues": {"POST /documents/set?" + dry, `{"documents":["mcptt-service"],"unset":["HangTime"]}`, editors, false},
		"copyTemplate":      {"POST /templates/copy?" + dry, `{"from":"fire","name":"spare"}`, editors, false},
		"importProfiles":    {"POST /documents/import?from=mcptt-profile/sip:default@example.org&user=sip:{unit}@example.org&" + dry, "unit\nengine-7\ne8\n", editors, false},

		"importRadios": {"POST /radios/import?" + dry, "imei,unit\n" + radio + ",e7\n", editors, false},
		"exportRadios": {"GET /radios/export", "", admins, true},

		"apply":       {"POST /apply?" + dry, templateBatch, editors, false},
		"export":      {"GET /export", "", admins, true},
		"listAudit":   {"GET /audit?since=2020-01-01T00:00:00Z", "", auditors, true},
		"exportAudit": {"GET /audit/export", "", auditors, true},
		"undo":        {"POST /audit/" + asJSON(t, added.ID) + "/undo?" + dry, "", editors, false},
		"listTokens":  {"GET /tokens", "", admins, true},
		"createToken": {"POST /tokens?" + dry, `{"name":"new","role":"technician","domain":"example.org"}`, admins, false},
		"revokeToken": {"DELETE /tokens/spare?" + dry, "", admins, false},

		"getDDF":            {"GET /ddf/ue-init", "", staff, true},
		"getDMAccount":      {"GET /devices/" + radio + "/dm-account", "", admins, false},
		"setDMAccount":      {"PUT /devices/" + radio + "/dm-account?" + dry, `{"password":"from the factory"}`, fullAdmins, false},
		"rotateDMAccount":   {"POST /devices/" + radio + "/dm-account/rotate?" + dry, "", admins, false},
		"getDMNotification": {"GET /devices/" + radio + "/dm-notification?session=7", "", admins, false},

		"backup":  {"GET /backup", "", fullAdmins, false},
		"restore": {"POST /restore?force=true&" + dry, f.do("GET /backup", "").Body.String(), fullAdmins, false},
		"check":   {"GET /check", "", fullAdmins, false},
	}
}

func TestEveryRouteForEveryRole(t *testing.T) {
	f := newFixture(t)
	cases := examples(t, f)
	token := func(role auth.Role, domain, identity string) string {
		return provisiontest.Token(t, f.service, provision.TokenInfo{Name: string(role) + domain + "1", Role: role, Domain: domain, Identity: identity})
	}
	const nothing = -1
	callers := []struct {
		name, token string
		upTo        may
		foreign     bool
		refusal     int
	}{
		{"anonymous", "", nothing, false, 401},
		{"a wrong token", "guess", nothing, false, 401},
		{"user", token(auth.User, "", "sip:default@example.org"), nothing, false, 403},
		{"server", token(auth.Server, "", ""), nothing, false, 403},
		{"technician", token(auth.Technician, "", ""), staff, false, 403},
		{"the domain's technician", token(auth.Technician, "example.org", ""), staff, false, 403},
		{"another domain's technician", token(auth.Technician, "example.net", ""), staff, true, 403},
		{"auditor", token(auth.Auditor, "", ""), auditors, false, 403},
		{"the domain's auditor", token(auth.Auditor, "example.org", ""), auditors, false, 403},
		{"another domain's auditor", token(auth.Auditor, "example.net", ""), auditors, true, 403},
		{"editor", token(auth.Editor, "", ""), editors, false, 403},
		{"the domain's editor", token(auth.Editor, "example.org", ""), editors, false, 403},
		{"another domain's editor", token(auth.Editor, "example.net", ""), editors, true, 403},
		{"the domain's admin", token(auth.Admin, "example.org", ""), admins, false, 403},
		{"another domain's admin", token(auth.Admin, "example.net", ""), admins, true, 403},
		{"admin", f.admin, fullAdmins, false, 0},
	}
	version := f.service.Health().Version
	for _, r := range routes() {
		c, ok := cases[r.id]
		if !ok {
			t.Errorf("%s has no example", r.id)
			continue
		}
		for _, caller := range callers {
			w := f.serve(request(caller.token, c.line, c.body))
			switch got := w.Code; {
			case c.may > caller.upTo:
				ok = got == caller.refusal && problemOf(t, w).Code != "" && (got != 401 || w.Header().Get("WWW-Authenticate") != "")
			case caller.foreign && !c.anyDomain:
				ok = got == 403 || got == 404
			default:
				showsDemo := strings.Contains(w.Body.String(), "example.org") || strings.Contains(w.Body.String(), "49015420")
				ok = got == 200 && (!caller.foreign || !showsDemo)
			}
			if !ok {
				t.Errorf("%s by %s: %d %.200s", r.id, caller.name, w.Code, w.Body)
			}
		}
	}
	if f.service.Health().Version != version {
		t.Error("a dry run or a refusal made a change")
	}
}

func TestHandlersKeepToTheDescription(t *testing.T) {
	f := newFixture(t)
	served := f.serve(request("", "GET /openapi.json", "")).Body.Bytes()
	const published = "../../docs/openapi.json"
	if *update {
		must(t, os.WriteFile(published, served, 0o644))
	}
	if kept, err := os.ReadFile(published); err != nil || !bytes.Equal(kept, served) {
		t.Errorf("docs/openapi.json differs from what is served (%v); if programs written against it still work, run go test -update", err)
	}
	doc, err := openapi3.NewLoader().LoadFromData(served)
	must(t, err)
	router, err := legacy.NewRouter(doc)
	must(t, err)
	if described := len(routes()); len(f.router.Routes()) != described+1 {
		t.Errorf("%d routes are served, and %d described", len(f.router.Routes())-1, described)
	}

	cases := examples(t, f)
	for _, r := range routes() {
		for _, token := range []string{f.admin, ""} {
			c := cases[r.id]
			w := f.serve(request(token, c.line, c.body))
			req := request(token, c.line, c.body, "Content-Type", catalog.MediaJSON)
			found, params, err := router.FindRoute(req)
			if err != nil || found.Operation.OperationID != r.id {
				t.Fatalf("%s: %v", r.id, err)
			}
			isJSON := strings.Contains(w.Header().Get("Content-Type"), "json")
			options := &openapi3filter.Options{
				AuthenticationFunc: openapi3filter.NoopAuthenticationFunc, IncludeResponseStatus: true,
				ExcludeRequestBody: r.body.json == nil, ExcludeResponseBody: !isJSON,
			}
			input := &openapi3filter.RequestValidationInput{Request: req, PathParams: params, Route: found, Options: options}
			if err := openapi3filter.ValidateRequest(t.Context(), input); err != nil {
				t.Errorf("%s: %v", r.id, err)
			}
			err = openapi3filter.ValidateResponse(t.Context(), &openapi3filter.ResponseValidationInput{
				RequestValidationInput: input, Status: w.Code, Header: w.Header(), Body: io.NopCloser(bytes.NewReader(w.Body.Bytes())), Options: options,
			})
			if err != nil {
				t.Errorf("%s: %.400v", r.id, err)
			}
			if w.Code == http.StatusOK && isJSON {
				decodeStrictly(t, w, reflect.New(r.result.json).Interface()) // no field is left undescribed
			} else if w.Code == http.StatusOK && found.Operation.Responses.Status(w.Code).Value.Content.Get(w.Header().Get("Content-Type")) == nil {
				t.Errorf("%s answers %s", r.id, w.Header().Get("Content-Type"))
			}
		}
	}
}
