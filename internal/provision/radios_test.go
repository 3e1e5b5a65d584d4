package provision_test

import (
	"regexp"
	"strings"
	"testing"

	"mcprov/internal/auth"
	"mcprov/internal/mcs"
	"mcprov/internal/provision"
	"mcprov/internal/provision/provisiontest"
	"mcprov/internal/ueid"
)

func named(device ueid.Device, name string) provision.RadioEdit {
	return provision.RadioEdit{Device: device, Name: &provision.Setting{Value: name}}
}

func TestBadRecordsAreRefused(t *testing.T) {
	s := provisiontest.Demo(t)
	radio := ueid.IMEI(35875810, 123456)
	_, err := setRadio(t, s, named(ueid.IMEI(1, 1), "Löschzug 7"))
	must(t, err)
	version := s.Health().Version
	for want, edit := range map[string]provision.RadioEdit{
		"would both be named":        named(radio, " LÖSCHZUG\n7"),
		"is a radio's identity":      named(radio, "358758101234566"),
		"cannot name a radio":        named(radio, "bell\a"),
		"cannot be a label's key":    {Device: radio, Labels: settings("=4")},
		"it must be 0 to 255":        {Device: radio, Values: settings("T100=256")},
		"OnNetwork/Timers/T100":      {Device: radio, Values: settings("T1000=1")},
		"fits several values":        {Device: radio, Values: settings("PLMN=00101")},
		"own values only in":         {Device: radio, Values: settings("mcptt-profile:Name=x")},
		"one line of plain text":     {Device: radio, Values: settings("Name=a\nb")},
		"exactly one of x509":        {Device: radio, Values: settings("Mutual=true")},
		"belongs to one radio; give": {},
	} {
		if _, err := setRadio(t, s, edit); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%+v: got %v, want %q", edit, err, want)
		}
	}
	if s.Health().Version != version {
		t.Error("a refusal changed something")
	}
}

func TestSwapBlocksTheOldRadioAndIsUndone(t *testing.T) {
	s, ctx := provisiontest.New(t, provision.Config{}), t.Context()
	save(t, s, "default", master(org, 1, asDefault))
	save(t, s, "fire", master(org, 2, span(1, 0, 9)))
	old, spare := ueid.IMEI(1, 1), ueid.IMEI(2, 1)
	edit := named(old, "Engine 7")
	edit.Values = settings("mcptt-ue:MaxCallN10=3")
	_, err := setRadio(t, s, edit)
	must(t, err)
	tree := func(device ueid.Device) string {
		answer, err := s.Lookup(provision.Ask{Who: admin, Device: device, Kind: mcs.MCPTTUE})
		return answer.Tree().String() + string(codeOf(err))
	}
	ofOld, ofSpare := tree(old), tree(spare)

	plan, err := s.SwapRadios(ctx, admin, "", old, spare, forReal)
	must(t, err)
	if found, err := s.FindDevice(ctx, admin, "", "engine 7", true); err != nil || found != spare || tree(spare) != ofOld || tree(old) != "blocked" {
		t.Errorf("the name finds %v (%v); the spare gets %s, the old radio %s", found, err, tree(spare), tree(old))
	}
	_, err = s.RemoveRadios(ctx, admin, "", []ueid.Device{old}, forReal)
	wantCode(t, err, provision.CodeConflict)

	_, err = s.Undo(ctx, admin, plan.ID, forReal)
	must(t, err)
	if found, err := s.FindDevice(ctx, admin, "", "Engine 7", true); err != nil || found != old || tree(old) != ofOld || tree(spare) != ofSpare {
		t.Errorf("after the undo the name finds %v (%v); the spare gets %s, the old radio %s", found, err, tree(spare), tree(old))
	}
}

func TestARecordPutsARadioInItsDomain(t *testing.T) {
	s, ctx := provisiontest.New(t, provision.Config{Domains: []string{org, "lab"}}), t.Context()
	save(t, s, "ours", master(org, 1, asDefault))
	save(t, s, "theirs", master("lab", 2, asDefault))
	radio, ours, theirs := ueid.IMEI(1, 1), auth.Principal{Role: auth.Admin, Domain: org}, auth.Principal{Role: auth.Admin, Domain: "lab"}
	edits := []provision.RadioEdit{named(radio, "Bench 1")}
	_, err := s.SetRadios(ctx, admin, "", edits, forReal)
	wantCode(t, err, provision.CodeAmbiguous)
	plan, err := s.SetRadios(ctx, theirs, "", edits, forReal)
	must(t, err)
	if got := gets(s, radio); got != "lab/theirs.xml" {
		t.Errorf("the radio gets %s", got)
	}

	_, findErr := s.FindDevice(ctx, ours, "", "Bench 1", true)
	_, setErr := s.SetRadios(ctx, ours, "", []provision.RadioEdit{named(radio, "Mine")}, forReal)
	_, blockErr := s.BlockRadios(ctx, ours, "", []ueid.Device{radio}, false, forReal)
	_, removeErr := s.RemoveRadios(ctx, ours, "", []ueid.Device{radio}, forReal)
	_, undoErr := s.Undo(ctx, ours, plan.ID, forReal)
	_, claimErr := s.AddRanges(ctx, ours, typed("ours", "00000001"), forReal)
	for i, err := range []error{findErr, setErr, blockErr, removeErr, undoErr, claimErr} {
		if err == nil || (i > 0 && strings.Contains(err.Error(), "Bench")) || regexp.MustCompile(`\blab\b`).MatchString(err.Error()) {
			t.Errorf("attempt %d of another domain's administrator gave %v", i, err)
		}
	}
}
