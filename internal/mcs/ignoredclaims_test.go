package mcs

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"mcprov/internal/schema"
	"mcprov/internal/testenv"
)

func slip(t *testing.T, name string) string {
	t.Helper()
	text, err := os.ReadFile(filepath.Join(testenv.Root(t), "testdata", "slips", name+".xml"))
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}

// wantMessages expects one problem for each text, in order, whose message has it.
func wantMessages(t *testing.T, problems schema.Problems, want ...string) {
	t.Helper()
	if !slices.EqualFunc(problems, want, func(p schema.Problem, part string) bool { return strings.Contains(p.Message, part) }) {
		t.Errorf("got %+v, want %q", problems, want)
	}
}

func TestSerialNumbersOutOfPlace(t *testing.T) {
	wantMessages(t, read(slip(t, "snr-range-wrapper-missing")).Problems.Errors(),
		"Low-SNR is unknown in IMEI-range; it belongs in SNR-range", "High-SNR is unknown in IMEI-range; it belongs in SNR-range")

	d := read(slip(t, "snr-range-in-anyext"))
	wantError(t, d, "semantic error")
	wantMessages(t, d.Problems, "so that the template claims the whole TAC; it belongs in IMEI-range")
}

func TestIgnoredClaimsInTheUEID(t *testing.T) {
	const tac = "<TAC>35123456</TAC>"
	imeiRange := func(content string) string { return "<IMEI-range>" + tac + content + "</IMEI-range>" }
	for _, kind := range UEKinds {
		with := func(content string) *Document {
			id := kind.descriptor().ueID
			return read(edit(t, sampleText(t, kind, "published"), "<"+id+"[ >].*</"+id+">", "<"+id+` xmlns:v="urn:example:v">`+content+"</"+id+">"))
		}
		for _, content := range []string{
			imeiRange("<anyExt><SNR>100000</SNR></anyExt>"),
			imeiRange("<anyExt><SRN>100000</SRN></anyExt>"),
			imeiRange("<anyExt><SNR-rnge/></anyExt>"),
			imeiRange("<anyExt><anyExt><v:box><Low-SNR>1</Low-SNR></v:box></anyExt></anyExt>"),
			imeiRange("<v:SNR>100000</v:SNR>"),
			imeiRange(`<SNR xmlns="urn:3gpp:mcptt:other">100000</SNR>`),
			imeiRange("<v:serialNumbers>1 to 50</v:serialNumbers>"),
			imeiRange("<v:only>100000..199999</v:only>"),
			`<IMEI-range SNR="100000">` + tac + "</IMEI-range>",
			`<IMEI-range low_snr="1">` + tac + "</IMEI-range>",
			`<IMEI-range from="100000">` + tac + "</IMEI-range>",
			`<IMEI-range><TAC v:SNR="100000">35123456</TAC></IMEI-range>`,
			imeiRange(`<SNR to="199999">100000</SNR>`),
			"<anyExt>" + imeiRange("") + "</anyExt>",
			imeiRange("") + "<anyExt><v:from>100000</v:from></anyExt>",
			imeiRange("<anyExt><v:lastNumber>1999</v:lastNumber></anyExt>"),
			`<IMEI-range to="500">` + tac + "</IMEI-range>",
			"<v:radio>351234561000007</v:radio>",
			"<v:radio>urn:uuid:f81d4fae-7dec-11d0-a765-00a0c91e6bf6</v:radio>",
		} {
			if d := with(content); len(d.Problems) != 1 || wantError(t, d, "semantic error").Code != IgnoredClaim {
				t.Errorf("%s, %s: got %+v", kind, content, d.Problems)
			}
		}
		for _, content := range []string{
			imeiRange("<anyExt><v:note>bought in 202601</v:note><v:tag>blue</v:tag></anyExt>"),
			`<IMEI-range index="100000" v:time-interval="20260101" v:valid-from="20260101">` + tac + "</IMEI-range>",
			"<v:order>123456</v:order><v:time-range>day</v:time-range>",
		} {
			wantWarnings(t, with(content))
		}
		wantMessages(t, with(imeiRange("<Serial>100000</Serial>")).Problems, "Serial is unknown in IMEI-range; remove it")
		if d := with(imeiRange("<Serial>100000</Serial>")); strings.Contains(d.Problems[0].Message, "anyExt") {
			t.Errorf("the advice leads to a wider claim: %s", d.Problems[0].Message)
		}
	}
}

func TestIgnoredClaimsElsewhere(t *testing.T) {
	const claim = "<IMEI-range><TAC>35123456</TAC></IMEI-range>"
	claiming := sampleText(t, UEInit, "published")
	unclaiming := edit(t, claiming, "<mcptt-UE-id[ >].*</mcptt-UE-id>", "")
	for _, c := range []struct{ expr, with string }{
		{"<name", "<anyExt><mcptt-UE-id>" + claim + "</mcptt-UE-id></anyExt>$0"},
		{"<name", `<mcptt-UE-id xmlns="urn:example:v">` + claim + "</mcptt-UE-id>$0"},
		{"<name", "<anyExt><mcptt-EU-id>" + claim + "</mcptt-EU-id></anyExt>$0"},
		{"<name", `<radios xmlns="urn:example:v"><imei>351234561000007</imei></radios>$0`},
		{" domain=", ` TAC="35123456"$0`},
		{" domain=", ` mcptt-UE-id="35123456"$0`},
		{" domain=", ` Instance-ID-URN="urn:gsma:imei:35123456-100000-0"$0`},
	} {
		for text, isDefault := range map[string]bool{claiming: false, unclaiming: true} {
			d := read(edit(t, text, c.expr, c.with))
			i := slices.IndexFunc(d.Problems, func(p schema.Problem) bool { return p.Code == IgnoredClaim })
			if d.Problems.Errors() != nil || i < 0 || d.Default != isDefault || strings.Contains(d.Problems[i].Message, "is the default") != isDefault {
				t.Errorf("%s, default %v: got %+v", c.with, isDefault, d.Problems)
			}
		}
	}
}

func TestRadiosNamedInADefaultTemplate(t *testing.T) {
	unclaiming := edit(t, sampleText(t, UEInit, "published"), "<mcptt-UE-id[ >].*</mcptt-UE-id>", "")
	for extension, isClaim := range map[string]bool{
		"<Instance-ID>urn:uuid:f81d4fae-7dec-11d0-a765-00a0c91e6bf6</Instance-ID>": true,
		"<device>358758101234566</device>":                                         true,
		"<TAC-list>35123456, 35123457</TAC-list>":                                  true,
		"<order>358758101234567</order>":                                           false, // the check digit is wrong
		"<built>20260101120000</built>":                                            false,
		"<TAC-list>4711</TAC-list>":                                                false, // tracking areas
	} {
		d := read(edit(t, unclaiming, "<name", `<notes xmlns="urn:example:v">`+extension+"</notes>$0"))
		warned := slices.ContainsFunc(d.Problems, func(p schema.Problem) bool { return strings.Contains(p.Message, "is the default for every radio") })
		if warned != isClaim {
			t.Errorf("%s: got %+v", extension, d.Problems)
		}
	}
}

func TestAnotherKindsUEIDIsToBeRenamed(t *testing.T) {
	for _, name := range []string{"mcvideo-UE-id", "UE-id"} {
		d := read(strings.ReplaceAll(sampleText(t, UEInit, "published"), "mcptt-UE-id", name))
		wantMessages(t, d.Problems.Errors(), "did you mean mcptt-UE-id?")
	}
}

func TestAdviceOnMisplacedElements(t *testing.T) {
	for _, c := range []struct {
		kind             Kind
		expr, with, want string
	}{
		{UEInit, "<GMS-URI>", "<kms>https://k</kms>$0", "it belongs in App-Server-Info"},
		{UEInit, "<TFG1>", "<T132>1</T132>$0", "it belongs in on-network/Timers"},
		{UEInit, "<GMS-URI>", "<lms>https://l</lms>$0", "it belongs in anyExt"},
		{UEInit, "<name", "<TAC>35123456</TAC>$0", "it belongs in mcptt-UE-id/IMEI-range"},
		{UEInit, "<name", "<anyExt><T100>1</T100></anyExt>$0", "has no effect; it belongs in on-network/Timers"},
		{MCPTTProfile, "<ParticipantType>", "<MaxAffiliationsN2>1</MaxAffiliationsN2>$0", "it belongs in OnNetwork"},
		{MCDataService, "</max-data-size-auto-recv-bytes>", "$0<max-file-availability>1</max-file-availability>", "it belongs in file-availability"},
	} {
		wantMessages(t, read(edit(t, sampleText(t, c.kind, "published"), c.expr, c.with)).Problems, c.want)
	}
}

func TestMisspeltExtensions(t *testing.T) {
	d := read(slip(t, "anyext-typo"))
	wantWarnings(t, d, "missing-prescribed", "unknown-element", "unknown-element")
	wantMessages(t, d.Problems[1:], "did you mean FunctionalAliasList?", "did you mean allow-adhoc-group-call?")
}
