package mcs

import (
	"slices"

	"mcprov/internal/schema"
)

var mcpttServiceKind = descriptor{
	name:      "mcptt-service",
	title:     "MCPTT service configuration",
	category:  serviceCategory,
	service:   MCPTT,
	auid:      "org.3gpp.mcptt.service-config",
	mediaType: "application/vnd.3gpp.mcptt-service-config+xml",
	moType:    "urn:oma:mo:ext-3gpp-MCPTT-service-configuration:1.0",
	editions:  []*schema.Table{mcpttService, mcpttServiceDraft},
	edition:   mcpttServiceEdition,

	documentName: "service-config.xml", // 8.4.2.8
}

// The MCPTT service configuration (TS 24.484 8.4), as published and as first drafted.
var mcpttService, mcpttServiceDraft = mcpttServiceTable(false), mcpttServiceTable(true)

func mcpttServiceTable(draft bool) *schema.Table {
	common := rows{minLengthAlias, broadcastGroupRow(mcptt)}
	levels := priorityLevelsRow(priorityLevels, "NumLevelHierarchy")
	if draft {
		common = slices.Insert(common, 0, checked(warnOfServiceDraft, value("alias", optional, schema.String, "", "A name that the administrator gives")))
		levels.Type, levels.Phrase = schema.Int(1, 4, ""), outOfRange
	}
	withoutFloor := durationRow("max-duration-without-floor-control", optional, "", "Longest private call without floor control")
	ignored := withoutFloor
	ignored.Drop, ignored.Lax = true, true // 8.4.2.6

	onNetwork := slices.Concat(withoutNodes(callLimitRows(levels, withoutFloor)), rows{
		block("floor-control-queue", optional, "", "The queue of requests to talk",
			withPhrase(semanticError, value("depth", optional, unsignedShort, "", "Most requests in the queue")),
			durationRow("max-user-request-time", optional, "", "Longest wait in the queue"),
		),
		floorControlRow,
		signallingProtection,
		serverProtectionRow(mcptt, "floor-control"),
	}, serviceResourcePriorities.rows(schema.Verdict{}))

	offNetwork := append(callLimitRows(levels, ignored),
		packetPriorityRow(mcptt),
		value("allow-log-metadata", optional, schema.Bool, "LogMetadata", "Whether radios log who called whom, and when"),
		pqiRow(mcptt),
	)
	t := serviceTable("urn:3gpp:ns:mcpttServiceConfig:1.0", mcpttServiceGlobals, common, onNetwork, offNetwork)
	if draft {
		return prescribing(draftServiceContents.check, t)
	}
	return t
}

// callLimitRows is what on-network and off-network share, with the nodes of the latter.
func callLimitRows(levels, withoutFloor row) rows {
	return rows{
		block("emergency-call", optional, "", "Emergency calls",
			durationRow("private-cancel-timeout", optional, "PrivateCall/CancelTimeout", "When a private call's emergency state lapses"),
			durationRow("group-time-limit", optional, "EmergencyCall/MCPTTGroupTimeout", "When a group's emergency state lapses"),
		),
		block("private-call", optional, "PrivateCall", "Private calls",
			durationRow("hang-time", optional, "HangTime", "Silence that ends a private call"),
			durationRow("max-duration-with-floor-control", optional, "MaxDuration", "Longest private call with floor control"),
			withoutFloor,
		),
		levels,
		block("transmit-time", optional, "", "How long one may talk",
			durationRow("time-limit", optional, "TransmitTimeout", "Longest transmission"),
			durationRow("time-warning", optional, "TransmissionWarning", "Notice before a transmission is cut off"),
		),
		durationRow("hang-time-warning", optional, "HangTimeWarning", "Notice before silence ends a call"),
	}
}

func withoutNodes(all rows) rows {
	all = slices.Clone(all)
	for i := range all {
		all[i].MO, all[i].Attrs, all[i].Rows = "", withoutNodes(all[i].Attrs), withoutNodes(all[i].Rows)
	}
	return all
}

var floorControlRow = block("fc-timers-counters", once, "", "Timers and counters of the floor control server",
	durationRow("T1-end-of-rtp-media", once, "", "Gap in the media that ends a transmission"),
	durationRow("T3-stop-talking-grace", once, "", "How long media still passes once the floor is revoked"),
	durationRow("T7-floor-idle", once, "", "Interval between Floor Idle messages"),
	durationRow("T8-floor-revoke", once, "", "Interval between Floor Revoke messages"),
	durationRow("T11-end-of-RTP-dual", once, "", "Gap in the media that ends an overriding talker's transmission"),
	durationRow("T12-stop-talking-dual", once, "", "Longest transmission of an overriding talker"),
	durationRow("T15-conversation", once, "", "Silence that frees an MBMS subchannel"),
	durationRow("T16-map-group-to-bearer", once, "", "Interval between Map Group To Bearer messages"),
	durationRow("T17-unmap-group-to-bearer", once, "", "Interval between Unmap Group To Bearer messages"),
	durationRow("T20-floor-granted", once, "", "Interval between Floor Granted messages"),
	durationRow("T55-connect", once, "", "Interval between Connect messages"),
	durationRow("T56-disconnect", once, "", "Interval between Disconnect messages"),
	value("C7-floor-idle", once, unsignedShort, "", "Most Floor Idle messages"),
	value("C17-unmap-group-to-bearer", once, unsignedShort, "", "Most Unmap Group To Bearer messages"),
	value("C20-floor-granted", once, unsignedShort, "", "Most Floor Granted messages"),
	value("C55-connect", once, unsignedShort, "", "Most Connect messages"),
	value("C56-disconnect", once, unsignedShort, "", "Most Disconnect messages"),
)

var mcpttServiceGlobals = serviceGlobals(mcptt,
	block("R18-fc-timers-counters", once, "", "Floor control over 5G multicast",
		durationRow("T25-mbs-conversation", once, "", "Silence that frees an MBS subchannel"),
		durationRow("T26-map-group-to-session-stream", once, "", "Interval between messages that map a group to a stream"),
		durationRow("T27-unmap-group-from-session-stream", once, "", "Interval between messages that unmap a group"),
		value("C27-unmap-group-from-session-stream", once, unsignedShort, "", "Most messages that unmap a group"),
	),
	value("max-immediate-forwardings", once, positive, "", "Most times that one call is forwarded at once"),
	value("adhoc-multi-talker-control", once, schema.Bool, "", "Whether several may talk at once in an ad hoc group"),
	value("adhoc-multi-talker-max-talkers", once, positive, "", "Most talkers at once in an ad hoc group"),
)

// mcpttServiceEdition tells the draft by its alias.
func mcpttServiceEdition(root *schema.Node) *schema.Table {
	if alias := root.Find(serviceParams, "common", "alias"); alias != nil && alias.Space == alias.Parent.Space {
		return mcpttServiceDraft
	}
	return mcpttService
}

func warnOfServiceDraft(alias *schema.Node) {
	alias.Report(schema.Warn("draft-edition"), "alias marks the draft edition, which devices built to a published release may reject; "+
		"to move on, remove it, and make num-levels-priority-hierarchy 4 or more")
}
