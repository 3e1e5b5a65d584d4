package mcs

import (
	"cmp"
	"slices"

	"mcprov/internal/schema"
)

// What the user profiles share (TS 24.484 8.3.2, 9.3.2, 10.3.2).

const (
	profileIndex = "user-profile-index"
	preselected  = "Pre-selected-indication"
	kmsURI       = "PrivateCallKMSURI"
)

var (
	nonNegative = schema.AtLeast(0, "")

	xuiAttr = row{Name: "XUI-URI", Type: schema.Chr(func(text string) schema.Reading {
		if text == "" {
			return schema.Reading{Want: "be the user's identity, such as sip:engine-7@example.org", Phrase: wrongProfileURI}
		}
		return profileURI.Read(text)
	})}

	userAliasRow = mixed("UserAlias", optional, "UserAliases", "Other names of the user",
		row{Name: "alias-entry", Occurs: many, Attrs: rows{schema.Lang, indexAttr}, Type: schema.Token, MO: "<x>/UserAlias", Help: "Another name of the user"})
	participantTypeRow   = value("ParticipantType", optional, schema.Token, "ParticipantType", "The user's function, such as dispatcher")
	organizationRow      = value("MissionCriticalOrganization", optional, schema.String, "Organization", "The user's organisation")
	userInfoIDRow        = value("User-Info-ID", optional, userInfoID, "UserInfoID", "The user's own ProSe identity")
	presentationPriority = value("RelativePresentationPriority", optional, bytePriority, "PresentationPriority", "Rank of the group when calls compete for the user")

	privateAlertRow = block("PrivateEmergencyAlert", optional, "PrivateCall/EmergencyAlert", "Emergency alerts to one user",
		target(once, "ID", "Who gets a private emergency alert"))
)

// profileTable takes the children of Common beyond those that all profiles
// have, the two other parts, and the permissions.
func profileTable(rootName, namespace string, mc mcService, common rows, onNetwork, offNetwork row, permissions, globals rows) *schema.Table {
	root := mixed(rootName, once, "", "",
		profileNameRow("Name", "Name", "Name of the profile, for display"),
		desired(value("Status", once, schema.Bool, "Status", "Whether the profile may be used")),
		profileNameRow("ProfileName", "Common/"+mc+"UserProfileName", "Name by which the user tells this profile from their others"),
		value(preselected, optional, schema.Presence, "Common/PreSelectedIndication", "Whether the user starts with this profile"),
		desired(commonRow(mc, common...)),
		onNetwork,
		offNetwork,
		rulesetRow(permissions),
	)
	root.Attrs, root.Check = rows{xuiAttr, profileIndexAttr(mc)}, checkRules(mc)
	return &schema.Table{Namespace: namespace, Prefixes: policyPrefix, Root: root, Globals: slices.Concat(globals, permissions, profileGlobals(mc))}
}

func profileIndexAttr(mc mcService) row {
	return value(profileIndex, once, unsignedByte, "Common/"+mc+"UserProfileIndex", "Number of the profile among the user's")
}

func profileNameRow(name, node, help string) row {
	return row{Name: name, Occurs: optional, Attrs: rows{schema.Lang}, Type: schema.Token, MO: node, Help: help}
}

func commonRow(mc mcService, more ...row) row {
	return mixed("Common", optional, "Common", "Settings for service on and off a network", append(rows{
		desired(entry(mc+"UserID", once, "", entryLeaves{uri: mc + "UserID", help: "The user's " + mc + " ID"})),
		userAliasRow, participantTypeRow, organizationRow,
	}, more...)...)
}

func onNetworkRow(children ...row) row {
	return mixed("OnNetwork", optional, "OnNetwork", "Settings for service over a network", children...)
}

func offNetworkRow(children ...row) row {
	return mixed("OffNetwork", optional, "OffNetwork", "Settings for direct service between radios", children...)
}

func implicitAffiliationsRow(mc mcService) row {
	return namedList("ImplicitAffiliations", "ImplicitAffiliations", mc+"GroupID", "A group that the user joins at login")
}

func remoteGroupSelectionRow(mc mcService) row {
	return namedList("RemoteGroupSelectionURIList", "RemoteGroupSelection", mc+"ID", "Someone whose selected group the user may change")
}

func privateCallRow(mc mcService, list row) row {
	return block("PrivateCall", optional, "PrivateCall", "Private calls", list, oneOf("EmergencyCall", optional, "EmergencyCall", "Emergency private calls",
		privateRecipientRow(mc), misplaced(groupInitiationRow(mc, optional, "an emergency call"))))
}

func groupCallRow(mc mcService, priority *schema.Type) row {
	return mixed(mc+"-group-call", optional, mc+"GroupCall", "Group calls",
		value("MaxSimultaneousCallsN6", optional, positive, "MaxSimultaneousCallsN6", "Most group calls received at once"),
		oneOf("EmergencyCall", optional, "EmergencyCall", "Emergency group calls",
			groupInitiationRow(mc, optional, "an emergency call"), misplaced(privateRecipientRow(mc))),
		block("ImminentPerilCall", optional, "ImminentPerilCall", "Imminent peril calls", groupInitiationRow(mc, once, "an imminent peril call")),
		block("EmergencyAlert", optional, "EmergencyAlert", "Emergency alerts to a group", target(once, "ID", "The group that gets an emergency alert")),
		value("Priority", optional, priority, "Priority", "The user's priority in starting and receiving calls"),
	)
}

func groupInitiationRow(mc mcService, occurs schema.Occurs, call string) row {
	return oneOf(mc+"GroupInitiation", occurs, mc+"GroupInitiation", "Where "+call+" goes", target(optional, "GroupID", "The group for "+call))
}

func privateRecipientRow(mc mcService) row {
	return block(mc+"PrivateRecipient", optional, mc+"PrivateRecipient", "Where an emergency private call goes",
		target(once, "ID", "Who gets an emergency private call"), proSeUser("ProSeUserID-entry", once, "Entry"))
}

// misplaced is for the recipient of the other kind of call, which the schemas allow since both share a type.
func misplaced(r row) row {
	return checked(func(n *schema.Node) {
		n.Report(schema.Warn("misplaced-element"), "%s means nothing in %s, and the MO leaves it out; move it to the other EmergencyCall",
			n.Name, n.Parent.Parent.Name)
	}, offered(schema.OfferNever, withoutNodes(rows{r})[0]))
}

// privateCallURIRow is a user who may be called over a network.
func privateCallURIRow(mc mcService, occurs schema.Occurs, node string, extensions ...row) row {
	return entry("PrivateCallURI", occurs, node, entryLeaves{uri: mc + "ID", help: "Someone whom the user may call", name: true}, extensions...)
}

// kmsRow wraps an element of its own name in the published schemas, and entries in earlier releases.
func kmsRow(occurs schema.Occurs) row {
	leaves := entryLeaves{uri: kmsURI, help: "That user's key management server; empty for the radio's own", mayBeEmpty: true}
	return block(kmsURI, occurs, "", "", row{Form: schema.OneOf, Rows: rows{
		entry(kmsURI, optional, "", leaves), withdrawn(entry("entry", many, "", leaves)),
	}})
}

func profileFacts(d *Document, root *schema.Node) {
	d.Title = cmp.Or(root.Find("Name").Value(), root.Find("ProfileName").Value())
	d.Preselected = root.Find(preselected) != nil
	if index, ok := number(root.Attr(profileIndex)); ok {
		d.ProfileIndex = int(index)
	}
}
