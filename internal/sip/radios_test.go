package sip

import (
	"testing"

	"mcprov/internal/provision"
	"mcprov/internal/sip/siptest"
	"mcprov/internal/ueid"
)

func TestOwnValuesAndABlockReachOnlyTheirRadio(t *testing.T) {
	r := newRig(t)
	radio, err := ueid.Parse(fireRadio)
	must(t, err)
	s := r.mcop()
	d, _ := r.subscribed(s)
	other, _ := r.subscribed(siptest.Subscribe{Token: s.Token, Entries: siptest.MCOPEntries("urn:gsma:imei:35875810-123457-0", engine7)})

	edit := provision.RadioEdit{Device: radio, Values: []provision.Setting{{Key: "mcptt-ue:MaxCallN10", Value: "4"}}}
	_, err = r.service.SetRadios(t.Context(), admin, "", []provision.RadioEdit{edit}, now)
	must(t, err)
	wantList(t, d.Notified().Diff().Changed(), ownUEConfig)

	_, err = r.service.BlockRadios(t.Context(), admin, "", []ueid.Device{radio}, false, now)
	must(t, err)
	wantText(t, d.Notified().State(), "terminated;reason=rejected")
	r.awaitSubscriptions(1)
	wantSilence(t, other.Phone)

	hasTried := func() bool {
		info, err := r.service.Device(t.Context(), admin, radio)
		must(t, err)
		return !info.BlockedAttempt.IsZero()
	}
	if hasTried() {
		t.Error("the end of its subscription counts as an attempt")
	}
	r.phone().Dialog().Subscribe(s, 403)
	if !hasTried() {
		t.Error("its attempt is not recorded")
	}
}
