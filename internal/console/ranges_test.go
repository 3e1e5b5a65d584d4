package console

import (
	"fmt"
	"net/http"
	"net/url"
	"regexp"
	"strings"
	"testing"

	"mcprov/internal/provision/provisiontest"
	"mcprov/internal/rangefile"
	"mcprov/internal/ueid"
)

func TestTypedRanges(t *testing.T) {
	v := demoSite(t).signedIn(admin)
	form := url.Values{"template": {fireValue}, "ranges": {"86000000-000000..000099\n\n  \nnonsense\n"}, "note": {"station 4"}}
	v.post("/ranges/add", form).is(http.StatusUnprocessableEntity).
		has("1 row cannot be used", "Row 4", "nonsense", `value="station 4"`, `value="`+fireValue+`" selected`)
	form.Set("skip", "on")
	v.post("/ranges/add", form).has("100 IMEIs", "From default.xml to fire.xml", "Rows that will be skipped")
	v.save("/ranges/add", form).has("added 1 range", "station 4")
	if got := v.gets(defaultRadio); got != "fire.xml" {
		t.Errorf("a radio of the range gets %s", got)
	}
	if export := v.get("/ranges/export?holding=86000000").Body.String(); !strings.Contains(export, "station 4") {
		t.Errorf("the export is %q", export)
	}
	v.save("/ranges/remove", form).has("removed 1 range")
	if got := v.gets(defaultRadio); got != "default.xml" {
		t.Errorf("without the range it gets %s", got)
	}
}

func TestAssignMovesARadioAgain(t *testing.T) {
	v := demoSite(t).signedIn(admin)
	for _, name := range []string{"rail.xml", "police.xml"} {
		v.save(demoPage+"/assign", url.Values{"template": {"example.org " + name}})
		if got := v.gets(fireRadio); got != name {
			t.Errorf("assigned to %s, the radio gets %s", name, got)
		}
	}
}

func TestChangeThatOvertakesAReview(t *testing.T) {
	v := demoSite(t).signedIn(admin)
	review := v.post("/ranges/add", url.Values{"template": {fireValue}, "ranges": {"86000000-000000..000099"}}).has("From default.xml")
	v.register(rangefile.Row{Range: ueid.WholeTAC(86000000), Template: "ue-init/rail"})
	review = v.post("/ranges/add", review.fields("step", "save")).is(http.StatusOK).has("no longer what you reviewed", "From rail.xml")
	// One that has no bearing on it does not hold it up.
	v.register(rangefile.Row{Range: ueid.WholeTAC(11111111), Template: "ue-init/rail"})
	v.follow(v.post("/ranges/add", review.fields("step", "save"))).has("added 1 range")
}

func TestImportIsConfirmedOnAnyNodeWithTheSameFile(t *testing.T) {
	v := demoSite(t).signedIn(admin)
	file := []byte("imei,template\n" + defaultRadio + ",ue-init/rail\n")
	v.upload("/ranges/import", nil, "bad.csv", append(file[:len(file):len(file)], "123,rail\n"...)).is(http.StatusUnprocessableEntity).has("Row 3")
	agreed := v.upload("/ranges/import", nil, "radios.csv", file).is(http.StatusOK).has("1 IMEI", "once more").fields("step", "save")

	v = visitor{anotherNode(t, v.service), v.cookie}
	v.post("/ranges/import", agreed).is(http.StatusBadRequest).has("No file")
	other := []byte("imei,template\n860000000000025,ue-init/rail\n")
	v.upload("/ranges/import", agreed, "radios.csv", other).is(http.StatusOK).has("no longer what you reviewed")
	v.follow(v.upload("/ranges/import", agreed, "radios.csv", file)).has("added 1 range").lacks("860000000000025")
	if got := v.gets(defaultRadio); got != "rail.xml" {
		t.Errorf("the imported radio gets %s", got)
	}
}

func TestTACMap(t *testing.T) {
	v := demoSite(t).signedIn(technician)
	v.register(
		rangefile.Row{Line: 1, Range: ueid.Serials(11111111, 0, 499_999), Template: "ue-init/fire"},
		rangefile.Row{Line: 2, Range: ueid.Serials(11111111, 250_000, 250_000), Template: "ue-init/rail"},
	)
	v.get("/ranges/tacs/11111111").has("499,999", "11111111-500000..999999", "the default, ", "rail.xml in 250000 to 254999", "from=200000&to=299999")
	v.get("/ranges/tacs/11111111?from=250000&to=250009").has("rail.xml in 250000 to 250000", "from=250000&to=250099").lacks("No range")

	v.scatter(22222222, 20_000)
	if page := v.get("/ranges/tacs/22222222").has("980,000", "20,000 gaps"); page.Body.Len() > 150<<10 {
		t.Errorf("the map of 20,000 claims has %d bytes", page.Body.Len())
	}
}

var nextPage = regexp.MustCompile(`rel="next" href="([^"]*)"`)

func TestPagesKeepTheirFilterAndLoseNothing(t *testing.T) {
	v := demoSite(t).signedIn(technician)
	const count = 2*pageLength + 3
	var rows []rangefile.Row
	for i := range uint32(count) {
		rows = append(rows, rangefile.Row{Line: int(i), Range: ueid.WholeTAC(70000000 + i), Template: "ue-init/fire"})
	}
	v.register(rows...)
	provisiontest.Save(t, v.service, "fire", fireWithT101(t, 3))
	for i := range uint32(count) {
		v.ask(ueid.IMEI(70000000+i, 0))
	}
	v.gets(defaultRadio)
	for _, path := range []string{"/ranges/tacs", address("/ranges", "template", fireValue), address("/devices", "template", fireValue)} {
		var all string
		for next := []string{"", path}; next != nil; {
			page := v.get(next[1]).is(http.StatusOK).lacks(defaultRadio).main()
			all, next = all+page, nextPage.FindStringSubmatch(page)
		}
		for i := range count {
			if n := strings.Count(all, fmt.Sprint(">", 70000000+i)); n != 1 {
				t.Errorf("%s lists number %d %d times", path, i, n)
			}
		}
	}
}
