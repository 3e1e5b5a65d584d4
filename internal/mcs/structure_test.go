package mcs

import (
	"bytes"
	"strings"
	"testing"
)

func TestStructureRefused(t *testing.T) {
	initial, draft := sampleText(t, UEInit, "published"), sampleText(t, UEInit, "draft")
	ptt, video := sampleText(t, MCPTTUE, "published"), sampleText(t, MCVideoUE, "published")
	for name, c := range map[string]struct{ text, expr, with, phrase, says string }{
		"neither network":        {initial, "<on-network>.*</off-network>", "", "semantic error", "neither"},
		"two on-network":         {initial, element("on-network"), "$0$0", "semantic error", "more than one on-network"},
		"two off-network":        {initial, element("off-network"), "$0$0", "semantic error", "more than one off-network"},
		"draft, no on-network":   {draft, element("on-network"), "", "semantic error", "no on-network"},
		"draft, no off-network":  {draft, element("off-network"), "", "semantic error", "no off-network"},
		"mutual without proof":   {initial, element("x509"), "", "semantic error", "exactly one of x509 and key"},
		"mutual with both":       {initial, element("x509"), "$0<key>k</key>", "semantic error", "exactly one of x509 and key"},
		"MCPTT, neither part":    {ptt, "<common>.*</on-network>", "", "semantic error", "neither"},
		"MCVideo, neither part":  {video, "<common>.*</on-network>", "", "semantic error", "neither"},
		"MCPTT, two common":      {ptt, element("common"), "$0$0", "semantic error", "more than one common"},
		"MCVideo, two on":        {video, element("on-network"), "$0$0", "semantic error", "more than one on-network"},
		"relayed group, no ID":   {ptt, "sip:tunnel@example.org", "", "semantic error", "both"},
		"relayed group, bad ID":  {video, "sip:tunnel@example.org", "tunnel", "semantic error", "sip, sips or tel"},
		"missing timer":          {initial, element("T104"), "", "", "Timers has no T104"},
		"repeated timer":         {initial, element("T104"), "$0$0", "", "more than one T104"},
		"swapped timers":         {initial, "(<T100>.*?)(<T132>.*?</T132>)", "$2$1", "", "T100 stands after T132"},
		"misspelt element":       {initial, element("kms"), "<KMS>https://k</KMS>", "", "did you mean kms?"},
		"misspelt UE-id":         {ptt, element("mcptt-UE-id"), "<mcptt-ue-id/>", "", "did you mean mcptt-UE-id?"},
		"unknown element":        {initial, "</Counters>", "<colour/>$0", "", "move it into anyExt"},
		"both editions":          {initial, "<gms>", "<idms>https://i</idms>$0", "", "idms is unknown"},
		"element in a value":     {initial, "</T100>", "<b/>$0", "", "b is unknown in T100"},
		"text among elements":    {initial, "<T100>", "7$0", "", "Timers holds text"},
		"unknown attribute":      {initial, "<T100>", `<T100 unit="s">`, "", "attribute unit"},
		"no domain":              {ptt, ` domain="example.org"`, "", "", "lacks the attribute domain"},
		"no prioritised group":   {ptt, "<MCPTT-Group-Priority>.*</MCPTT-Group-Priority>", "", "", "has no MCPTT-Group-Priority"},
		"wrong namespace":        {initial, "UEinitConfig:1.0", "UEinitConfig:2.0", "", `"urn:3gpp:mcptt:mcpttUEinitConfig:1.0"`},
		"misspelt root":          {ptt, "<mcptt-UE-configuration(.*)</mcptt-UE-configuration>", "<config$1</config>", "", "must be mcptt-UE-configuration"},
		"another kind of a file": {ptt, ".*", "<html/>", "", "one of mcptt-UE-initial-configuration"},
	} {
		t.Run(name, func(t *testing.T) {
			if p := wantError(t, read(edit(t, c.text, c.expr, c.with)), c.phrase); !strings.Contains(p.Message, c.says) {
				t.Errorf("%q does not say %q", p.Message, c.says)
			}
		})
	}
}

func TestStructureWarnedOf(t *testing.T) {
	initial, ptt, video := sampleText(t, UEInit, "published"), sampleText(t, MCPTTUE, "published"), sampleText(t, MCVideoUE, "published")
	for name, c := range map[string]struct{ text, expr, with, code string }{
		"no on-network":      {initial, element("on-network"), "", "missing-element"},
		"no off-network":     {initial, element("off-network"), "", "missing-element"},
		"no default profile": {initial, "<Default-user-profile[^>]*>", "", "no-default-profile"},
		"no published parts": {initial, "<group-creation-XUI>.*</confidentiality-protection-enabled>(.*)<TFG14>.*</TFG14>", "$1", "missing-published-element"},
		"two names":          {initial, element("name"), "$0$0", "repeated-element"},
		"a pre-shared key":   {initial, element("x509"), "<key>k</key>", "secret"},
		"foreign UE-id":      {initial, element("mcptt-UE-id"), "<acme:mcptt-UE-id/>", "ignored-claim"},
		"foreign name":       {initial, "<name", `$0 xmlns="urn:example:v"`, "namesake-extension"},
		"faulty extension":   {initial, element("Server-URI"), "", "missing-element"},
		"common alone":       {ptt, element("on-network"), "", "missing-element"},
		"on-network alone":   {video, element("common"), "", "missing-element"},
		"no relayed group":   {video, element("Relayed-MCVIDEO-Group"), "", "relayed-group-count"},
		"two relayed groups": {video, element("Relayed-MCVIDEO-Group"), "$0$0", "relayed-group-count"},
		"MCVideo, no anyExt": {video, element("anyExt"), "", "missing-published-element"},
	} {
		t.Run(name, func(t *testing.T) { wantWarnings(t, read(edit(t, c.text, c.expr, c.with)), c.code) })
	}
	wantWarnings(t, read(sampleText(t, UEInit, "draft")), "draft-edition", "missing-published-element", "doubtful-value")
}

// Each of these earns a warning, and the device gets what it would from the clean document.
func TestCorrectedForTheDevice(t *testing.T) {
	for _, c := range []struct {
		kind           Kind
		old, new, code string
	}{
		{UEInit, ` xmlns="urn:3gpp:mcptt:mcpttUEinitConfig:1.0"`, "", "no-namespace"},
		{UEInit, "<off-network>", `<off-network xmlns="">`, "no-namespace"},
		{UEInit, "<on-network>", "<common><a>1</a></common><on-network>", "undefined-element"},
		{UEInit, `"00101"`, `"001-01"`, "doubtful-value"},
		{UEInit, "mcptt-UE-id", "MCPTT-UE-id", "prose-spelling"},
		{UEInit, "App-Server-Info", "AppServerInfo", "prose-spelling"},
		{UEInit, "CFG11", "CFP11", "prose-spelling"},
		{UEInit, "CFG12", "CFP12", "prose-spelling"},
		{MCPTTUE, "IPv6Preferred", "IPv6-Preferred", "prose-spelling"},
		{MCVideoUE, "MCVIDEO", "MCVideo", "prose-spelling"},
	} {
		text := sampleText(t, c.kind, "published")
		clean, d := read(text), read(strings.ReplaceAll(text, c.old, c.new))
		if len(d.Problems) == 0 || d.Problems[0].Code != c.code || d.Problems.Errors() != nil {
			t.Errorf("%s: got %+v, want the warning %s", c.new, d.Problems, c.code)
		}
		if !bytes.Equal(d.Copy, clean.Copy) || d.Tree.String() != clean.Tree.String() || len(d.Claims) != len(clean.Claims) {
			t.Errorf("%s: the device gets\n%s\n%s", c.new, d.Copy, d.Tree)
		}
	}
}

func TestDoorFailures(t *testing.T) {
	for text, want := range map[string][2]string{
		"<a>":                      {"not-well-formed", "not-well-formed"},
		"<a>\xE9</a>":              {"not-utf-8", "not-utf-8"},
		"<!DOCTYPE a><a/>":         {"doctype", "not-well-formed"},
		strings.Repeat("<a>", 100): {"too-deep", "not-well-formed"},
	} {
		if d := read(text); d.Kind != 0 || len(d.Problems.Errors()) != 1 || d.Problems[0].Code != want[0] || d.Problems[0].Element != want[1] {
			t.Errorf("%.20q: got %+v, want %v", text, d.Problems, want)
		}
	}
}

func TestWarningsNeverCrowdOutAnError(t *testing.T) {
	text := edit(t, sampleText(t, UEInit, "published"), element("name"), strings.Repeat("<name>n</name>", 3001))
	d := read(set(t, text, "C205", "256"))
	wantError(t, d, "syntactically incorrect counter value: C205")
	if warnings := d.Problems.Warnings(); len(warnings) != 1001 || !strings.HasPrefix(warnings[1000].Message, "2000 more warnings") {
		t.Errorf("got %d warnings, the last %+v", len(warnings), warnings[len(warnings)-1])
	}
}
