package mcs

import (
	"bytes"
	"regexp"

	"mcprov/internal/schema"
)

// mcpttProfileDraft is the user profile as first drafted, mapped onto the
// published MO. The draft keeps display names out of the MO.
var mcpttProfileDraft = prescribing(draftProfileContents.check,
	&schema.Table{Namespace: mcpttProfile.Namespace, Prefixes: policyPrefix, Root: draftProfileRoot()})

func draftProfileRoot() row {
	// The draft's schema has this slip, and its prose does not.
	affiliations := row{Name: "MaxAffililations", Aliases: []string{"MaxAffiliations"}, Occurs: optional, Type: nonNegative,
		Help: "Most groups that the user has joined at once"}
	priority := withPhrase(outOfRange, value("Priority", optional, schema.Int(0, 7, ""), "/Common/MCPTTGroupCall/Priority",
		"The user's priority in starting and receiving calls"))
	privateCall := draftList("PrivateCall", "/Common/PrivateCall/UserList", "MCPTTID", "Someone whom the user may call")

	common := commonRow(mcptt, affiliations, privateCall, priority, mixed("MCPTT-group-call", optional, "MCPTTGroupCall", "Group calls",
		value("MaxCalls", optional, positive, "MaxSimultaneousCallsN6", "Most group calls received at once"),
		value("MaxTransmissions", optional, positive, "", "Most transmissions received at once in a group call"),
		block("EmergencyCall", optional, "", "Emergency calls",
			draftInitiation("EmergencyCall", "The group for an emergency call"),
			draftRecipient("/Common/PrivateCall/EmergencyCall/MCPTTPrivateRecipient/Entry", "Who gets an emergency private call")),
		block("ImminentPerilCall", optional, "", "Imminent peril calls", draftInitiation("ImminentPerilCall", "The group for an imminent peril call")),
		block("EmergencyAlert", optional, "", "Emergency alerts", draftRecipient("EmergencyAlert/Entry", "Who gets an emergency alert")),
		priority,
	))
	common.Aliases = []string{"common"}

	// A profile's index is part of its name, so the draft's token must be a number too.
	index := withPhrase(semanticError, profileIndexAttr(mcptt))

	root := mixed("user-profile", once, "", "",
		profileNameRow("ProfileName", "Name", "Name of the profile, for display"),
		common,
		checked(checkResourcePriorities(draftProfileResourcePriorities), onNetworkRow(append(draftProfileResourcePriorities.rows(wanted),
			draftList("MCPTTGroupInfo", "MCPTTGroupList", "MCPTTGroupID", "A group that the user may join"),
			value("UserInfoID", optional, profileURI, "/OffNetwork/UserInfoID", userInfoIDRow.Help),
			affiliations,
			draftList("ImplicitAffiliations", "ImplicitAffiliations", "MCPTTGroupID", "A group that the user joins at login"),
			privateCall,
		)...)),
		offNetworkRow(draftList("MCPTTGroupInfo", "MCPTTGroupInfo", "MCPTTGroupID", "A group that the user may join without a network")),
		rulesetRow(mcpttPermissions),
	)
	root.Attrs = rows{xuiAttr, index}
	root.Check = func(n *schema.Node) {
		checkRules(mcptt)(n)
		n.Report(schema.Warn("draft-edition"), "this is the draft edition, which devices built to a published release may reject; "+
			"to move on, start again from a document whose root is %s", mcpttProfile.Root.Name)
	}
	return root
}

func draftList(name, node, leaf, help string) row {
	return entryList(name, many, help, entry("entry", many, node+"/<x>/Entry", entryLeaves{uri: leaf, help: help}))
}

func draftInitiation(call, help string) row {
	return entry("MCPTTGroupInitiation", once, call+"/MCPTTGroupInitiation/Entry", entryLeaves{uri: "GroupID", help: help})
}

// draftRecipient is a list, of which the MO has room for the first entry.
func draftRecipient(node, help string) row {
	return entryList("Recipient", once, help, entry("entry", optional, node, entryLeaves{uri: "ID", help: help}))
}

var normalPriorityInCopy = regexp.MustCompile(
	`^(?: [^>]*)?><ResourcePriorityNamespace>(\w+)</ResourcePriorityNamespace><ResourcePriorityPriority>(\d+)<`)

// NormalPriority returns the NormalResourcePriority of a draft profile as in a header field, such as
// "mcpttp.2", or "" if the document has none. It reads the device's copy, and is quick enough for every profile of a domain.
func NormalPriority(deviceCopy []byte) string {
	_, rest, _ := bytes.Cut(deviceCopy, []byte("<NormalResourcePriority"))
	m := normalPriorityInCopy.FindSubmatch(rest)
	if m == nil {
		return ""
	}
	return string(m[1]) + "." + string(m[2])
}
