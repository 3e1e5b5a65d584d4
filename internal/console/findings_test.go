package console

import (
	"strings"
	"testing"

	"mcprov/internal/mcs"
	"mcprov/internal/provision"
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
	page := v.get(demoPage).has("would not take ./MC/ue-init/DefaultUserProfile", "Values that it lacks: 2", "<b>FIRE")
	if strings.Contains(page.Body.String(), "<b>FIRE") {
		t.Error("the radio's value is not escaped")
	}
}

func TestARadioWhoseProfileIsMissingIsNotShownAsCurrent(t *testing.T) {
	x := demoSite(t)
	device := deviceOf(t, fireRadio)
	edit := provision.RadioEdit{Device: device, Name: &provision.Setting{Value: "<b>Engine 7"}, Values: []provision.Setting{{Key: "UserID", Value: "sip:misspelt@example.org"}}}
	_, err := x.service.SetRadios(t.Context(), provisiontest.Admin, "", []provision.RadioEdit{edit}, provision.WriteOptions{})
	provisiontest.Must(t, err)
	_, err = provisiontest.Deliver(x.service, provision.Ask{Who: provisiontest.Admin, Device: device, Kind: mcs.UEInit})
	provisiontest.Must(t, err)
	page := x.signedIn(technician).get(demoPage).has("<b>Engine 7", "No profile", "sip:misspelt@example.org, does not exist", "The template has", "sip:default@example.org")
	if strings.Contains(page.Body.String(), "<b>Engine") {
		t.Error("the name is not escaped")
	}
}
