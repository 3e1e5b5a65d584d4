package api

import (
	"net/http"
	"strings"
	"testing"
)

func TestTheFirstReleaseCanApplyItsExport(t *testing.T) {
	f := newFixture(t)
	if archive := f.do("GET /export", "").Body.String(); strings.Contains(archive, "radios.csv") {
		t.Error("the export has a file that the first release would count as a document")
	}
	text := f.do("GET /documents/mcdata-service/mcdata-service-config.xml?domain=example.org", "").Body.String()
	for agent, member := range map[string]string{"Go-http-client/1.1": `"kind":null,"later_kind":`, "mcprov/test": `"kind":`} {
		w := f.do("POST /apply?", asJSON(t, Batch{[]Upload{{Text: text}}}), "User-Agent", agent)
		if w.Code != http.StatusOK || !strings.Contains(w.Body.String(), member+`"mcdata-service"`) {
			t.Errorf("%s gets %d %s", agent, w.Code, w.Body)
		}
	}
}
