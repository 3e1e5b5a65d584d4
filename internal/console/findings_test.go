package console

import (
	"strings"
	"testing"

	"mcprov/internal/provision/provisiontest"
	"mcprov/internal/store"
)

func TestDevicePageListsWhatDMFound(t *testing.T) {
	x := demoSite(t)
	contact, err := x.service.DMContact(t.Context(), deviceOf(t, fireRadio), "")
	provisiontest.Must(t, err)
	v := x.signedIn(technician)

	contact.RecordWrongPassword()
	v.get(demoPage).has("without its password", "given nothing yet").lacks("Never asked")

	provisiontest.Must(t, contact.Admit(t.Context(), contact.Logins[0]))
	contact.Objects[0].Fail([]store.DMFinding{
		{Code: store.DMRefused, Node: "./MC/ue-init/DefaultUserProfile", Path: "DefaultUserProfile", Status: 500},
		{Code: store.DMNormalised, Node: "./MC/ue-init/Name", Path: "Name", Held: "<b>FIRE"},
	})
	provisiontest.Must(t, contact.Save(t.Context(), nil, nil))
	page := v.get(demoPage).has("would not take ./MC/ue-init/DefaultUserProfile", "Leaves that it lacks: 2", "<b>FIRE")
	if strings.Contains(page.Body.String(), "<b>FIRE") {
		t.Error("the radio's value is not escaped")
	}
}
