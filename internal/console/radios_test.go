package console

import (
	"net/http"
	"net/url"
	"strings"
	"testing"

	"mcprov/internal/auth"
	"mcprov/internal/mcs"
	"mcprov/internal/provision"
	"mcprov/internal/provision/provisiontest"
	"mcprov/internal/rangefile"
	"mcprov/internal/ueid"
)

// editRadio opens a radio's form, changes some fields, and saves it.
func (v visitor) editRadio(imei string, pairs ...string) answer {
	v.t.Helper()
	path := "/devices/" + imei + "/edit"
	form := v.get(path).is(http.StatusOK).fields()
	form.Set("name", form.Get("shown-name"))
	for i := 0; i < len(pairs); i += 2 {
		form.Set(pairs[i], pairs[i+1])
	}
	return v.save(path, form)
}

func TestEditingARadio(t *testing.T) {
	const markup = `</textarea><script>alert("é")`
	x := demoSite(t)
	provisiontest.Save(t, x.service, "fire", fireWithKey(t))
	v := x.signedIn(admin)
	const secret = "own-horse-staple"
	v.editRadio(fireRadio, "name", markup, "labels", "Post="+markup+"\nshift=b", "values", "Key="+secret+"\nT101=9")
	for _, path := range []string{demoPage + "/edit", demoPage + "/block", demoPage + "/swap", "/devices", "/audit"} {
		page := v.get(path).is(http.StatusOK).has(markup).lacks(secret)
		if strings.Count(page.Body.String(), "<script") != 1 {
			t.Errorf("%s lets text become markup", path)
		}
	}

	form := v.get(demoPage+"/edit").has("post=", mcs.Masked).fields("name", "Pump 9", "labels", "shift=b\n")
	v.editRadio(fireRadio, "labels", "shift=c") // someone else, meanwhile
	form.Set("values", strings.Replace(form.Get("values"), "T101=9", "T101=8", 1))
	v.post(demoPage+"/edit", form).is(http.StatusOK).has("Records that change", "Pump 9", "T101").lacks(secret)
	v.save(demoPage+"/edit", form)
	v.get(demoPage+"/edit").has("shift=c", "T101=8").lacks("post=")
	if got := v.get(demoPage + "/download?format=xml").Body.String(); !strings.Contains(got, ">"+secret+"<") || !strings.Contains(got, "<T101>8<") {
		t.Errorf("the radio gets:\n%s", got)
	}

	for typed, want := range map[string]string{"T101=300": "0 to 255", "T101": "Line 1 of the values has no =", "Key=x" + mcs.Masked: "type the whole value"} {
		v.post(demoPage+"/edit", url.Values{"values": {typed}}).is(http.StatusBadRequest).has(want, typed)
	}
	v.editRadio(fireRadio, "values", "")
	v.get(demoPage + "/edit").lacks("T101=")
	v.save(demoPage+"/remove", nil)
	v.get("/devices").lacks("Pump 9")
}

func TestChangingASelection(t *testing.T) {
	x := demoSite(t)
	v := x.signedIn(admin)
	const path = "/radios/change"
	selected := func(pairs ...string) answer { return v.get(address(path, pairs...)).is(http.StatusOK) }
	selected("do", "block").has("No radio is selected")
	v.save(path, selected("do", "label", "pick:"+fireRadio, "on", "pick:"+policeRadio, "on").has("Label 2 radios").fields("labels", "crew=red"))
	all := []string{"all", "on", "filter", "label=crew%3Dred"}
	v.save(path, selected(append(all, "do", "assign")...).fields("template", "example.org ue-init/rail.xml")).has("2 radios")
	if a, b := x.gets(fireRadio), x.gets(policeRadio); a != "rail.xml" || b != "rail.xml" {
		t.Errorf("the assigned radios get %s and %s", a, b)
	}

	reviewed := v.post(path, selected(append(all, "do", "block")...).fields()).has("Block 2 radios").fields("step", "save")
	v.editRadio(defaultRadio, "labels", "crew=red")
	again := v.post(path, reviewed).has("no longer what you reviewed", "Block 3 radios")
	v.follow(v.post(path, again.fields("step", "save"))).has("Blocked: 3")
	v.save("/devices/"+fireRadio+"/unblock", nil)
	v.get("/devices?label=crew%3Dred").has("Blocked: 2", "Current: 1")
}

func TestRecordsOfAnotherDomainStayOutOfSight(t *testing.T) {
	x := newSite(t, provisiontest.New(t, provision.Config{Domains: []string{"example.org", "rail"}}))
	x.addToken(provision.TokenInfo{Name: "railway", Role: auth.Admin, Domain: "rail"})
	x.signedIn(admin).editRadio(fireRadio, "name", "Pump 9", "domain", "example.org")
	v := x.signedIn("railway")
	for _, path := range []string{"/devices", "/devices?search=pump", demoPage + "/edit", demoPage + "/block", demoPage + "/swap", "/find?q=pump"} {
		v.get(path).lacks("Pump 9")
	}
	v.post(demoPage+"/block", nil).is(http.StatusForbidden).lacks("Pump 9")
	v.post("/radios/change", url.Values{"do": {"block"}, "all": {"on"}}).has("No radio is selected")
	v.post("/radios/change", url.Values{"do": {"block"}, "pick:" + fireRadio: {"on"}}).is(http.StatusForbidden)
}

func TestARangeHasOneRow(t *testing.T) {
	x := demoSite(t)
	var rows []rangefile.Row
	for snr := range uint32(pageLength + 1) {
		rows = append(rows, rangefile.Row{Line: int(snr) + 1, Range: ueid.Serials(11111111, 10*snr, 10*snr+1), Template: "fire"})
	}
	x.register(rows...)
	v := x.signedIn(admin)
	first := v.get("/ranges?holding=11111111").has("ue-init, mcptt-ue, mcvideo-ue", "Next page")
	if got := strings.Count(first.main(), `<th scope="row">`); got != pageLength {
		t.Errorf("the first page has %d rows", got)
	}
	_, next, _ := strings.Cut(first.main(), `rel="next" href="`)
	next, _, _ = strings.Cut(next, `"`)
	last := v.get(next).has("000500..000501", "ue-init, mcptt-ue, mcvideo-ue").lacks("000490..000491")
	v.save("/ranges/remove", last.fields("ranges", "11111111-000500..000501"))
	v.get(next).lacks("000500..000501")
}

func TestFindingARadioByItsName(t *testing.T) {
	x := demoSite(t)
	x.signedIn(admin).editRadio(policeRadio, "name", "Patrol 12")
	v := x.signedIn(technician)
	v.get("/find?q=PATROL+12").leadsTo("/devices/" + policeRadio)
	v.follow(v.get("/find?q=trol+12")).has("1 radio", policeRadio).lacks("Select", "Export")
	v.get("/find?q=nobody").is(http.StatusBadRequest).has("No radio has that name")
	v.get(address("/compare", "a", "patrol 12", "b", fireRadio)).is(http.StatusOK).has(policeRadio, "police.xml")
	v.get("/devices?label=station").is(http.StatusBadRequest).has("KEY=VALUE")
}

func TestImportingAndExportingRadios(t *testing.T) {
	const path = "/radios/import"
	v := demoSite(t).signedIn(admin)
	form := url.Values{"name": {"Call sign"}, "values": {"T101={Timer}"}}
	list := "IMEI,Call sign,Timer,Station\n490154203237518,=1+1,300,West\n"
	v.upload(path, form, "list.csv", []byte(list)).has("Row 2", "Timer", "0 to 255", "T101={Timer}</textarea>")
	file := []byte(strings.Replace(list, "300", "30", 1))
	reviewed := v.upload(path, form, "list.csv", file).is(http.StatusOK).has("Records to add", "label station", "T101").fields("step", "save")
	v.follow(v.upload(path, reviewed, "list.csv", file)).has("490154203237518", "Never asked")

	exported := v.get(address("/radios/export", "filter", "label=station%3Dwest")).is(http.StatusOK).Body.String()
	if strings.Count(exported, "\n") != 2 || !strings.Contains(exported, "'=1+1") {
		t.Errorf("the export is:\n%s", exported)
	}
	v.upload(path, nil, "radios.csv", []byte(exported)).is(http.StatusOK).has("This changes nothing")
}
