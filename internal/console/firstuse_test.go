package console

import (
	"net/http"
	"testing"

	"mcprov/internal/provision"
	"mcprov/internal/provision/provisiontest"
)

func TestEmptyServerLeadsToTheFirstRadio(t *testing.T) {
	v := newSite(t, provisiontest.New(t, provision.Config{})).signedIn(admin)
	for _, name := range []string{"assign", "add", "import"} {
		v.get(changingPages[name]).is(http.StatusOK).has("There is no template yet", `href="/document/form?new=on"`).lacks("<select")
	}
	v.get(readingPages["compare"]).has("Neither radio gets anything")
	v.get(demoPage).has("cannot start", "Assign it to a template").lacks("An administrator can")

	add := address("/ranges/add", "template", fireValue)
	v.save(savePath, v.get("/document/new").fields("name", "fire")).has("No radio gets this template", "Add ranges for it")
	v.signedIn(technician).get(readingPages["document"]).has("No radio gets this template").lacks("/ranges/add")
	v.save("/ranges/add", v.get(add).has(" selected>fire.xml").fields("template", fireValue, "ranges", fireRadio))
	v.get(readingPages["document"]).is(http.StatusOK).lacks("No radio gets this template")
	if got := v.gets(fireRadio); got != fire.Name {
		t.Errorf("the first radio gets %s", got)
	}
}
