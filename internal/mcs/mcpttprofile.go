package mcs

import (
	"slices"

	"mcprov/internal/schema"
)

var mcpttProfileKind = descriptor{
	name:      "mcptt-profile",
	title:     "MCPTT user profile",
	category:  profileCategory,
	service:   MCPTT,
	auid:      "org.3gpp.mcptt.user-profile",
	mediaType: "application/vnd.3gpp.mcptt-user-profile+xml",
	moType:    "urn:oma:mo:ext-3gpp-MCPTT-user-profile:1.0",
	editions:  []*schema.Table{mcpttProfile, mcpttProfileDraft},
}

// mcpttProfile is the MCPTT user profile (TS 24.484 8.3).
var mcpttProfile = prescribing(publishedMCPTTContents.check, profileTable("mcptt-user-profile", "urn:3gpp:mcptt:user-profile:1.0", mcptt,
	rows{
		privateCallRow(mcptt, checked(pairKeyServers, mixed("PrivateCallList", once, "", "Whom the user may call",
			privateCallURIRow(mcptt, many, userListEntry, kmsRow(optional)),
			proSeUser("PrivateCallProSeUser", many, userListEntry),
			listedKeyServers,
		))),
		groupCallRow(mcptt, softPriority(unsignedShort)),
	},
	checked(checkServerLists, onNetworkRow(
		talkGroupsRow("MCPTTGroupList", "A group that the user may join"),
		value("MaxAffiliationsN2", optional, nonNegative, "", "Most groups that the user has joined at once"),
		value("MaxSimultaneousTransmissionsN7", optional, transmissionCount, "", "Most transmissions received at once in a group call"),
		implicitAffiliationsRow(mcptt),
		privateAlertRow,
		mappedExt(many, remoteGroupSelectionRow(mcptt), groupServersRow(groupServers)),
	)),
	checked(checkServerLists, offNetworkRow(
		talkGroupsRow("MCPTTGroupInfo", "A group that the user may join without a network"),
		userInfoIDRow,
		mappedExt(many, groupServersRow(groupServers), groupServersRow(offNetworkGroupServers)),
	)),
	mcpttPermissions, mcpttProfileGlobals,
))

const (
	userListEntry          = "UserList/<x>/Entry"
	groupServers           = "GroupServerInfo"
	offNetworkGroupServers = "OffNetworkGroupServerInfo"
)

// transmissionCount may be 0 by the published schema, and not by 8.3.2.7.
var transmissionCount = narrowed(nonNegative, "be 1 or more, as the specification's text demands", func(text string) bool { return text != "0" })

// listedKeyServers gets its nodes from pairKeyServers.
var listedKeyServers = func() row {
	kms := kmsRow(many)
	kms.Check = func(n *schema.Node) { n.Unmapped = true }
	kms.MO, kms.Offer = userListEntry, schema.OfferNever
	return mappedExt(many, kms)
}()

func talkGroupsRow(node, help string) row {
	return namedList("MCPTTGroupInfo", node, "MCPTTGroupID", help,
		presentationPriority, offered(schema.OfferNever, block("AdjunctGroupInfo", optional, "", "More about the group", presentationPriority)))
}

func groupServersRow(name string) row {
	kms := func(name string) row {
		return serverList(name, optional, "KMSURIList/<x>/Entry", "KMSURI", "The group's key management server; empty for the radio's own")
	}
	return block(name, many, groupServers, "The servers of each group, in the order of the groups",
		serverList("GMS-Serv-Id", once, "GMSServList/<x>/Entry", "GMSServID", "The group's management server"),
		serverList("IDMS-token-endpoint", once, "IDMSTokenEndpointList/<x>/Entry", "IDMSTokenID", "The group's token endpoint; empty for the radio's own"),
		row{Form: schema.OneOf, Rows: rows{kms("GroupKMSURI"), withdrawn(kms("KMS-URI"))}},
	)
}

var mcpttPermissions = permissionsOf(mcptt,
	withDefault("false", callAnyone), withDefault("true", mediaProtection), withDefault("true", perilChange),
	withDefault("true", permission("private-call-floor-control-protection", "Common/PrivateCall/AllowedFloorControlProtection",
		"May protect the floor control of private calls")),
	permission("activate-emergency-alert", "Common/MCPTTGroupCall/EmergencyAlert/Authorised", "May raise an emergency alert"),
	permission("cancel-emergency-alert", "Common/MCPTTGroupCall/EmergencyAlert/Cancel", "May cancel an emergency alert"),
	permission("override-of-transmission", "OnNetwork/AllowedTransmission", "May talk over the other party of a private call"),
	permission("request-private-call-call-back", "OnNetwork/PrivateCall/AllowedCallBackRequest", "May ask to be called back"),
	permission("cancel-private-call-call-back", "OnNetwork/PrivateCall/AllowedCallBackCancelRequest", "May withdraw a request to be called back"),
	permission("request-remote-initiated-ambient-listening", "OnNetwork/PrivateCall/AllowedRemoteInitiatedAmbientListening",
		"May listen through another user's radio"),
	permission("request-locally-initiated-ambient-listening", "OnNetwork/PrivateCall/AllowedLocallyInitiatedAmbientListening",
		"May let another user listen through this radio"),
	permission("request-first-to-answer-call", "OnNetwork/PrivateCall/AllowedRequestFirstToAnswerCall", "May call several users and reach the first to answer"),
	permission("listen-both-overriding-and-overridden", "OffNetwork/AllowedListen", "May hear both talkers when one overrides the other"),
	permission("transmit-during-override", "OffNetwork/AllowedTransmission", "May keep transmitting during an override"),
)

var mcpttProfileGlobals = callGlobals(mcptt,
	remoteGroupSelectionRow(mcptt), groupServersRow(groupServers), kmsRow(once), presentationPriority,
	flagRow("allow-request-remote-init-private-call", "May have another radio start a private call"),
	flagRow("allow-request-remote-init-group-call", "May have another radio start a group call"),
	flagRow("allow-location-info-when-talking", "May send the radio's location while talking"),
	flagRow("allow-to-receive-non-acknowledged-users-information", "May see who has not acknowledged a call"),
	flagRow("allow-trigger-remote-floor-request", "May have another radio ask for the floor"),
	value("authorized-functional-alias-categories", once, schema.String, "", "Categories of functional alias that the user may use"),

	flagRow("allow-call-transfer", "May transfer a private call"),
	flagRow("allow-call-transfer-to-any-user", "May transfer a call to users who are not listed"),
	plainList("AllowedMCPTTIdsForCallTransfer", once, "Users to whom a call may be transferred"),
	plainList("AllowedFunctionalAliasesForCallTransfer", once, "Functional aliases to which a call may be transferred"),

	flagRow("allow-call-forwarding", "May have private calls forwarded"),
	flagRow("allow-call-forward-manual-input", "May forward a ringing call to a user of choice"),
	flagRow("call-forwarding-on", "Whether calls are forwarded now"),
	flagRow("forward-to-functional-alias", "Whether the target of forwarding is a functional alias"),
	durationRow("call-forwarding-no-answer-timeout", once, "", "Ringing before a call is forwarded"),
	value("call-forwarding-condition", once, schema.String, "", "When calls are forwarded"),
	value("call-forwarding-target", once, profileURI, "", "Where calls are forwarded"),
)

// pairKeyServers gives a list's only key server to all its users; a user's own prevails,
// since it is rendered first. Of several, those in an anyExt go to as many users just before it, in order.
func pairKeyServers(list *schema.Node) {
	servers := slices.Concat(findAll(list, schema.AnyExt, kmsURI, kmsURI), findAll(list, schema.AnyExt, kmsURI, "entry"))
	if len(servers) != 1 {
		pairKeyServersByPosition(list)
		return
	}
	for user := range list.All("PrivateCallURI") {
		servers[0].MapUnder(user)
	}
}

func pairKeyServersByPosition(list *schema.Node) {
	var users []*schema.Node
	for _, child := range list.Children {
		if child.Name == "PrivateCallURI" {
			users = append(users, child)
		}
		servers := slices.Concat(findAll(child, kmsURI, kmsURI), findAll(child, kmsURI, "entry"))
		if child.Name != schema.AnyExt || len(servers) == 0 {
			continue
		}
		if len(servers) != len(users) {
			warnOfUnevenLists(servers[0].Parent, len(servers), len(users), "users before it")
		}
		users = users[max(0, len(users)-len(servers)):]
		for i, user := range users {
			servers[i].MapUnder(user)
		}
		users = nil
	}
}

// checkServerLists wants as many servers of each sort as there are groups, since position pairs them (8.3.2.7).
func checkServerLists(network *schema.Node) {
	groups := len(findAll(network, "MCPTTGroupInfo", "entry"))
	for _, name := range []string{"GMS-Serv-Id", "IDMS-token-endpoint", "GroupKMSURI", "KMS-URI"} {
		lists := slices.Concat(findAll(network, schema.AnyExt, groupServers, name), findAll(network, schema.AnyExt, offNetworkGroupServers, name))
		servers := 0
		for _, list := range lists {
			servers += len(findAll(list, "entry")) + len(findAll(list, "uri-entry"))
		}
		if len(lists) > 0 && servers != groups {
			warnOfUnevenLists(lists[0], servers, groups, "groups")
		}
	}
}

func warnOfUnevenLists(n *schema.Node, servers, want int, what string) {
	n.Report(schema.Warn("uneven-lists"), "the servers in %s number %d, and the %s %d; position pairs them, so give one for each", n.Name, servers, what, want)
}

// findAll follows names down from n, through every child with each.
func findAll(n *schema.Node, names ...string) []*schema.Node {
	if len(names) == 0 {
		return []*schema.Node{n}
	}
	var found []*schema.Node
	for child := range n.All(names[0]) {
		found = append(found, findAll(child, names[1:]...)...)
	}
	return found
}
