package console

import (
	"fmt"
	"html"
	"net/http"
	"net/url"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"mcprov/internal/auth"
	"mcprov/internal/mcs"
	"mcprov/internal/provision"
	"mcprov/internal/provision/provisiontest"
	"mcprov/internal/testenv"
	"mcprov/templates"
)

var (
	control  = regexp.MustCompile(`(?s)<input([^>]*)>|<textarea([^>]*)>\n(.*?)</textarea>|<select([^>]*)>(.*?)</select>`)
	selected = regexp.MustCompile(`<option selected>([^<]*)<`)
)

func attributeOf(tag, name string) string {
	_, rest, _ := strings.Cut(tag, " "+name+`="`)
	value, _, _ := strings.Cut(rest, `"`)
	return html.UnescapeString(value)
}

// controls returns what a browser would send of a page's last form in the content, with some pairs set.
func (a answer) controls(pairs ...string) url.Values {
	_, main, _ := strings.Cut(a.Body.String(), "<main")
	form := url.Values{}
	for _, m := range control.FindAllStringSubmatch(main[strings.LastIndex(main, "<form"):], -1) {
		name, value := attributeOf(m[1]+m[2]+m[4], "name"), attributeOf(m[1], "value")+html.UnescapeString(m[3])
		if option := selected.FindStringSubmatch(m[5]); option != nil {
			value = option[1]
		}
		isBox := attributeOf(m[1], "type") == "checkbox"
		if isBox && value == "" {
			value = "on"
		}
		if name != "" && (!isBox || strings.Contains(m[1], " checked")) {
			form.Add(name, value)
		}
	}
	for i := 0; i < len(pairs); i += 2 {
		form.Set(pairs[i], pairs[i+1])
	}
	return form
}

func (x *site) saved(name, text string) provision.Ref {
	return provisiontest.Save(x.t, x.service, name, []byte(text)).Documents[0].Ref
}

func starterText(t testing.TB, kind mcs.Kind) string {
	text, err := templates.Starter(kind, templates.DemoDomain)
	provisiontest.Must(t, err)
	return string(text)
}

func replaced(t testing.TB, text string, pairs ...string) string {
	t.Helper()
	for i := 0; i < len(pairs); i += 2 {
		if !strings.Contains(text, pairs[i]) {
			t.Fatalf("the document has no %q", pairs[i])
		}
		text = strings.Replace(text, pairs[i], pairs[i+1], 1)
	}
	return text
}

const formPath = "/document/form"

func TestAnUntouchedFormChangesNoByte(t *testing.T) {
	for _, kind := range mcs.Kinds {
		texts := map[string]string{"starter": starterText(t, kind), "crlf": strings.ReplaceAll(starterText(t, kind), "\n", "\r\n")}
		samples, _ := filepath.Glob(filepath.Join(testenv.Root(t), "testdata", "documents", kind.String(), "*.xml"))
		for _, path := range samples {
			text, err := os.ReadFile(path)
			provisiontest.Must(t, err)
			texts[filepath.Base(path)] = string(text)
		}
		if kind == mcs.UEInit {
			texts["odd values"] = replaced(t, texts["starter"], "<T100>1<", "<T100> 001 <", ">mc<", ">a\r\nb&#13;c<", `PLMN="00101"`, `PLMN='001-01'`,
				">false</mutual", ">0</mutual", ">false</IPv6", ">perhaps</IPv6", "<anyExt>", `<anyExt><x:a xmlns:x="urn:x" b="&quot;">c<x:password>d</x:password><x:e/></x:a>`,
				"https://gms.", "https://ann:hunter2@gms.")
		}
		for name, text := range texts {
			t.Run(kind.String()+"/"+name, func(t *testing.T) {
				x := newSite(t, provisiontest.New(t, provision.Config{Domains: []string{templates.DemoDomain}}))
				v := x.signedIn(admin)
				form := v.get(documentAddress(x.saved("a", text), "/form")).is(http.StatusOK).controls()
				if len(form) < 10 {
					t.Errorf("the form has only %v", form)
				}
				v.post(formPath, form).is(http.StatusOK).has("This changes nothing")
			})
		}
	}
}

func TestAFormChangesOnlyWhatWasTyped(t *testing.T) {
	x := demoSite(t)
	v := x.signedIn(admin)
	text := replaced(t, starterText(t, mcs.UEInit), "<anyExt>", `<anyExt><x:a xmlns:x="urn:x"><!-- theirs --><x:b c="1"/></x:a>`)
	ref := x.saved("a", text)
	page := v.get(documentAddress(ref, "/form")).has("Floor release", "0 to 255 seconds", "Edit as XML", `role="switch"`)
	const visited = "value:on-network/HPLMN/VPLMN/"
	form := page.controls("value:on-network/Timers/T100", " 7 ", "value:name", "", "value:on-network/App-Server-Info/http-proxy", "",
		"value:on-network/integrity-protection-enabled", "false", "value:on-network/anyExt/MCVideo-Service-Details/Server-URI", "sip:v@example.org",
		visited+"@PLMN", "26201", visited+"service/MCPTT-to-con-ref", "a&b", visited+"service/MC-ID-to-con-ref", "c")

	refused := v.post(formPath, form).is(http.StatusUnprocessableEntity).has("1 problem to mend", "Connection for the common core services</a>: This is required")
	if kept := refused.controls(); kept.Get(visited+"service/MCPTT-to-con-ref") != "a&b" || !kept.Has("value:on-network/HPLMN/VPLMN[2]/@PLMN") {
		t.Errorf("the refused form has %v", kept)
	}
	v.save(formPath, refused.controls(visited+"service/MC-common-core-to-con-ref", "b"))
	want := replaced(t, text, "<T100>1<", "<T100>7<", "\n  <name xml:lang=\"en\">Initial configuration</name>", "",
		regexp.MustCompile(`<http-proxy>[^<]*`).FindString(text), "<http-proxy>", ">true</integrity", ">false</integrity",
		"</service>\n", `</service>
      <VPLMN PLMN="26201">
        <service>
          <MCPTT-to-con-ref>a&amp;b</MCPTT-to-con-ref>
          <MC-common-core-to-con-ref>b</MC-common-core-to-con-ref>
          <MC-ID-to-con-ref>c</MC-ID-to-con-ref>
        </service>
      </VPLMN>
`, "</MCPTT-Service-Details>\n", `</MCPTT-Service-Details>
      <MCVideo-Service-Details>
        <IPv6-Required>false</IPv6-Required>
        <Server-URI>sip:v@example.org</Server-URI>
      </MCVideo-Service-Details>
`)
	if got := x.text(ref); got != want {
		t.Errorf("saved:\n%s\nwant:\n%s", got, want)
	}
}

func TestAFormsProblemsStandBesideTheirFields(t *testing.T) {
	x := demoSite(t)
	v := x.signedIn(admin)
	page := v.get(documentAddress(fire, "/form"))
	beside := func(a answer, anchor, message string) {
		t.Helper()
		_, after, _ := strings.Cut(a.main(), anchor)
		if before, _, found := strings.Cut(after, message); !found || strings.Contains(before, "<input") {
			t.Errorf("%q is not beside %s:\n%.600s", message, anchor, after)
		}
	}
	refused := v.post(formPath, page.controls("value:on-network/Timers/T100", "<b>", "value:on-network/Timers/T101", "", "value:on-network/Timers/T103", "9"))
	refused.is(http.StatusUnprocessableEntity).has("2 problems", `T103" value="9"`)
	beside(refused, `T100" value="<b>"`, "it must be a whole number, 0 to 255 seconds")
	beside(refused, `T101" value=""`, "This is required")

	// This one is found only in the whole document.
	refused = v.post(formPath, page.controls("value:on-network/App-Server-Info/tls-tunnel-auth-method/mutual-authentication", "true")).is(http.StatusUnprocessableEntity)
	refused.has(`<a href="#problem-1">`)
	v.post(formPath, page.controls("value:mcptt-UE-id/IMEI-range/TAC", "35000000")).is(http.StatusBadRequest)
	v.post(formPath, page.controls("value:on-network/Timers/T100", "8", "step", "xml")).is(http.StatusOK).has("<T100>8</T100>", `action="/document/save"`)
}

func TestAFormKeepsAnotherPersonsChange(t *testing.T) {
	x := demoSite(t)
	v := x.signedIn(admin)
	page, before := v.get(documentAddress(fire, "/form")), x.text(fire)
	v.save(formPath, page.controls("value:on-network/Timers/T101", "8"))
	refused := v.post(formPath, page.controls("value:on-network/Timers/T100", "9")).is(http.StatusPreconditionFailed).has("someone saved revision 2")
	v.save(formPath, refused.controls("over", "2"))
	if got := x.text(fire); got != replaced(t, before, "<T100>1<", "<T100>9<", "<T101>2<", "<T101>8<") {
		t.Errorf("saved:\n%s", got)
	}
}

func TestAFormNeverHoldsASecret(t *testing.T) {
	const key, gms = "value:on-network/App-Server-Info/tls-tunnel-auth-method/key", "value:on-network/App-Server-Info/gms"
	for _, role := range []auth.Role{auth.Admin, auth.Editor} {
		x := demoSite(t)
		x.addToken(provision.TokenInfo{Name: "them", Role: role})
		v := x.signedIn("them")
		text := replaced(t, starterText(t, mcs.UEInit), ">false</mutual-authentication>", ">true</mutual-authentication><key>hunter2</key>", "https://kms.", "https://ann:hunter3@kms.")
		ref := x.saved("a", text)
		page := v.get(documentAddress(ref, "/form")).has("Leave this empty to keep it", "https://ann:********@kms.").lacks("hunter")
		v.save(formPath, page.controls("value:on-network/Timers/T100", "7"))
		text = replaced(t, text, "<T100>1<", "<T100>7<")
		if got := x.text(ref); got != text {
			t.Errorf("%s saved:\n%s", role, got)
		}

		// New ones outlast a refusal, the review and going back from it.
		page = v.get(documentAddress(ref, "/form"))
		refused := v.post(formPath, page.controls(key, "hunter4", gms, "https://bob:hunter5@gms.example.org", "value:on-network/Timers/T100", "x")).lacks("hunter")
		review := v.post(formPath, refused.controls("value:on-network/Timers/T100", "7")).is(http.StatusOK).lacks("hunter")
		back := v.post(formPath, review.fields("step", "edit")).has("What you typed is kept").lacks("hunter")
		x.signedIn(admin).post(formPath, back.controls()).is(http.StatusBadRequest)
		v.save(formPath, back.controls())
		if got := x.text(ref); got != replaced(t, text, "hunter2", "hunter4", "https://gms.", "https://bob:hunter5@gms.") {
			t.Errorf("%s saved:\n%s", role, got)
		}
	}
}

func TestNewDocumentsByForm(t *testing.T) {
	x := newSite(t, provisiontest.New(t, provision.Config{Domains: []string{"fire.example.net"}}))
	v := x.signedIn(admin)
	page := v.get(formPath + "?new=on&kind=mcptt-profile")
	v.post(formPath, page.controls("user", "engine 7")).is(http.StatusBadRequest).has("absolute URI", `value="engine 7"`)
	v.save(formPath, page.controls("user", "sip:e7@fire.example.net", "index", "3", "value:ruleset/rule/actions/allow-revoke-transmit", "true")).
		has("mcptt-user-profile-3.xml", "<uri-entry>sip:e7@fire.example.net<", "<allow-revoke-transmit>true<").lacks("example.org")

	page = v.get(formPath + "?new=on")
	v.post(formPath, page.controls()).is(http.StatusBadRequest).has("no name")
	v.save(formPath, page.controls("name", "all", "default", "true")).has("Default")
	v.post(formPath, page.controls("name", "all")).is(http.StatusPreconditionFailed).has("already exists")
	all := provision.Ref{Kind: mcs.UEInit, Domain: "fire.example.net", Name: "all.xml"}
	v.save(formPath, v.get(documentAddress(all, "/form")).controls("default", "false")).has("No radio gets this template")
	v.save("/document/copy", v.get(documentAddress(all, "/copy")).controls("copy", "spare")).has("<h1>spare.xml")
}

// withGroups returns a profile whose user may join so many talk groups.
func withGroups(t testing.TB, count int) string {
	var entries strings.Builder
	for i := range count {
		fmt.Fprintf(&entries, "\n      <entry index=\"%d\">\n        <uri-entry>sip:g%[1]d@example.org</uri-entry>\n        <display-name>Group %[1]d</display-name>\n      </entry>", i)
	}
	text := starterText(t, mcs.MCPTTProfile)
	list := regexp.MustCompile(`(?s)(<MCPTTGroupInfo[^>]*>).*?\n    </MCPTTGroupInfo>`).FindStringSubmatch(text)
	return replaced(t, text, list[0], list[1]+entries.String()+"\n    </MCPTTGroupInfo>")
}

func TestAFormsLists(t *testing.T) {
	x := demoSite(t)
	v := x.signedIn(admin)
	ref := x.saved("", withGroups(t, 12))
	const entry = "OnNetwork/MCPTTGroupInfo/entry"
	form := v.get(documentAddress(ref, "/form")).has("sip:g11@example.org · Group 11").controls(
		"remove:"+entry+"[11]", "on", "value:"+entry+"[11]/uri-entry", "no URI", "remove:"+entry+"[12]", "on")
	v.save(formPath, form)
	if got := x.text(ref); got != withGroups(t, 10) {
		t.Errorf("saved:\n%s", got)
	}
	form = v.get(documentAddress(ref, "/form")).controls()
	for i := 10; i < 13; i++ {
		form.Set(fmt.Sprintf("value:%s[%d]/uri-entry", entry, i+1), fmt.Sprintf("sip:g%d@example.org", i))
		form.Set(fmt.Sprintf("value:%s[%d]/display-name", entry, i+1), fmt.Sprint("Group ", i))
	}
	v.save(formPath, form)
	if got := x.text(ref); got != withGroups(t, 13) {
		t.Errorf("saved:\n%s", got)
	}
}
