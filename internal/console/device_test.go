package console

import (
	"net/http"
	"net/url"
	"testing"

	"mcprov/internal/catalog"
	"mcprov/internal/provision/provisiontest"
	"mcprov/templates"
)

const demoPage = "/devices/" + templates.DemoDevice

func TestEverySpellingLeadsToOnePage(t *testing.T) {
	v := demoSite(t).signedIn(technician)
	for _, typed := range []string{"358758101234566", " 35 875810 123456 6\n", "35875810123456", "IMEI:358758101234566", "urn:gsma:imei:35875810-123456-0"} {
		v.get(address("/find", "q", typed)).leadsTo(demoPage)
	}
	v.get("/find?q=358758101234567").is(http.StatusBadRequest).has("check digit", `value="358758101234567"`, demoPage).lacks("--no-check-digit")
}

func TestDevicePageSaysWhatAndWhy(t *testing.T) {
	demoSite(t).signedIn(technician).get(demoPage).is(http.StatusOK).
		has("Never asked", "fire.xml", "35875810-100000..199999", "Loses", "police.xml", "T100", "Allowed: 0 to 255", "#L")
}

func TestDevicePageSaysWhatTheRadioHas(t *testing.T) {
	x, _ := busySite(t)
	v := x.signedIn(technician)
	v.get(demoPage).has("Stale", "OnNetwork/Timers/T101", "<del><code>2</code></del>", "<ins><code>5</code></ins>")
	v.get("/devices/" + policeRadio).has("Current").lacks("Stale")
	v.get("/devices/"+railRadio).has("Failed", "status 425", failedAt, "OMA DM")
	v.get("/devices?status=failed").has(railRadio).lacks(fireRadio)
	v.get("/devices?default=on").has(defaultRadio).lacks(policeRadio)
}

func TestDownloadsAreWhatTheRadioGets(t *testing.T) {
	v := demoSite(t).signedIn(technician)
	got := v.ask(deviceOf(t, fireRadio))
	for _, format := range []string{"tnds", "wbxml", "json", "xml"} {
		served, _ := got.Body(catalog.Format(format), nil)
		want := served.Bytes
		v.get(demoPage).has("format=" + format)
		if body := v.get(demoPage + "/download?kind=ue-init&format=" + format).is(http.StatusOK).Body; body.String() != string(want) {
			t.Errorf("the %s download is %q", format, body)
		}
	}
}

func TestCompareListsOnlyDifferences(t *testing.T) {
	v := demoSite(t).signedIn(technician)
	v.get(readingPages["compare"]).has("fire.xml", "police.xml", "Timers/T101").lacks("Timers/T100<")
	v.get(address("/compare", "a", fireRadio, "b", fireRadio)).has("Same values").lacks("difference")
}

func TestMistypedAddressOffersTheSearchBox(t *testing.T) {
	demoSite(t).signedIn(technician).get("/devices/358758101234567").is(http.StatusBadRequest).has("check digit", `value="358758101234567"`, demoPage)
}

func TestDevicePageSaysThatASecretNeedsAuthentication(t *testing.T) {
	v := demoSite(t).signedIn(technician)
	v.get(demoPage).is(http.StatusOK).lacks("must authenticate")
	provisiontest.Save(t, v.service, "fire", fireWithKey(t))
	v.get(demoPage).has("must authenticate", "check its credentials")
}

func TestOnlyAdministratorsSeeWhyTheStoreIsDown(t *testing.T) {
	x, st := busySite(t)
	reader, writer := x.signedIn(technician), x.signedIn(admin)
	st.down.Store(true)
	writer.post("/ranges/add", writer.post("/ranges/add", url.Values{"ranges": {"11111111"}, "template": {fireValue}}).fields("step", "save")).
		is(http.StatusServiceUnavailable).has("connection refused")
	reader.get(readingPages["document"]).is(http.StatusServiceUnavailable).has("needs the store").lacks("connection refused")
}
