package console

import (
	"bytes"
	"html"
	"net/http"
	"net/url"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/chromedp/chromedp/kb"

	"mcprov/internal/auth"
	"mcprov/internal/mcs"
	"mcprov/internal/provision"
	"mcprov/internal/provision/provisiontest"
	"mcprov/internal/rangefile"
	"mcprov/internal/ueid"
)

func emptySite(t testing.TB, domains ...string) *site {
	x := newSite(t, provisiontest.New(t, provision.Config{Domains: domains, Anonymous: provisiontest.Anonymous(t, "ue-init")}))
	x.cfg.Access = func(*http.Request) Access {
		return Access{XCAPRoot: "https://cms.test/xcap-root", Bootstrap: "https://cms.test/bootstrap/", DM: "https://cms.test/dm"}
	}
	return x
}

var inputField = regexp.MustCompile(`<input (?:type="hidden" )?name="([^"]*)" value="([^"]*)"`)

// setupForm returns the first-run form as it is offered, with a network, a group and some other pairs filled in.
func (v visitor) setupForm(path string, pairs ...string) url.Values {
	form := url.Values{}
	for _, m := range inputField.FindAllStringSubmatch(v.get(path).is(http.StatusOK).Body.String(), -1) {
		form.Set(m[1], html.UnescapeString(m[2]))
	}
	for pair := range slices.Chunk(append([]string{"HPLMN/PLMN", "262-01", "group", "Fire Ground"}, pairs...), 2) {
		form.Set(pair[0], pair[1])
	}
	return form
}

// A step is one field filled in, or one link or button pressed. Signing in ends with the Enter key.
func firstRadioJourney(b *tab) {
	steps := []func(){
		func() { b.load(200, typeInto("[name=token]", b.tokens[admin]+kb.Enter)); b.inspect("overview-empty") },
		func() { b.press("Set up a first radio"); b.inspect("setup") },
		func() { b.do(typeInto(`[name="HPLMN/PLMN"]`, "262 01")) },
		func() { b.do(typeInto("[name=group]", "Fire Ground")) },
		func() { b.do(typeInto("[name=radio]", fireRadio)) },
		func() { b.do(set("[name=KMS]", "https://keys.example.net")) },
		func() { b.press("Review"); b.inspect("setup-review") },
		func() { b.press("Save"); b.inspect("first-radio") },
	}
	if len(steps) > 8 {
		b.t.Errorf("a first radio takes %d steps", len(steps))
	}
	b.open("/")
	for _, step := range steps {
		step()
	}
	b.sees(fireRadio, "UE initial configuration", "MCPTT UE configuration", "MCPTT user profile", "MCPTT service configuration", "!example.org")
	if notes := b.eval(`[...document.querySelectorAll(".note:not(.good)")].map(e => e.innerText).filter(text => !text.includes("has only the default")).join()`); notes != "" {
		b.t.Errorf("the radio's page remarks: %s", notes)
	}
	for filter, value := range map[string]string{"PLMN": "26201", "KMS": "https://keys.example.net", "GroupID": "sip:fire-ground@fire.example.net"} {
		b.open(address(demoPage, "filter", filter))
		b.sees(value)
	}

	b.open("/")
	b.sees("1 step", "https://cms.test/bootstrap/"+fireRadio)
	b.inspect("overview-waiting")
	for _, kind := range []mcs.Kind{mcs.UEInit, mcs.MCPTTUE, mcs.MCPTTProfile, mcs.MCPTTService} {
		_, err := provisiontest.Deliver(b.service, provision.Ask{Who: provisiontest.Admin, Device: deviceOf(b.t, fireRadio), Kind: kind})
		provisiontest.Must(b.t, err)
	}
	seen, err := b.service.Device(b.ctx, provisiontest.Admin, deviceOf(b.t, fireRadio))
	provisiontest.Must(b.t, err)
	if len(seen.Findings) != 1 || seen.Findings[0].Code != provision.FindingDefaultOnly || seen.Status != "current" {
		b.t.Errorf("the radio is %s, with the findings %v", seen.Status, seen.Findings)
	}
}

func TestRefusedSetupKeepsWhatWasTyped(t *testing.T) {
	x := emptySite(t, "fire.example.net")
	v := x.signedIn(admin)
	const markup = `"><script>`
	form := v.setupForm("/setup", "HPLMN/PLMN", "26", "group", "a@b@c", "radio", "358758101234567", "radio-name", markup, "KMS", "", "GMSURI", "no uri")
	page := v.post("/setup", form).is(http.StatusBadRequest)
	page.has("a problem in 5 fields", "check digit", "is not a talk group", "cannot be left empty", "<details open>",
		`value="26"`, `value="a@b@c"`, `value="358758101234567"`, `value="`+markup+`"`, `value="no uri"`, `value="https://cms.test/xcap-root"`)
	if strings.Count(page.Body.String(), "<script") != 1 || strings.Count(page.Body.String(), "aria-invalid") != 5 {
		t.Errorf("got:\n%s", page.Body)
	}
	v.post("/setup", v.setupForm("/setup", "radio-name", "Engine 7")).is(http.StatusBadRequest).has("Give the IMEI")
	v.post("/setup", v.post("/setup", v.setupForm("/setup")).fields("step", "edit")).is(http.StatusOK).has(`value="262-01"`, `value="Fire Ground"`)
	v.get("/templates").has("No templates here")
}

func TestSetupReplacesNothing(t *testing.T) {
	x := emptySite(t, "fire.example.net")
	v := x.signedIn(admin)
	service := bytes.Replace(starter(t, mcs.MCPTTService, "fire.example.net"), []byte("PT45S"), []byte("PT50S"), 1)
	provisiontest.Save(t, x.service, "", service)
	form := v.setupForm("/setup", "radio", fireRadio, "radio-name", "Engine 7")
	v.post("/setup", form).has("service-config.xml is there already", "sip:fire-ground@fire.example.net", "26201")
	v.save("/setup", form).has("<h1>Engine 7")
	if got := x.text(provision.Ref{Kind: mcs.MCPTTService, Name: "service-config.xml"}); got != string(service) {
		t.Errorf("the service configuration is now:\n%s", got)
	}
	v.get("/setup").has("is set up already").lacks("<form")
	v.post("/setup", form).is(http.StatusConflict).has("is set up already", `value="Engine 7"`)
}

func TestSetupOfOneDomainAmongSeveral(t *testing.T) {
	x := emptySite(t, "fire.example.net", "rail")
	x.addToken(provision.TokenInfo{Name: "railway", Role: auth.Editor, Domain: "rail"})
	all, railway := x.signedIn(admin), x.signedIn("railway")
	railway.get("/setup?domain=fire.example.net").is(http.StatusForbidden)
	railway.save("/setup", railway.setupForm("/setup", "radio", railRadio)).has("sip:fire-ground@rail").lacks("fire.example.net")
	all.get("/").has("No radio of fire.example.net can start yet").lacks(`"/devices/` + railRadio)
	all.get("/?domain=rail").has("1 step").lacks("can start yet")
	all.save("/setup", all.setupForm("/setup?domain=fire.example.net")).has("1 step")
}

func TestTheFirstRadioFollowsALaterRange(t *testing.T) {
	x := emptySite(t, "fire.example.net")
	v := x.signedIn(admin)
	v.save("/setup", v.setupForm("/setup", "radio", fireRadio))
	_, err := x.service.Copy(t.Context(), provisiontest.Admin, provision.Ref{Name: "default"}, "engines", provision.WriteOptions{})
	provisiontest.Must(t, err)
	x.register(rangefile.Row{Range: ueid.WholeTAC(demoTAC), Template: "engines"})
	answer, err := provisiontest.Get(x.service, provision.Ask{Who: provisiontest.Admin, Device: deviceOf(t, fireRadio), Kind: mcs.UEInit})
	provisiontest.Must(t, err)
	if answer.Document.Key.Name != "engines.xml" {
		t.Errorf("it gets %s", answer.Document.Key)
	}
}

func TestGuideFollowsTheWork(t *testing.T) {
	const domain = "fire.example.net"
	x := emptySite(t, domain)
	v := x.signedIn(admin)
	v.get("/").has("5 steps", `href="/setup"`, "https://cms.test/xcap-root", "https://cms.test/dm", "ue-init,default-profile").lacks("own machine", "even for its initial")
	x.signedIn(technician).get("/").has("An administrator can add one").lacks("/setup", "/document/new")

	provisiontest.Save(t, x.service, "fire", starter(t, mcs.UEInit, domain))
	v.get("/").has("5 steps", "No radio gets", "Add ranges for it", "names sip:default@"+domain).lacks(`href="/setup"`)
	x.register(rangefile.Row{Range: ueid.WholeTAC(demoTAC), Template: "fire"})
	provisiontest.Save(t, x.service, "", starter(t, mcs.MCPTTProfile, domain))
	v.get("/").has("3 steps", "kind=mcptt-ue", "kind=mcptt-service").lacks("kind=mcptt-profile\"", "No radio gets")

	x.cfg.Access = func(*http.Request) Access { return Access{XCAPRoot: "http://[::1]:8080/xcap-root"} }
	v.get("/").has("only on the server's own machine")

	x.gets(fireRadio)
	// The fleet is counted in the background.
	for deadline := time.Now().Add(time.Minute); strings.Contains(v.get("/").main(), "What is left to do"); time.Sleep(10 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatal("the guide stays after a radio has been served")
		}
	}
}
