package mcs

import (
	"bytes"
	"strings"
	"testing"
)

func TestMCDataServiceConstraints(t *testing.T) {
	text := sampleText(t, MCDataService, "published")
	for _, c := range []struct{ expr, with, phrase string }{
		{element("service-configuration-params"), "", "mandatory element is missing"},
		{"<common>.*</off-network>", "", "mandatory element is missing"},
		{element("common"), "$0$0", "semantic error"},
		{`domain="example.org"`, `domain="a b"`, "syntactically incorrect domain name"},
		{element("max-data-size-fd-bytes"), "$0$0", "duplicate attribute or element received"},
		{element("normal-resource-priority"), "$0$0", "duplicate attribute or element received"},
		{element("default-file-availability"), "", "default file availability not provided"},
		{element("file-availability"), "", "default file availability not provided"},
		{"signalling>4<", "signalling>0<", "element value out of range"},
		{"signalling>4<", "signalling>9<", "element value out of range"},
		{">PT24H<", ">P1D<", "invalid format for duration"},
		{">PT5M<", ">PTxM<", "invalid value for duration"},
		{">PT30S<", ">30<", "invalid format for duration"},
		{">PT1H<", ">PT-1H<", "invalid value for duration"},
		{">mcpttp<", ">wps<", "semantic error"},
		{"priority>14<", "priority>16<", "element value out of range"},
		{"priority>14<", "priority>8<", "semantic error"},
		{">104857600<", ">4294967296<", ""},
	} {
		wantError(t, read(edit(t, text, c.expr, c.with)), c.phrase)
	}
	wantWarnings(t, read(edit(t, text, element("on-network"), "")))
	wantWarnings(t, read(set(t, text, "max-data-size-fd-bytes", "4294967295")))
	wantWarnings(t, read(edit(t, text, "</protection-between", "<allow-floor-control-protection/>$0")), "unknown-element")

	d := read(strings.ReplaceAll(text, "notificationserver-hostname-list", "notificationservers"))
	wantWarnings(t, d, "prose-spelling")
	if !bytes.Equal(d.Copy, read(text).Copy) {
		t.Errorf("devices get\n%s", d.Copy)
	}
	if d := read(edit(t, text, ` xmlns="[^"]*"`, "")); d.Kind != MCDataService {
		t.Errorf("without a namespace it is taken for %s", d.Kind)
	}
}

func TestMCDataProfile(t *testing.T) {
	text := sampleText(t, MCDataProfile, "published")
	d := read(text)
	if d.XUI != "sip:engine-7@example.org" || d.ProfileIndex != 3 || !d.Preselected || !bytes.Contains(d.Copy, []byte(">4294967295</MaxData1To1><MaxTime1To1>P1D<")) {
		t.Errorf("got %+v", d)
	}
	wantWarnings(t, read(set(t, set(t, text, "UserAlias", ""), "TxReleaseList", "")))
	wantWarnings(t, read(edit(t, text, "<cp:actions>", `<cp:conditions><cp:sphere value="work"/></cp:conditions>$0`)))
	for _, bad := range []string{"P", "PT", "P1DT", "1D", "P1S"} {
		wantError(t, read(set(t, text, "MaxTime1To1", bad)), "")
	}
}

func TestMCDataUEConfigurationIsRefusedByName(t *testing.T) {
	const why = "the MCData UE configuration is not supported"
	wantMessages(t, read(`<mcdata-UE-configuration domain="example.org"/>`).Problems.Errors(), why)
	if _, err := ParseKind("mcdata-ue"); err == nil || !strings.Contains(err.Error(), why) {
		t.Errorf("got %v", err)
	}
}
