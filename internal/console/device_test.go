package console

import (
	"net/http"
	"testing"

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
