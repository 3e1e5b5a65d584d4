package mcs

import (
	"fmt"
	"slices"
	"strings"

	"mcprov/internal/schema"
)

// contents is what the text says that elements shall contain, where the schemas let it be absent.
// A key is an element's name, or parent/name. In a value "@" marks an attribute,
// "a|b" is either, and "a|b/c" looks for c in b.
type contents map[string][]string

// with returns the demands of both.
func (c contents) with(more contents) contents {
	both := contents{}
	for _, part := range []contents{c, more} {
		for key, names := range part {
			both[key] = append(both[key], names...)
		}
	}
	return both
}

// The profiles, by the draft's 7.4.2.1 and by 9.3.2.1. A published edition is held to what it still has under the same name.
var (
	profileContents = contents{
		"Common":               {"@index", "UserAlias"},
		"UserAlias":            {"alias-entry"},
		"OnNetwork":            {"@index"},
		"OffNetwork":           {"@index"},
		"ImplicitAffiliations": {"entry"},
	}

	mcpttProfileContents = profileContents.with(contents{
		"mcptt-user-profile":         {"ruleset"},
		"alias-entry":                {"@index"},
		"Common":                     {"PrivateCall", "MCPTT-group-call"},
		"MCPTT-group-call":           {"EmergencyCall", "ImminentPerilCall", "EmergencyAlert"},
		"OnNetwork":                  {"MCPTTGroupInfo", "ImplicitAffiliations"},
		"OffNetwork":                 {"MCPTTGroupInfo"},
		"MCPTTGroupInfo":             {"@index", "entry"},
		"MCPTTGroupInfo/entry":       {"@index"},
		"ImplicitAffiliations":       {"@index"},
		"ImplicitAffiliations/entry": {"@index"},
	})

	publishedMCPTTContents = mcpttProfileContents.with(contents{"MCPTT-group-call": {"Priority"}})

	draftProfileContents = mcpttProfileContents.with(contents{
		"user-profile":       {"ruleset"},
		"Common":             {"MaxAffililations", "Priority|MCPTT-group-call/Priority"},
		"Common/PrivateCall": {"entry"},
		"MCPTT-group-call":   {"MaxCalls", "MaxTransmissions"},
		"Recipient":          {"entry"},
		"Recipient/entry":    {"@index"},
		"OnNetwork":          {"UserInfoID", "MaxAffililations"},
	})

	mcvideoProfileContents = profileContents.with(contents{
		"mcvideo-user-profile": {"ruleset"},
		"Common":               {"MissionCriticalOrganization"},
		"OnNetwork":            {"MCVideoGroupInfo"},
		"OffNetwork":           {"MCVideoGroupInfo"},
		"entry":                {"@index"},
	})

	// The published schema has dropped these, or made them optional in so many words.
	firstMCVideoContents = mcvideoProfileContents.with(contents{
		"Common":                 {"NotifyList", "CatList"},
		"OnNetwork":              {"MaxAffiliationsNc2|MaxAffiliationsN2", "MaxTimeSingleTransmit"},
		"OffNetwork":             {"User-Info-ID"},
		"MCVideoGroupInfo":       {"GMS-App-Serv-Id|GMS-Serv-Id", "IdMS-Token-Endpoint", "RelativePresentationPriority"},
		"PresenceStatus":         {"entry"},
		"RemoteGroupChange":      {"entry"},
		"MandatoryReceiveGroups": {"entry"},
	})

	mcdataProfileContents = contents{"Common": {"@index", "UserAlias"}}

	// The draft's 7.5.2.1.
	draftServiceContents = contents{
		"on-network":            {"signalling-protection"},
		"signalling-protection": {"confidentiality-protection", "integrity-protection"},
	}
)

// prescribing makes a table check its documents' contents too.
func prescribing(check func(root *schema.Node), t *schema.Table) *schema.Table {
	own := t.Root.Check
	t.Root.Check = func(root *schema.Node) {
		if own != nil {
			own(root)
		}
		check(root)
	}
	return t
}

// checkMCVideoContents tells the first release by an element that only it has.
func checkMCVideoContents(root *schema.Node) {
	wanted := mcvideoProfileContents
	root.Walk(func(n *schema.Node) {
		if n.Row != nil && n.Row.Withdrawn {
			wanted = firstMCVideoContents
		}
	})
	wanted.check(root)
}

// check lists all that is missing in one warning, at the first element that lacks something.
func (c contents) check(root *schema.Node) {
	var first *schema.Node
	var paths, missing []string
	root.Walk(func(n *schema.Node) {
		if n.Row == nil || n.IsExtension() || n.IsAttr() {
			return
		}
		wanted := c[n.Name]
		if n.Parent != nil {
			wanted = slices.Concat(wanted, c[n.Parent.Name+"/"+n.Name])
		}
		for _, want := range wanted {
			name, _, _ := strings.Cut(want, "|")
			path := n.Name + "/" + name
			if has(n, want) || slices.Contains(paths, path) {
				continue
			}
			if first == nil {
				first = n
			}
			paths, missing = append(paths, path), append(missing, fmt.Sprintf("%s (line %d)", path, n.Line))
		}
	})
	if first != nil {
		first.Report(schema.Warn("missing-prescribed"), "the specification's text also demands %s; add what is missing, since some devices need it",
			strings.Join(missing, ", "))
	}
}

func has(n *schema.Node, want string) bool {
	if name, isAttr := strings.CutPrefix(want, "@"); isAttr {
		return n.Attr(name) != nil
	}
	return slices.ContainsFunc(strings.Split(want, "|"), func(path string) bool { return n.Find(strings.Split(path, "/")...) != nil })
}
