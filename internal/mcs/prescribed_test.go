package mcs

import (
	"strings"
	"testing"

	"github.com/beevik/etree"
)

// without removes all that a path selects: elements or, after "/@", an attribute of theirs.
func without(t *testing.T, text, path string) string {
	t.Helper()
	doc := etree.NewDocument()
	if err := doc.ReadFromString(text); err != nil {
		t.Fatal(err)
	}
	path, attr, isAttr := strings.Cut(path, "/@")
	found := doc.FindElements("//" + path)
	if len(found) == 0 {
		t.Fatalf("the document has no %s", path)
	}
	for _, e := range found {
		if isAttr {
			e.RemoveAttr(attr)
		} else {
			e.Parent().RemoveChild(e)
		}
	}
	text, _ = doc.WriteToString()
	return text
}

// The lists are those of the draft's 7.4.2.1 and 7.5.2.1, of 9.3.2.1 and of 10.3.2.1.
func TestWhatADocumentShallContain(t *testing.T) {
	const everyProfile = "Common/@index Common/UserAlias UserAlias/alias-entry OnNetwork/@index OffNetwork/@index ImplicitAffiliations/entry "
	const voice = everyProfile + `ruleset alias-entry/@index Common/PrivateCall Common/MCPTT-group-call MCPTT-group-call/EmergencyCall
		MCPTT-group-call/ImminentPerilCall MCPTT-group-call/EmergencyAlert Priority OnNetwork/MCPTTGroupInfo OffNetwork/MCPTTGroupInfo
		MCPTTGroupInfo/@index MCPTTGroupInfo/entry MCPTTGroupInfo/entry/@index OnNetwork/ImplicitAffiliations ImplicitAffiliations/@index
		ImplicitAffiliations/entry/@index `
	const video = everyProfile + "ruleset MissionCriticalOrganization OnNetwork/MCVideoGroupInfo OffNetwork/MCVideoGroupInfo entry/@index "
	for _, c := range []struct {
		kind           Kind
		edition, paths string
	}{
		{MCPTTProfile, "published", voice},
		{MCPTTProfile, "draft", voice + `Common/MaxAffililations OnNetwork/MaxAffililations PrivateCall/entry MaxCalls MaxTransmissions
			Recipient/entry Recipient/entry/@index UserInfoID`},
		{MCVideoProfile, "published", video},
		{MCVideoProfile, "first-release", video + `NotifyList CatList MaxAffiliationsNc2 MaxTimeSingleTransmit User-Info-ID GMS-App-Serv-Id
			IdMS-Token-Endpoint RelativePresentationPriority PresenceStatus/entry RemoteGroupChange/entry MandatoryReceiveGroups/entry`},
		{MCDataProfile, "published", "Common/@index UserAlias"},
		{MCPTTService, "draft", "signalling-protection confidentiality-protection integrity-protection"},
	} {
		text := sampleText(t, c.kind, c.edition)
		for path := range strings.FieldsSeq(c.paths) {
			d := read(without(t, text, path))
			var messages []string
			for _, p := range d.Problems {
				if p.Code == "missing-prescribed" {
					messages = append(messages, p.Message)
				}
			}
			name := path[strings.LastIndexByte(path, '/')+1:]
			if d.Problems.Errors() != nil || len(messages) != 1 || !strings.Contains(messages[0], "/"+name+" (line") {
				t.Errorf("%s/%s without %s: got %+v", c.kind, c.edition, path, d.Problems)
			}
		}
	}
	text := without(t, without(t, sampleText(t, MCVideoProfile, "published"), "UserAlias"), "OnNetwork/@index")
	wantWarnings(t, read(text), "missing-prescribed")
	wantWarnings(t, read(without(t, sampleText(t, MCPTTService, "published"), "signalling-protection")))
}

func TestValuesThatOnlyTheTextOrALaterReleaseForbids(t *testing.T) {
	for _, c := range []struct {
		kind                  Kind
		name, good, bad, says string
	}{
		{MCPTTProfile, "MaxSimultaneousTransmissionsN7", "1", "0", "1 or more"},
		{MCVideoProfile, "MaxSimultaneousVideoStreams", "65535", "65536", "at most 65535"},
		{MCPTTProfile, "Priority", "255", "256", `"Priority value out of range"`},
		{MCPTTProfile, "RelativePresentationPriority", "255", "256", `"Priority value out of range"`},
		{MCDataProfile, "RelativePresentationPriority", "255", "256", `"Priority value out of range"`},
		{MCPTTProfile, "DiscoveryGroupID", "0a0B0c", "0a0B", `"Invalid Discovery Group ID"`},
		{MCVideoProfile, "DiscoveryGroupID", "0a0B0c", "0a0B0c0d", `"Invalid Discovery Group ID"`},
		{MCPTTProfile, "User-Info-ID", "0a0B0c0d0e0f", "", `"Invalid User Info ID"`},
		{MCDataProfile, "User-Info-ID", "0a0B0c0d0e0f", "0a", `"Invalid User Info ID"`},
	} {
		text := sampleText(t, c.kind, "published")
		wantWarnings(t, read(set(t, text, c.name, c.good)))
		problems := read(set(t, text, c.name, c.bad)).Problems
		if problems.Errors() != nil {
			t.Errorf("%s is refused: %+v", c.name, problems)
		}
		wantMessages(t, problems, c.says)
	}
}

func TestPQIs(t *testing.T) {
	for _, kind := range ServiceKinds {
		with := func(value string) *Document {
			return read(edit(t, sampleText(t, kind, "published"), `(<default-pqi>\s*<[\w-]+>)\d+`, "${1}"+value))
		}
		for _, good := range []string{"21", "26", "55", "61", "90", "93"} {
			wantWarnings(t, with(good))
		}
		for _, bad := range []string{"0", "20", "27", "54", "62", "89", "94"} {
			if kind == MCDataService {
				wantError(t, with(bad), "element value out of range")
				continue
			}
			wantWarnings(t, with(bad), "doubtful-value")
			wantMessages(t, with(bad).Problems, `"element value out of range"`)
		}
	}
}
