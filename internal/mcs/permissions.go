package mcs

import (
	"slices"
	"strings"

	"mcprov/internal/schema"
)

// permission returns an allow-… element of a ruleset. Its node's path starts at
// the root of the MO, and is empty for one that only servers read.
func permission(name, node, help string, aliases ...string) row {
	if node != "" {
		node = "/" + node
	}
	return row{Name: "allow-" + name, Aliases: aliases, Occurs: many, Type: schema.Bool, MO: node, Grants: true, Help: help}
}

// permissionsOf returns the permissions that MCPTT and MCVideo both have (TS 24.484 8.3.2.7, 9.3.2.7), and more.
func permissionsOf(mc mcService, more ...row) rows {
	private, group := "Common/PrivateCall/", "Common/"+mc+"GroupCall/"
	return append(rows{
		permission("create-delete-user-alias", "Common/AuthorisedAlias", "May add and remove users' aliases"),
		permission("create-group-broadcast-group", "Common/"+mc+"GroupBroadcast/Authorised", "May create a broadcast group of groups"),
		permission("create-user-broadcast-group", "Common/UserBroadcast/Authorised", "May create a broadcast group of users"),

		withDefault("false", permission("private-call", private+"Authorised", "May make private calls")),
		permission("manual-commencement", private+"ManualCommence", "May make a private call that rings first"),
		permission("automatic-commencement", private+"AutoCommence", "May make a private call that connects at once"),
		permission("force-auto-answer", private+"AutoAnswer", "May force the called radio to answer"),
		permission("failure-restriction", private+"FailRestrict", "May keep from callers why their call failed"),
		permission("emergency-private-call", private+"EmergencyCall/Authorised", "May make an emergency private call"),
		permission("cancel-private-emergency-call", private+"EmergencyCall/CancelPriority", "May end a private call's emergency state"),

		permission("emergency-group-call", group+"EmergencyCall/Enabled", "May make an emergency group call"),
		permission("cancel-group-emergency", group+"EmergencyCall/Cancel"+mc+"Group", "May end a group's emergency state", "allow-cancel-group-emergency-call"),
		permission("imminent-peril-call", group+"ImminentPerilCall/Authorised", "May make an imminent peril call"),
		permission("cancel-imminent-peril", group+"ImminentPerilCall/Cancel", "May end a group's imminent peril state", "allow-cancel-imminent-peril-call"),

		permission("regroup", "OnNetwork/AllowedRegroup", "May combine groups for a time"),
		permission("presence-status", "OnNetwork/AllowedPresenceStatus", "Whether others can see that the user is on the network"),
		permission("request-presence", "OnNetwork/AllowedPresence", "May ask whether another user is on the network"),
		permission("private-call-participation", "OnNetwork/EnabledParticipation", "May accept private calls"),
		permission("manual-off-network-switch", "OnNetwork/AllowedManualSwitch", "May leave the network for direct service by choice"),

		permission("offnetwork", "OffNetwork/Authorised", "May use direct service between radios"),
		permission("off-network-group-call-change-to-emergency", "OffNetwork/EmergencyCallChange", "May raise a direct group call to an emergency"),

		permission("query-availability-for-private-calls", "", "May ask whether another user can take a private call"),
		permission("enable-disable-user", "", "May bar and readmit other users"),
		permission("enable-disable-UE", "", "May bar and readmit other radios"),
		permission("request-affiliated-groups", "", "May ask which groups another user has joined"),
		permission("request-to-affiliate-other-users", "", "May put other users into groups, and take them out"),
		permission("recommend-to-affiliate-other-users", "", "May suggest groups to other users"),
		permission("revoke-transmit", "", "May cut off another user's transmission"),
	}, more...)
}

// permissionsNamed returns some of the permissions of permissionsOf, without their nodes.
func permissionsNamed(names ...string) rows {
	return withoutNodes(slices.DeleteFunc(permissionsOf(""), func(r row) bool {
		return !slices.Contains(names, strings.TrimPrefix(r.Name, "allow-"))
	}))
}

// The permissions that MCPTT and MCVideo both have, and that only MCPTT gives a default.
var (
	callAnyone      = permission("private-call-to-any-user", "Common/PrivateCall/AuthorisedAny", "May call users who are not on the list")
	mediaProtection = permission("private-call-media-protection", "Common/PrivateCall/AllowedMediaProtection", "May protect the media of private calls",
		"allow-private-call-media--protection")
	perilChange = permission("imminent-peril-change", "OffNetwork/ImminentPerilCallChange", "May raise a direct group call to imminent peril")
)
