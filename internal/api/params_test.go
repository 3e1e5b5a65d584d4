package api

import (
	"archive/tar"
	"bytes"
	"cmp"
	"encoding/json"
	"net/http"
	"net/http/httptest"
	"net/url"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/gin-gonic/gin"
	"go.uber.org/zap"
	"go.uber.org/zap/zaptest/observer"

	"mcprov/internal/auth"
	"mcprov/internal/mcs"
	"mcprov/internal/provision"
	"mcprov/internal/provision/provisiontest"
	"mcprov/internal/ueid"
	demo "mcprov/templates"
)

const (
	unclaimedRadio = "urn:uuid:00000000-0000-4000-8000-000000000001"
	mistypedRadio  = "358758101234560" // the demo radio with a wrong check digit
)

// probe is a value that must change the answer to a request: by default, to the route's example.
type probe struct{ value, line, body string }

// probes returns them by "route parameter", or by "parameter" for every route that has no probe of its own.
func probes(t *testing.T, f *fixture, examples map[string]example) map[string]probe {
	const (
		dry      = "dry_run=true"
		profile  = "/documents/mcptt-profile/0"
		user     = "?user=sip:default@example.org"
		register = "/ranges/import?template=rail&" + dry
		listed   = "/ranges/remove-listed?template=rail&" + dry
		latin    = "tac;note\n49015420;\xcf\xee\n" // not UTF-8
	)
	for _, comment := range []string{"<!-- 2 -->", "<!-- 3 -->"} {
		f.do("PUT "+profile+user, examples["putDocument"].body+comment)
	}
	unclaimed, err := ueid.Parse(unclaimedRadio)
	must(t, err)
	_, err = provisiontest.Deliver(f.service, provision.Ask{Who: provisiontest.Admin, Device: unclaimed, Kind: mcs.UEInit})
	must(t, err)
	f.do("POST /ranges", `{"template":"ue-init/police","ranges":["49015421","`+demo.DemoDevice+`"]}`)
	contractor, _ := f.service.TokenHolder(auth.HashSecret(provisiontest.Token(t, f.service, provision.TokenInfo{Name: "contractor", Role: auth.Admin})))
	_, _, err = f.service.CreateToken(t.Context(), contractor, provision.TokenInfo{Name: "helper", Role: auth.Technician}, provision.WriteOptions{})
	must(t, err)
	inRollout := f.do("GET /templates/mcvideo-ue/default", "").Body.String()
	workbook := f.do("GET /ranges/export?format=xlsx", "").Body.String()
	typed := func(template, text string) string {
		return asJSON(t, TypedRanges{Template: template, Ranges: []string{text}})
	}
	fleet := func(ranges string) string { return asJSON(t, Fleet{Ranges: []byte(ranges)}) }

	all := map[string]probe{
		"domain": {value: "example.net"}, "limit": {value: "1"},
		"If-Match": {value: `"0-00"`}, "If-None-Match": {value: "*"}, "if_revision": {value: "9"},
		"user": {value: "sip:engine-7@example.org"}, "template": {value: "police"}, "revision": {value: "1"},
		"from": {value: "2"}, "to": {value: "1"}, "tac": {value: "49015421"}, "device": {value: demo.DemoDevice},

		"preview kind": {value: "mcptt-ue"}, "listTemplates kind": {value: "mcptt-ue"}, "listDocuments kind": {value: "mcptt-service"},
		"download format": {value: "json"}, "getDMAccount format": {value: "w7"}, "exportRanges format": {value: "xlsx"},
		"status": {value: "current"}, "default_only": {value: "true"}, "session": {value: "8"}, "ui": {value: "ask"},
		"resync":              {value: "true"},
		"listDevices finding": {value: "refused"},
		"listDevices search":  {value: "0000-4000"}, "listDevices label": {value: "station=none"}, "listDevices totals": {value: "true"},
		"since": {value: "2999-01-01T00:00:00Z"}, "until": {value: "2021-01-01T00:00:00Z"}, "actor": {value: "nobody"},
		"diffDocument from": {value: "1"},

		// A claim settles a radio's domain, so only an unclaimed one can be placed.
		"preview domain":           {"example.net", "GET /preview/" + unclaimedRadio, ""},
		"download domain":          {"example.net", "GET /preview/" + unclaimedRadio + "/ue-init", ""},
		"getDMAccount domain":      {"example.net", "GET /devices/" + unclaimedRadio + "/dm-account", ""},
		"getDMNotification domain": {"example.net", "GET /devices/" + unclaimedRadio + "/dm-notification?session=7", ""},

		"with_ranges":          {"true", "GET /templates/ue-init/rail", ""},
		"getTemplate revision": {"1", "GET /templates/ue-init/fire", ""},
		"removeTemplate force": {"true", "DELETE /templates/any/rail?" + dry, ""},
		"restore force":        {"true", "POST /restore?" + dry, examples["restore"].body},
		"prune":                {value: "true"},
		"apply force":          {"true", "POST /apply?prune=true&" + dry, asJSON(t, Batch{[]Upload{{Name: "default", Text: inRollout}}})},

		"addRanges move":                  {"true", "POST /ranges?" + dry, typed("rail", "49015421")},
		"importRanges move":               {"true", "POST " + register, "tac\n49015421\n"},
		"addRanges skip_invalid":          {"true", "POST /ranges?" + dry, typed("rail", "x")},
		"removeRanges skip_invalid":       {"true", "POST /ranges/remove?" + dry, typed("rail", "x")},
		"importRanges skip_invalid":       {value: "false"},
		"removeListedRanges skip_invalid": {"true", "POST " + listed, "tac\n49015420\n49015429\n"},
		"importRanges sheet":              {"Absent", "POST " + register, workbook},
		"removeListedRanges sheet":        {"Absent", "POST " + listed, workbook},
		"importRanges encoding":           {"utf-16le", "POST " + register, latin},
		"removeListedRanges encoding":     {"utf-16le", "POST " + listed, latin},

		"importRanges columns":       {"tac=ignore", "POST " + register, latin},
		"removeListedRanges columns": {"tac=ignore", "POST " + listed, latin},
		"apply columns":              {"unit=template", "POST /apply?" + dry, fleet("tac,unit\n49015420,rail\n")},
		"apply encoding":             {"utf-16le", "POST /apply?" + dry, fleet("tac,template\n49015420,rail\n")},
		"apply sheet":                {"Absent", "POST /apply?" + dry, fleet(workbook)},

		"listRanges no_check_digit":         {"true", "GET /ranges?device=" + mistypedRadio, ""},
		"exportRanges no_check_digit":       {"true", "GET /ranges/export?device=" + mistypedRadio, ""},
		"addRanges no_check_digit":          {"true", "POST /ranges?" + dry, typed("ue-init/police", mistypedRadio)},
		"removeRanges no_check_digit":       {"true", "POST /ranges/remove?" + dry, typed("ue-init/police", mistypedRadio)},
		"importRanges no_check_digit":       {"true", "POST " + register, "imei,template\n" + mistypedRadio + ",ue-init/police\n"},
		"removeListedRanges no_check_digit": {"true", "POST " + listed, "imei,template\n" + mistypedRadio + ",ue-init/police\n"},
		"apply no_check_digit":              {"true", "POST /apply?" + dry, fleet("imei,template\n" + mistypedRadio + ",ue-init/police\n")},

		"rollout": {value: "5"}, "pilot": {value: "station=4"}, "open": {value: "true"}, "kind": {value: "ue-init"},
		"at": {value: "2997-01-01T00:00:00Z"}, "max_failed": {value: "3"}, "share": {value: "99.99"},
		"listDevices rollout": {value: "2"}, "stage": {"fetched", "GET /devices?rollout=2", ""},

		"with_created":         {"true", "DELETE /tokens/contractor?" + dry, ""},
		"listTemplates search": {value: "fire"}, "listDocuments search": {value: "engine"},
		"importProfiles from": {value: "mcvideo-profile/sip:default@example.org"}, "importProfiles user": {value: "sip:x{unit}@example.org"},
		"importProfiles values": {value: `[{"key":"Name","value":"{unit}"}]`}, "replace": {value: "true"}, "importProfiles encoding": {value: "utf-16le"},
		"importProfiles sheet": {"Absent", with(examples["importProfiles"].line, "user", "sip:{template}@example.org"), workbook},

		"with_radios": {value: "true"}, "wipe": {value: "true"}, "exportRadios format": {value: "xlsx"},
		"importRadios name": {value: "unit"}, "importRadios values": {value: `[{"key":"Name","value":"{unit}"}]`},
		"importRadios columns": {value: "unit=ignore"}, "importRadios encoding": {value: "utf-16le"},
		"importRadios template":     {value: "mcptt-ue/police"},
		"importRadios sheet":        {"Absent", "POST /radios/import?" + dry, f.do("GET /radios/export?format=xlsx", "").Body.String()},
		"importRadios move":         {"true", "POST /radios/import?template=ue-init/rail&" + dry, examples["importRadios"].body},
		"importRadios skip_invalid": {"true", "POST /radios/import?" + dry, examples["importRadios"].body + "123,e8\n"},
		"findRadio device":          {value: "unit 1"}, "findRadio domain": {"example.com", "GET /radios/find?device=unit+1", ""},
		"findRadio no_check_digit":    {"true", "GET /radios/find?device=" + mistypedRadio, ""},
		"removeRadios no_check_digit": {"true", "POST /radios/remove?" + dry, `{"devices":["490154200000010"]}`},
	}
	for _, id := range []string{"listAudit", "exportAudit"} {
		all[id+" no_check_digit"] = probe{"true", with(examples[id].line, "device", mistypedRadio), ""}
	}
	for _, id := range []string{"setRadios", "blockRadios", "swapRadios", "importRadios"} {
		all[id+" no_check_digit"] = probe{"true", examples[id].line, strings.Replace(examples[id].body, demo.DemoDevice, mistypedRadio, 1)}
	}
	all["unblockRadios no_check_digit"] = probe{"true", examples["unblockRadios"].line, `{"devices":["` + mistypedRadio + `"]}`}
	for _, r := range routes() {
		e := examples[r.id]
		if strings.Contains(r.path, "{device}") {
			all[r.id+" no_check_digit"] = probe{"true", strings.Replace(e.line, demo.DemoDevice, mistypedRadio, 1), e.body}
		}
		if declares(r, "cursor") {
			var first struct{ Next string }
			must(t, json.Unmarshal(f.do(with(e.line, "limit", "1"), "").Body.Bytes(), &first))
			all[r.id+" cursor"] = probe{value: first.Next}
		}
	}
	return all
}

func declares(r route, name string) bool {
	return slices.ContainsFunc(r.params, func(p param) bool { return p.name == name })
}

// with sets a parameter in a request's line.
func with(line, name, value string) string {
	path, rawQuery, _ := strings.Cut(line, "?")
	query, _ := url.ParseQuery(rawQuery)
	query.Set(name, value)
	return path + "?" + query.Encode()
}

func sameAnswer(a, b *httptest.ResponseRecorder) bool {
	return a.Code == b.Code && bytes.Equal(contentOf(a), contentOf(b))
}

var timesInJSON = regexp.MustCompile(`"at":"20[^"]*"`)

// contentOf leaves out what holds the time of the request: the headers of an archive, and when radios were counted.
func contentOf(w *httptest.ResponseRecorder) []byte {
	if w.Header().Get("Content-Type") != mediaTar {
		return timesInJSON.ReplaceAll(w.Body.Bytes(), nil)
	}
	var content bytes.Buffer
	archive := tar.NewReader(bytes.NewReader(w.Body.Bytes()))
	for {
		if _, err := archive.Next(); err != nil {
			return content.Bytes()
		}
		_, _ = content.ReadFrom(archive)
	}
}

func TestEveryParameterHasAnEffect(t *testing.T) {
	f := newFixture(t)
	cases := examples(t, f)
	all := probes(t, f, cases)
	for _, r := range routes() {
		for _, p := range r.params {
			if p == dryRunParam || p == reviewedParam || p == reasonParam {
				continue // TestEveryWriteIsMadeOnlyAsReviewed makes each write with and without them
			}
			if p.name == "salvage" {
				continue // it needs a damaged file, which package e2e gives it
			}
			try := cmp.Or(all[r.id+" "+p.name], all[p.name])
			if try.value == "" {
				t.Errorf("%s declares %s, and no probe shows what it does", r.id, p.name)
				continue
			}
			if try.line == "" {
				try.line, try.body = cases[r.id].line, cases[r.id].body
			}
			without := f.do(try.line, try.body)
			var given *httptest.ResponseRecorder
			if p.isHeader() {
				given = f.do(try.line, try.body, p.name, try.value)
			} else {
				given = f.do(with(try.line, p.name, try.value), try.body)
			}
			switch {
			case sameAnswer(without, given):
				t.Errorf("%s ignores %s=%s: %d %.200s", r.id, p.name, try.value, given.Code, given.Body)
			case given.Code == http.StatusBadRequest, given.Code != http.StatusOK && without.Code != http.StatusOK:
				t.Errorf("%s: the probe of %s is no fair request: %.200s", r.id, p.name, given.Body)
			case r.id != "getServer" && r.id != "getRollout" && !sameAnswer(without, f.do(try.line, try.body)): // counts and samples come in the background
				t.Errorf("%s: the answer varies even without %s", r.id, p.name)
			}
		}
		for _, p := range r.idle {
			e := cases[r.id]
			if !sameAnswer(f.do(e.line, e.body), f.do(with(e.line, p.name, "true"), e.body)) {
				t.Errorf("%s: %s is said to do nothing, and changes the answer", r.id, p.name)
			}
		}
	}
}

// Every other test of this package would panic at such a read.
func TestReadingAnUndeclaredParameterIsReported(t *testing.T) {
	core, logged := observer.New(zap.DPanicLevel)
	g, _ := gin.CreateTestContext(httptest.NewRecorder())
	g.Request = request("", "GET /server", "")
	c := &call{Context: g, api: &API{cfg: Config{Log: zap.New(core)}}, route: route{params: []param{domainParam}}}
	c.domain()
	c.flag("force")
	if got := logged.All(); len(got) != 1 || got[0].ContextMap()["parameter"] != "force" {
		t.Errorf("logged %v, want one report of force", got)
	}
}

func TestADomainKeepsAWriteWithinIt(t *testing.T) {
	f := newFixture(t)
	const (
		claimed   = "/devices/" + demo.DemoDevice + "/dm-account"
		unclaimed = "/devices/" + unclaimedRadio + "/dm-account"
		factory   = `{"password":"from the factory"}`
	)
	token := asJSON(t, TokenRequest{Name: "new", Role: auth.Technician, Domain: "example.org"})
	for _, c := range []struct {
		line, body string
		status     int
	}{
		{"POST " + claimed + "/rotate?domain=example.net", "", 403},
		{"POST " + claimed + "/rotate?domain=example.com", "", 404},
		{"PUT " + claimed + "?domain=example.net", factory, 403},
		{"POST /tokens?domain=example.net", token, 403},
		{"POST " + claimed + "/rotate?domain=example.org", "", 200},
		{"PUT " + claimed + "?domain=example.org", factory, 200},
		{"POST " + unclaimed + "/rotate?domain=example.net", "", 200},
	} {
		before := f.service.Health().Version
		w := f.do(c.line, c.body)
		changed := f.service.Health().Version != before
		if w.Code != c.status || changed != (c.status == http.StatusOK) {
			t.Errorf("%s: got %d, changed: %v; want %d", c.line, w.Code, changed, c.status)
		}
	}
}

func TestAParameterInABodyIsRefused(t *testing.T) {
	f := newFixture(t)
	examples(t, f) // starts a rollout
	before := f.do("GET /audit", "").Body.String()
	for line, body := range map[string]string{
		"POST /rollouts/default/advance?share=99": `{"at": "2998-01-01T00:00:00Z"}`,
		"POST /rollouts/default/cancel":           `{"share": "60%"}`,
		"POST /rollouts/default/abort":            "dry_run=true",
		"DELETE /templates/ue-init/rail.xml":      `{"dry_run": true}`,
	} {
		if got := f.do(line, body); got.Code != http.StatusBadRequest || !strings.Contains(got.Body.String(), "in the query") {
			t.Errorf("%s: %d %s", line, got.Code, got.Body)
		}
	}
	if f.do("GET /audit", "").Body.String() != before {
		t.Error("a change was made")
	}
}
