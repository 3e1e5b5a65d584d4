package mcs

import (
	"bytes"
	"slices"
	"testing"
)

var profileKinds = []Kind{MCPTTProfile, MCVideoProfile}

func TestProfileFacts(t *testing.T) {
	for _, kind := range profileKinds {
		text := sampleText(t, kind, "published")
		d := Read([]byte(text), Options{XUI: "sip:engine-7@example.org"})
		if wantWarnings(t, d); d.XUI != "sip:engine-7@example.org" || d.ProfileIndex != 3 || !d.Preselected || d.Title != "Équipe 7" || d.Secret || d.IDAt != 0 {
			t.Errorf("got %+v", d)
		}
		if !bytes.Contains(d.Copy, []byte(` XUI-URI="sip:engine-7@example.org" user-profile-index="3"`)) {
			t.Errorf("the copy does not say whose it is:\n%s", d.Copy)
		}
		d = read(edit(t, edit(t, text, "<Pre-selected-indication/>", ""), element("Name"), ""))
		if d.Preselected || d.Tree.Find("Common/PreSelectedIndication") != nil || d.Title != "Duty" {
			t.Errorf("pre-selected %v, title %q", d.Preselected, d.Title)
		}
	}
}

func TestProfileHasAPlace(t *testing.T) {
	for _, s := range samples(t) {
		if !s.kind.IsProfile() {
			continue
		}
		const root = "[a-z-]*user-profile"
		wantError(t, Read([]byte(s.text), Options{XUI: "sip:ladder-2@example.org"}), "Wrong User Profile URI")
		wantError(t, read(set(t, s.text, root+"@XUI-URI", " ")), "Wrong User Profile URI")
		wantError(t, read(edit(t, s.text, `XUI-URI="[^"]*"`, "")), "")
		wantError(t, read(edit(t, s.text, `user-profile-index="\d"`, "")), "")
		for text, index := range map[string]int{"0": 0, "007": 7, "255": 255} {
			if d := read(set(t, s.text, root+"@user-profile-index", text)); d.Problems.Errors() != nil || d.ProfileIndex != index {
				t.Errorf("%s: %s gives %d and %+v", s, text, d.ProfileIndex, d.Problems)
			}
		}
		phrase := ""
		if s.name == "draft" {
			phrase = "semantic error"
		}
		for _, text := range []string{"-1", "256", "day-shift", ""} {
			wantError(t, read(set(t, s.text, root+"@user-profile-index", text)), phrase)
		}
	}
}

func TestProfileLimits(t *testing.T) {
	for _, c := range []struct {
		kind                Kind
		edition, name       string
		low, high           string
		below, above, fault string
	}{
		{MCPTTProfile, "published", "Priority", "0", "65535", "-1", "65536", ""},
		{MCPTTProfile, "published", "MaxSimultaneousCallsN6", "1", "2147483647", "0", "x", ""},
		{MCPTTProfile, "published", "MaxAffiliationsN2", "0", "2147483647", "-1", "x", ""},
		{MCPTTProfile, "published", "User-Info-ID", "00", "aBcDeF", "0", "0G", ""},
		{MCPTTProfile, "draft", "Priority", "0", "7", "-1", "8", "element value out of range"},
		{MCPTTProfile, "draft", "ResourcePriorityPriority", "9", "15", "-1", "16", "element value out of range"},
		{MCPTTProfile, "draft", "ResourcePriorityNamespace", "mcpttp", "mcpttq", "", "wps", "semantic error"},
		{MCVideoProfile, "published", "Priority", "0", "255", "65536", "256", "Priority value out of range"},
		{MCVideoProfile, "published", "RelativePresentationPriority", "0", "255", "65536", "256", "Priority value out of range"},
		{MCVideoProfile, "first-release", "DeletionPeriod", "0", "65535", "-1", "65536", ""},
		{MCVideoProfile, "first-release", "MaxTimeSingleTransmit", "0", "65535", "-1", "65536", ""},
		{MCVideoProfile, "first-release", "MaxSimultaneousVideoStreams", "0", "65535", "-1", "x", ""},
	} {
		t.Run(c.kind.String()+"/"+c.edition+"/"+c.name, func(t *testing.T) {
			text := sampleText(t, c.kind, c.edition)
			for good, bad := range map[string]string{c.low: c.below, c.high: c.above} {
				if errs := read(set(t, text, c.name, good)).Problems.Errors(); errs != nil {
					t.Errorf("%s: %+v", good, errs)
				}
				wantError(t, read(set(t, text, c.name, bad)), c.fault)
			}
		})
	}
}

func TestProfileWarnings(t *testing.T) {
	wantWarnings(t, read(sampleText(t, MCPTTProfile, "draft")), "draft-edition")
	wantWarnings(t, read(sampleText(t, MCVideoProfile, "first-release")), "earlier-release")

	text := sampleText(t, MCPTTProfile, "published")
	clean := read(text).Tree.String()
	for _, c := range []struct {
		expr, with, code string
		sameMO           bool
	}{
		{element("Common"), "$0$0", "repeated-element", true},
		{element("OnNetwork"), "$0$0", "repeated-element", true},
		{element("OffNetwork"), "$0$0", "repeated-element", true},
		{element("Status"), "", "missing-element", false},
		{element("GroupServerInfo"), "", "uneven-lists", false},
		{"sip:mayday@", "mayday@", "doubtful-value", false},
		{">200<", ">256<", "invalid-value", false},
		{"<cp:actions>", "$0<allow-privat-call>true</allow-privat-call>", "unknown-element", false},
		{element("MCPTTPrivateRecipient"), "<MCPTTGroupInitiation/>", "misplaced-element", false},
	} {
		d := read(edit(t, text, c.expr, c.with))
		if got := slices.Compact(codes(d.Problems)); d.Problems.Errors() != nil || !slices.Equal(got, []string{c.code}) || c.sameMO != (d.Tree.String() == clean) {
			t.Errorf("%s: got %+v and\n%s", c.expr, d.Problems, d.Tree)
		}
	}
}

func entryXML(name, uri string) string {
	return "<" + name + "><uri-entry>" + uri + "</uri-entry></" + name + ">"
}

// 8.3.2.7 describes lists of servers, parallel to the groups.
func TestListsOfGroupServers(t *testing.T) {
	list := func(name, first string) string {
		return "<" + name + ">" + entryXML("entry", first) + entryXML("entry", "https://b.example.org") + "</" + name + ">"
	}
	servers := list("GMS-Serv-Id", "sip:gms@example.org") + list("IDMS-token-endpoint", "") + list("KMS-URI", "")
	text := sampleText(t, MCPTTProfile, "published")

	d := read(edit(t, text, element("GroupServerInfo")+`\s*`+element("GroupServerInfo"), "<GroupServerInfo>"+servers+"</GroupServerInfo>"))
	wantWarnings(t, d, "earlier-release")
	wantLeaves(t, d, map[string]string{
		"OnNetwork/GroupServerInfo/GMSServList/1/Entry/GMSServID":             "sip:gms@example.org",
		"OnNetwork/GroupServerInfo/IDMSTokenEndpointList/1/Entry/IDMSTokenID": "",
		"OnNetwork/GroupServerInfo/KMSURIList/2/Entry/KMSURI":                 "https://b.example.org",
	})

	d = read(edit(t, text, "(<OffNetwork.*)"+element("GroupServerInfo"), "$1<OffNetworkGroupServerInfo>"+servers+"</OffNetworkGroupServerInfo>"))
	wantWarnings(t, d, "earlier-release", "uneven-lists", "uneven-lists", "uneven-lists")
	wantLeaves(t, d, map[string]string{"OffNetwork/GroupServerInfo/GMSServList/1/Entry/GMSServID": "sip:gms@example.org"})
}

func TestKeyServersOfPrivateCalls(t *testing.T) {
	a, b := entryXML("PrivateCallURI", "sip:a@example.org"), entryXML("PrivateCallURI", "sip:b@example.org")
	kms := func(content string) string {
		return "<anyExt><PrivateCallKMSURI>" + content + "</PrivateCallKMSURI></anyExt>"
	}
	x, y := kms(entryXML("PrivateCallKMSURI", "sip:x")), kms(entryXML("PrivateCallKMSURI", "sip:y"))
	withOwn := edit(t, a, "</PrivateCallURI>", x+"$0")
	for content, c := range map[string]struct{ servers, warnings []string }{
		a + x + b + y: {[]string{"sip:x", "sip:y"}, nil},
		a + b + kms(entryXML("entry", "sip:x")+entryXML("entry", "sip:y")): {[]string{"sip:x", "sip:y"}, []string{"earlier-release"}},
		a + b + y:       {[]string{"sip:y", "sip:y"}, nil},
		x + a + b:       {[]string{"sip:x", "sip:x"}, nil},
		withOwn + b + y: {[]string{"sip:x", "sip:y"}, nil},
		a + b + x + y:   {[]string{"", "sip:x"}, []string{"uneven-lists", "uneven-lists"}},
	} {
		d := read(set(t, sampleText(t, MCPTTProfile, "published"), "PrivateCallList", content))
		wantWarnings(t, d, c.warnings...)
		var got []string
		for _, user := range d.Tree.Find("Common/PrivateCall/UserList").Children {
			got = append(got, "")
			if n := d.Tree.Find("Common/PrivateCall/UserList/" + user.Name + "/Entry/PrivateCallKMSURI"); n != nil {
				got[len(got)-1] = n.Value
			}
		}
		if !slices.Equal(got, c.servers) {
			t.Errorf("%s: got %q", content, got)
		}
	}
}
