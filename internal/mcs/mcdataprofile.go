package mcs

import (
	"slices"

	"mcprov/internal/schema"
)

var mcdataProfileKind = descriptor{
	name:      "mcdata-profile",
	title:     "MCData user profile",
	category:  profileCategory,
	service:   MCData,
	auid:      "org.3gpp.mcdata.user-profile",
	mediaType: "application/vnd.3gpp.mcdata-user-profile+xml",
	editions:  []*schema.Table{mcdataProfile},

	wrongNamePhrase: "The user profile document name does not comply with the format: 'mcdata-user-profile-<profile-index>.xml'",
}

// mcdataProfile is the MCData user profile (TS 24.484 10.3).
var mcdataProfile = func() *schema.Table {
	t := profileTable("mcdata-user-profile", "urn:3gpp:ns:mcdata:user-profile:1.0", mcdata,
		mcdataCommonRows, mcdataOnNetworkRow, offNetworkRow(dataGroupInfoRow("A group that the user may join without a network"), userInfoIDRow),
		mcdataPermissions, mcdataProfileGlobals)
	// Without an MO, nothing depends on whom a rule holds for.
	t.Root.Check = checkRuleIDs
	return prescribing(mcdataProfileContents.check, t)
}()

var mcdataCommonRows = rows{
	dataKeyServerRow("MCDataUserID-KMSURI", optional, "The user's key management server"),
	block("FileDistribution", optional, "", "Sending files",
		mixed("FD-Cancel-List-Entry", many, "", "Someone whose sending of a file the user may cancel", dataUserRows...)),
	block("TxRxControl", optional, "", "Limits on one-to-one communications",
		value("MaxData1To1", once, anyPositive, "", "Most data that the user may send in one request"),
		value("MaxTime1To1", once, schema.AnyDuration, "", "Longest that the user may send in one request"),
		uriList("TxReleaseList", once, "Someone whose transmission the user may end"),
	),
	dataAlertRow("GroupEmergencyAlert", "The group that gets an emergency alert"),
	oneToOneRow("One-to-One-Communication", optional, "Someone whom the user may contact"),
}

var mcdataOnNetworkRow = onNetworkRow(
	dataGroupInfoRow("A group that the user may join"),
	value("MaxAffiliationsN2", optional, anyCount, "", "Most groups that the user has joined at once"),
	uriList("ImplicitAffiliations", many, "A group that the user joins at login"),
	uriList("PresenceStatus", many, "Someone whose presence the user may see"),
	uriList("RemoteGroupChange", many, "Someone whose selected groups the user may change"),
	block("ConversationManagement", optional, "", "Conversations",
		block("MCDataGroupHangTime", some, "", "When a group's conversation ends",
			uriEntry("MCData-Group-ID", once, "The group"),
			value("Hang-Time", once, schema.AnyDuration, "", "Inactivity that ends a conversation"),
		),
		uriList("DeliveredDisposition", once, "Someone who is told that a message was delivered"),
		uriList("ReadDisposition", once, "Someone who is told that a message was read"),
	),
	dataAlertRow("One-To-One-EmergencyAlert", "Who gets a one-to-one emergency alert"),
)

var dataUserRows = rows{
	uriEntry("MCData-ID", optional, "That user's MCData ID"),
	dataKeyServerRow("MCData-ID-KMSURI", optional, "That user's key management server"),
}

func uriEntry(name string, occurs schema.Occurs, help string) row {
	return entry(name, occurs, "", entryLeaves{help: help})
}

func uriList(name string, occurs schema.Occurs, help string) row {
	return entryList(name, occurs, help, uriEntry("entry", many, help))
}

func dataKeyServerRow(name string, occurs schema.Occurs, help string) row {
	return entry(name, occurs, "", entryLeaves{help: help + "; empty for the radio's own", mayBeEmpty: true})
}

func dataAlertRow(name, help string) row {
	return block(name, optional, "", "Emergency alerts", uriEntry("entry", once, help))
}

func dataProSeUserRow(occurs schema.Occurs) row {
	r := proSeUser("ProSeUserID-entry", occurs, "")
	r.Rows = slices.Insert(r.Rows, 1, value("ApplicationLayerGroupID", optional, hexBinary, "", "5G ProSe group in which to find the user"))
	return r
}

func oneToOneRow(name string, occurs schema.Occurs, help string) row {
	return block(name, occurs, "", "One-to-one communications",
		mixed("One-to-One-CommunicationListEntry", many, "", help, slices.Concat(dataUserRows, rows{dataProSeUserRow(optional)})...))
}

func dataGroupInfoRow(help string) row {
	return block("MCDataGroupInfo", many, "", help,
		uriEntry("MCData-Group-ID", once, help),
		entry("GMS-App-Serv-Id", once, "", entryLeaves{help: "The group's management server", mayBeEmpty: true}),
		entry("IdMS-Token-Endpoint", once, "", entryLeaves{help: "The group's token endpoint; empty for the radio's own", mayBeEmpty: true}),
		dataKeyServerRow("GroupKMSURI", once, "The group's key management server"),
		value(presentationPriority.Name, once, softPriority(anyCount), "", presentationPriority.Help),
	)
}

var mcdataPermissions = append(permissionsNamed(
	"create-delete-user-alias", "create-group-broadcast-group", "create-user-broadcast-group",
	"request-affiliated-groups", "request-to-affiliate-other-users", "recommend-to-affiliate-other-users",
	"regroup", "presence-status", "request-presence", "enable-disable-user", "enable-disable-UE",
),
	permission("transmit-data", "", "May send data"),
	permission("activate-emergency-alert", "", "May raise an emergency alert"),
	permission("cancel-emergency-alert", "", "May cancel an emergency alert"),
	permission("cancel-emergency-alert-any-user", "", "May cancel anyone's emergency alert"),
	permission("off-network-manual-switch", "", "May leave the network for direct service by choice"),
	permission("off-network", "", "May use direct service between radios"),
	permission("store-comms-in-msgstore", "", "May keep communications in the message store"),
	permission("store-private-comms-in-msgstore", "", "May keep one-to-one communications in the message store"),

	permission("one-to-one-communication-from-any-user", "", "May be contacted by anyone"),
	permission("emergency-group-call", "", "May start an emergency group communication"),
	permission("imminent-peril-call", "", "May start an imminent peril communication"),
	permission("cancel-imminent-peril", "", "May end a group's imminent peril state"),
	permission("emergency-private-call", "", "May start a one-to-one emergency communication"),
	permission("cancel-private-emergency-call", "", "May end a one-to-one communication's emergency state"),

	permission("adhoc-group-data-comn", "", "May start an ad hoc group communication"),
	permission("adhoc-group-data-comn-participation", "", "May take part in an ad hoc group communication"),
	permission("emergency-adhoc-group-data-comn", "", "May start an ad hoc emergency communication"),
	permission("imminent-peril-adhoc-group-data-comn", "", "May start an ad hoc imminent peril communication"),
	permission("to-recv-adhoc-group-data-comn-participants-info", "", "May see who is in an ad hoc group communication"),
	permission("to-modify-adhoc-group-data-comn-participants-info", "", "May change who is in an ad hoc group communication"),
	permission("to-setup-data-comn-using-emergency-alert-adhoc-group", "", "May contact those who got an ad hoc emergency alert"),
)

var mcdataProfileGlobals = func() rows {
	initiation := oneOf("MCDataGroupInitiation", once, "", "The group to use", uriEntry("entry", optional, "The group"))
	emergency := block("EmergencyCall", optional, "", "Emergency communications", initiation,
		block("MCDataPrivateRecipient", once, "", "Where a one-to-one emergency communication goes",
			uriEntry("entry", once, "Who gets it"), dataProSeUserRow(once)))
	return rows{
		value("MCDataContentServerURI", once, profileURI, "", "The server that holds files"),
		value("MessageStoreHostname", once, schema.String, "", "Host name of the message store"),
		value("allow-store-group-comm-in-msgstore", once, schema.Bool, "", "May keep this group's communications in the message store"),
		oneToOneRow("IncomingOne-to-OneCommunicationList", once, "Someone who may contact the user"),
		emergency,
		mixed("MCData-group-call", once, "", "Group communications",
			value("MaxSimultaneousCallsN6", optional, anyPositive, "", "Most group communications received at once"),
			emergency,
			block("ImminentPerilCall", optional, "", "Imminent peril communications", initiation),
			dataAlertRow("EmergencyAlert", "The group that gets an emergency alert"),
			value("Priority", optional, softPriority(unsignedShort), "", "The user's priority in starting and receiving communications"),
		),
		block("IPInformation", once, "", "IP connectivity", oneOf("IPInformationListEntry", some, "", "A host that the user may reach",
			value("IPv4Address", optional, schema.Token, "", "Its IPv4 address"),
			value("IPv6Address", optional, schema.Token, "", "Its IPv6 address"),
			value("FQDN", optional, hostOrURI, "", "Its name"),
		)),
	}
}()
