package mcs

import (
	"bytes"
	"regexp"
	"strings"
	"testing"
)

// The limits and phrases in this file are those of TS 24.484 8.4.2.6 and 9.4.2.6, and of RFC 8101.

var serviceKinds = []Kind{MCPTTService, MCVideoService}

func TestServiceValues(t *testing.T) {
	const outside, senseless = "element value out of range", "semantic error"
	type verdicts = map[string]string // by value; "" accepts it
	levels := verdicts{"0": "", "65535": "", "65536": senseless, "-1": senseless, "two": senseless}
	packet := verdicts{"1": "", "8": "", "0": outside, "9": outside}
	for _, kind := range serviceKinds {
		mc, _, _ := strings.Cut(kind.String(), "-")
		cases := map[string]verdicts{
			"min-length-alias":           {"0": "", "255": "", "256": outside, "99999999999999999999": outside, "three": senseless, "": senseless},
			"num-levels-group-hierarchy": levels, "num-levels-user-hierarchy": levels,
			mc + "-private-call-signalling": packet, mc + "-private-call-media": packet,
			mc + "-emergency-private-call-signalling": packet, mc + "-emergency-private-call-media": packet,
			"resource-priority-namespace":         {"mcpttp": "", "mcpttq": "", "ets": senseless, "": senseless},
			"resource-priority-priority":          {"15": "", "16": outside, "-1": outside, "high": senseless},
			"confidentiality-protection":          {"": "", "0": ""},
			"service-configuration-params@domain": {"a.example": "", "a b": "syntactically incorrect domain name"},
		}
		if kind == MCPTTService {
			cases["depth"] = levels
		}
		text := sampleText(t, kind, "published")
		for target, values := range cases {
			for value, phrase := range values {
				t.Run(kind.String()+"/"+target+"="+value, func(t *testing.T) {
					if d := read(set(t, text, target, value)); phrase == "" {
						wantWarnings(t, d)
					} else {
						wantError(t, d, phrase)
					}
				})
			}
		}
	}
}

func TestEveryDurationIsChecked(t *testing.T) {
	text := sampleText(t, MCPTTService, "published")
	for name := range strings.FieldsSeq(`hang-time hang-time-warning max-duration-with-floor-control max-duration-without-floor-control
		private-cancel-timeout group-time-limit max-user-request-time time-limit time-warning T1-end-of-rtp-media T3-stop-talking-grace
		T7-floor-idle T8-floor-revoke T11-end-of-RTP-dual T12-stop-talking-dual T15-conversation T16-map-group-to-bearer
		T17-unmap-group-to-bearer T20-floor-granted T55-connect T56-disconnect`) {
		wantWarnings(t, read(set(t, text, name, "PT0.3S")))
		wantError(t, read(set(t, text, name, "30")), "invalid format for duration")
		wantError(t, read(set(t, text, name, "PT-1S")), "invalid value for duration")
	}
}

func TestDurations(t *testing.T) {
	text := sampleText(t, MCVideoService, "published")
	with := func(value string) *Document { return read(set(t, text, "mcvideo-max-duration", value)) }
	const leaf = "OffNetwork/PrivateCall/MaxDuration"
	for value, seconds := range map[string]string{
		"PT0S": "0", "PT0.001S": "1", "PT2.000S": "2", "PT90M": "5400", "PT1H2M3S": "3723", "PT1H0.5S": "3601", "PT2147483647S": "2147483647",
	} {
		wantWarnings(t, with(value))
		wantLeaves(t, with(value), map[string]string{leaf: seconds})
	}
	for value, want := range map[string][2]string{"PT1.5M": {"PT90S", "90"}, "PT.25S": {"PT0.25S", "1"}, "PT5.S": {"PT5S", "5"}, "600": {"600", "600"}} {
		d := with(value)
		wantWarnings(t, d, "doubtful-value")
		wantLeaves(t, d, map[string]string{leaf: want[1]})
		if !bytes.Contains(d.Copy, []byte("max-duration>"+want[0]+"<")) {
			t.Errorf("%s does not reach the device as %s", value, want[0])
		}
	}
	for _, value := range []string{"", "PT", "P1D", "P1DT1S", "PT5", "5S", "pt5s", "PT1S1M", "65536"} {
		wantError(t, with(value), "invalid format for duration")
	}
	for _, value := range []string{"-PT5S", "PT-5S", "PTS", "PTxS", "PT1e2S", "PT1,5S", "PT1/2S", "PT2147483647.1S", "PT596524H"} {
		wantError(t, with(value), "invalid value for duration")
	}
}

func TestPriorityLevels(t *testing.T) {
	const name = "num-levels-priority-hierarchy"
	for _, kind := range serviceKinds {
		text := sampleText(t, kind, "published")
		for value, warnings := range map[string][]string{"1": {"doubtful-value"}, "3": {"doubtful-value"}, "4": nil, "256": nil} {
			wantWarnings(t, read(set(t, text, name, value)), warnings...)
		}
		wantError(t, read(set(t, text, name, "0")), "")
		wantError(t, read(set(t, text, name, "257")), "")
	}
	draft := sampleText(t, MCPTTService, "draft")
	for good, bad := range map[string]string{"1": "0", "4": "5"} {
		wantWarnings(t, read(set(t, draft, name, good)), "draft-edition")
		wantError(t, read(set(t, draft, name, bad)), "element value out of range")
	}

	video := sampleText(t, MCVideoService, "published")
	wantLeaves(t, read(edit(t, video, element(name), "")), map[string]string{"OffNetwork/NumLevelHierarchy": "4"})
	if d := read(edit(t, video, element("off-network"), "")); d.Tree.Find("OffNetwork") != nil {
		t.Errorf("without off-network the MO is\n%s", d.Tree)
	}
}

func TestResourcePriorityOrder(t *testing.T) {
	type edition struct {
		kind        Kind
		name, level string
	}
	for s, warnings := range map[edition][]string{
		{MCPTTService, "published", "resource-priority-priority"}:   nil,
		{MCVideoService, "published", "resource-priority-priority"}: nil,
		{MCPTTProfile, "draft", "ResourcePriorityPriority"}:         {"draft-edition"},
	} {
		for levels, ordered := range map[string]bool{"15 14 0": true, "7 7 7": true, "10 9 9": true, "7 8 0": false, "9 7 8": false} {
			next := strings.Fields(levels)
			d := read(regexp.MustCompile(element(s.level)).ReplaceAllStringFunc(sampleText(t, s.kind, s.name), func(string) string {
				level := next[0]
				next = next[1:]
				return "<" + s.level + ">" + level + "</" + s.level + ">"
			}))
			if ordered {
				wantWarnings(t, d, warnings...)
			} else {
				wantError(t, d, "semantic error")
			}
		}
	}
}

func TestServiceStructure(t *testing.T) {
	const duplicate = "duplicate attribute or element received"
	for _, kind := range serviceKinds {
		text := sampleText(t, kind, "published")
		for _, c := range []struct{ expr, with, phrase string }{
			{element("service-configuration-params"), "", "mandatory element is missing"},
			{"<common>.*</off-network>", "", "mandatory element is missing"},
			{element("common"), "$0$0", "semantic error"},
			{element("on-network"), "$0$0", "semantic error"},
			{element("off-network"), "$0$0", "semantic error"},
			{element("min-length-alias"), "$0$0", duplicate},
			{element("service-configuration-params"), "$0$0", duplicate},
			{` domain="example.org"`, "$0$0", duplicate},
			{` domain="example.org"`, "", ""},
		} {
			wantError(t, read(edit(t, text, c.expr, c.with)), c.phrase)
		}
		for absent := range 7 { // each of the seven choices
			changed := text
			for bit, part := range []string{"common", "on-network", "off-network"} {
				if absent>>bit&1 == 1 {
					changed = edit(t, changed, element(part), "")
				}
			}
			wantWarnings(t, read(changed))
		}

		d := read(edit(t, text, "<min-length-alias>", `<novelty/><min-length-alias novelty="1">`))
		if wantWarnings(t, d, "unknown-element", "unknown-attribute"); bytes.Contains(d.Copy, []byte("novelty")) {
			t.Errorf("what is ignored is in %s", d.Copy)
		}
		wantError(t, Read([]byte(text), Options{Domains: []string{"example.net"}}), "unknown domain name")
		if d := Read([]byte(text), Options{Domains: []string{"Example.org"}}); d.Problems != nil || d.Domain != "example.org" {
			t.Errorf("domain %q, problems %+v", d.Domain, d.Problems)
		}
	}
}

func TestWhatOnlyOneServiceNeeds(t *testing.T) {
	ptt := sampleText(t, MCPTTService, "published")
	wantError(t, read(edit(t, ptt, element("normal-resource-priority"), "")), "")
	wantWarnings(t, read(edit(t, sampleText(t, MCVideoService, "published"), element("normal-resource-priority"), "")), "missing-published-element")

	d := read(edit(t, ptt, "(<off-network>.*)</private-call>", "$1<max-duration-without-floor-control>PT77S</max-duration-without-floor-control></private-call>"))
	if wantWarnings(t, d); bytes.Contains(d.Copy, []byte("PT77S")) {
		t.Errorf("what is ignored is in %s", d.Copy)
	}
}

func TestWhichService(t *testing.T) {
	for i, kind := range serviceKinds {
		text, other := sampleText(t, kind, "published"), serviceKinds[1-i]
		wantError(t, Read([]byte(text), Options{Kind: other}), "invalid application id used")

		bare := edit(t, text, ` xmlns="[^"]*"`, "")
		common := []byte(edit(t, bare, "<on-network>.*</off-network>", ""))
		for _, d := range []*Document{read(bare), Read(common, Options{Kind: kind})} {
			if wantWarnings(t, d, "no-namespace"); d.Kind != kind {
				t.Errorf("a %s is taken for a %s", kind, d.Kind)
			}
		}
		if d := Read(common, Options{}); d.Kind != 0 || wantError(t, d, "").Code != "ambiguous-document" {
			t.Errorf("a %s with the problems %+v", d.Kind, d.Problems)
		}
	}
}
