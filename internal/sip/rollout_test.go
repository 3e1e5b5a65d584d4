package sip

import (
	"testing"

	"mcprov/internal/mcs"
	"mcprov/internal/provision"
	"mcprov/internal/sip/siptest"
	"mcprov/internal/ueid"
)

func TestASubscriberIsToldWhenItsSideChanges(t *testing.T) {
	r, ctx := newRig(t), t.Context()
	radio, err := ueid.Parse(fireRadio)
	must(t, err)
	s := r.mcop()
	pilot, _ := r.subscribed(s)
	other, _ := r.subscribed(siptest.Subscribe{Token: s.Token, Entries: siptest.MCOPEntries("urn:gsma:imei:35875810-123457-0", engine7)})
	set := provision.Set{Kinds: mcs.UEKinds, Documents: []provision.Ref{{Kind: mcs.MCPTTUE, Name: "fire"}}, Settings: []mcs.Setting{{Path: "MaxCallN10", Value: "4"}}}
	start := provision.WriteOptions{Rollout: &provision.RolloutStart{Pilots: []string{"team=test"}}}

	_, err = r.service.Set(ctx, admin, set, start)
	must(t, err)
	_, err = r.service.SetRadios(ctx, admin, "", []provision.RadioEdit{{Device: radio, Labels: []provision.Setting{{Key: "team", Value: "test"}}}}, now)
	must(t, err)
	wantList(t, pilot.Notified().Diff().Changed(), ownUEConfig)
	wantSilence(t, other.Phone)

	_, err = r.service.AdvanceRollout(ctx, admin, "1", provision.Step{Share: "99.99"}, now)
	must(t, err)
	if changed := other.Notified().Diff().Changed(); len(changed) != 1 {
		t.Errorf("the radio that joined is told of %q", changed)
	}
	wantSilence(t, pilot.Phone)

	_, err = r.service.AbortRollout(ctx, admin, "1", now)
	must(t, err)
	wantList(t, pilot.Notified().Diff().Changed(), ownUEConfig)
}
