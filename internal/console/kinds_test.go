package console

import (
	"net/http"
	"net/url"
	"testing"

	"mcprov/internal/mcs"
	"mcprov/internal/provision"
	"mcprov/internal/provision/provisiontest"
	"mcprov/templates"
)

func TestEachKindIsListedAndCreatedOnOnePageOnly(t *testing.T) {
	v := newSite(t, provisiontest.New(t, provision.Config{Domains: []string{templates.DemoDomain}})).signedIn(admin)
	for _, kind := range mcs.Kinds {
		own, other, otherKind := "/documents", "/templates", mcs.UEInit
		if kind.IsTemplate() {
			own, other, otherKind = other, own, mcs.MCPTTProfile
		} else if kind.IsProfile() {
			own = "/profiles"
		}
		v.get(own).has(`<option value="` + kind.String() + `"`)
		v.get(other + "?kind=" + kind.String()).is(http.StatusBadRequest)

		starter, err := templates.Starter(kind, templates.DemoDomain)
		provisiontest.Must(t, err)
		form := url.Values{"kind": {otherKind.String()}, "name": {"stray"}, "text": {string(starter)}}
		v.post("/document/save", form).is(http.StatusUnprocessableEntity).has("of the kind " + kind.String())
	}
}
