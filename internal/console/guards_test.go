package console

import (
	"maps"
	"net/http"
	"net/url"
	"slices"
	"strings"
	"testing"

	"mcprov/internal/auth"
	"mcprov/internal/mcs"
	"mcprov/internal/provision"
	"mcprov/internal/provision/provisiontest"
	"mcprov/internal/rangefile"
	"mcprov/internal/ueid"
)

func TestEveryRouteIsGuarded(t *testing.T) {
	x := demoSite(t)
	nobody, reader, writer := visitor{site: x}, x.signedIn(technician), x.signedIn(admin)
	for _, route := range x.router.Routes() {
		path := strings.NewReplacer(":device", fireRadio, ":tac", "35875810").Replace(route.Path)
		open := strings.HasPrefix(path, "/sign-") || strings.HasPrefix(path, "/assets/")
		if route.Method == http.MethodGet && !open {
			nobody.follow(nobody.get(path)).has("Access token")
		}
		if route.Method != http.MethodPost {
			continue
		}
		if !open {
			nobody.post(path, nil).is(http.StatusUnauthorized)
			reader.post(path, nil).is(http.StatusForbidden)
		}
		for _, header := range [][2]string{{"Sec-Fetch-Site", "cross-site"}, {"Sec-Fetch-Site", "same-site"}, {"Origin", "http://a.invalid"}, {"Origin", "null"}} {
			req := formRequest(path, nil)
			req.Header.Set(header[0], header[1])
			writer.do(req).is(http.StatusForbidden).has("another site")
		}
	}
	for _, path := range []string{"/", "/sign-in", "/no/such/page"} {
		h := nobody.get(path).Header()
		if policy := h.Get("Content-Security-Policy"); !strings.HasPrefix(policy, "default-src 'none'") || strings.Contains(policy, "unsafe") || h.Get("Cache-Control") != "no-store" {
			t.Errorf("%s has the headers %v", path, h)
		}
	}
}

func TestTechnicianSeesNoSecretAndNoControl(t *testing.T) {
	x := demoSite(t)
	provisiontest.Save(t, x.service, "fire", fireWithT101(t, 3))
	x.gets(fireRadio)
	provisiontest.Save(t, x.service, "fire", fireWithKey(t))
	x.register(rangefile.Row{Range: ueid.WholeTAC(11111111), Template: "fire"})
	v := x.signedIn(technician)
	for _, path := range readingPages {
		v.get(path).is(http.StatusOK).lacks(radioKey, `method="post"`, "/edit", "/new", "/assign", "/ranges/add", "/import", "/export", "/audit")
	}
	for _, path := range changingPages {
		v.get(path).is(http.StatusForbidden)
	}
	if text := v.get(documentAddress(fire, "/download")).is(http.StatusOK).Body.String(); strings.Contains(text, radioKey) || !strings.Contains(text, mcs.Masked) {
		t.Errorf("the template's download is not masked:\n%s", text)
	}
	for _, f := range formats {
		v.get(demoPage + "/download?format=" + string(f.Name)).is(http.StatusForbidden).lacks(radioKey)
	}
	v.get(demoPage + "?filter=" + radioKey).has("Matching values: 0")
	x.signedIn(admin).get(demoPage).has(radioKey)
}

func TestUsersTextStaysText(t *testing.T) {
	const markup = `<script>alert("é") 100% & 'more'`
	x := demoSite(t)
	v := x.signedIn(admin)
	ref := provision.Ref{Kind: mcs.UEInit, Domain: "example.org", Name: markup + ".xml"}
	text := strings.Replace(string(starter(t, mcs.UEInit, ref.Domain)), "Initial configuration<", "&lt;script>alert(1)<", 1) + "<!-- </textarea><script> -->"
	pages := []answer{
		v.post("/document/save", url.Values{"kind": {"ue-init"}, "name": {markup}, "text": {text}}),
		v.save("/document/save", url.Values{"kind": {"ue-init"}, "name": {markup}, "text": {text}}).has(ref.Name),
		v.save(demoPage+"/assign", url.Values{"template": {choiceOf(ref)}, "note": {markup}}).has("registered · " + markup),
		v.get(address("/find", "q", markup)),
		v.get(address(demoPage, "filter", markup)),
		v.post("/ranges/add", url.Values{"template": {fireValue}, "ranges": {"</textarea>" + markup}}),
	}
	x.gets(fireRadio)
	paths := slices.AppendSeq(slices.Collect(maps.Values(readingPages)), maps.Values(changingPages))
	for _, page := range []string{"", "/edit", "/history", "/diff"} {
		paths = append(paths, documentAddress(ref, page))
	}
	for _, path := range paths {
		pages = append(pages, v.get(path).is(http.StatusOK))
	}
	for _, page := range pages {
		if body := page.Body.String(); strings.Count(body, "<script") != 1 || strings.Count(body, "</textarea") != strings.Count(body, "<textarea") {
			t.Errorf("%s lets text become markup:\n%s", page.request, body)
		}
	}
	want := `attachment; filename*=utf-8''%3Cscript%3Ealert%28%22%C3%A9%22%29%20100%25%20&%20%27more%27.xml`
	if got := v.get(documentAddress(ref, "/download")).Header().Get("Content-Disposition"); got != want {
		t.Errorf("the download is %s, want %s", got, want)
	}
}

func TestDomainsStayApart(t *testing.T) {
	x := newSite(t, provisiontest.New(t, provision.Config{Domains: []string{"example.org", "rail"}}))
	x.addToken(provision.TokenInfo{Name: "railway", Role: auth.Admin, Domain: "rail"})
	all, railway := x.signedIn(admin), x.signedIn("railway")
	provisiontest.Save(t, x.service, "fire", demoText(t, "ue-init/fire.xml"))
	railway.save("/document/save", railway.get("/document/new").fields("name", "fire"))
	all.save("/ranges/add", url.Values{"template": {"rail ue-init/fire.xml"}, "ranges": {"01326300"}}).has("01326300")

	const chooser = `<select name="domain">`
	all.get("/ranges/tacs").has(chooser, "01326300", "35875810")
	all.get("/ranges/tacs?domain=rail").lacks("35875810")
	railway.get("/ranges/tacs").has("01326300").lacks(chooser, "35875810")
	railway.get("/ranges/tacs/35875810").is(http.StatusOK).lacks("fire.xml")
	railway.get(demoPage).is(http.StatusForbidden)
	railway.get(documentAddress(fire, "")).is(http.StatusForbidden)
	demoSite(t).signedIn(admin).get("/templates").lacks(chooser)
}

func TestBadAddressesAreExplained(t *testing.T) {
	v := demoSite(t).signedIn(admin)
	for path, status := range map[string]int{
		"/nowhere": 404, "/assets/none.css": 404, "/devices/123": 400, demoPage + "/download?format=pdf": 400, demoPage + "/download?kind=x": 400,
		"/devices?cursor=!": 400, "/devices?status=lost": 400, "/compare?a=1&b=2": 400, "/audit?since=yesterday": 400,
		"/document": 404, "/document/history?name=none": 404, "/document/new?domain=%3C": 400, documentAddress(fire, "", "revision", "9"): 404, documentAddress(fire, "", "line", "-1"): 400,
		"/ranges?holding=12": 400, "/ranges/tacs/1": 400, "/ranges/tacs/35875810?from=9&to=1": 400, "/ranges/tacs/35875810?to=1000000": 400, "/ranges/tacs/35875810?kind=mcptt-profile": 400,
	} {
		v.get(path).is(status).has(`role="alert"`).lacks("`mcprov")
	}
	v.post("/tokens", url.Values{"name": {"alice"}, "role": {"user"}}).is(http.StatusBadRequest).has("fill in its identity", `value="alice"`)
	v.upload("/ranges/import", nil, "radios.txt", []byte(defaultRadio)).is(http.StatusBadRequest).has("choose a template")
	v.post("/ranges/add", url.Values{"ranges": {strings.Repeat("1", maxTypedForm)}}).is(http.StatusRequestEntityTooLarge)
}

func TestWhileTheStoreIsDown(t *testing.T) {
	x, st := busySite(t)
	v := x.signedIn(admin)
	if body := v.get("/").lacks("unreachable").Body.String(); !strings.Contains(body, "snapshot checked") {
		t.Error("the page does not give the snapshot's age")
	}
	form := url.Values{"template": {fireValue}, "ranges": {"11111111"}}
	review := v.post("/ranges/add", form).fields("step", "save")
	st.down.Store(true)
	v.post("/ranges/add", review).is(http.StatusServiceUnavailable).has("11111111</textarea>", "The store is unreachable")
	v.get("/").is(http.StatusOK).has("The store is unreachable", "snapshot, which is ", " old.")
	v.get(demoPage).is(http.StatusOK).has("Status unknown", "T101", "fire.xml")
	st.down.Store(false)
	v.follow(v.post("/ranges/add", review)).has("added 1 range").lacks("unreachable")
}
