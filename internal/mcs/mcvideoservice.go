package mcs

import (
	"mcprov/internal/schema"
	"mcprov/mo"
)

var mcvideoServiceKind = descriptor{
	name:      "mcvideo-service",
	title:     "MCVideo service configuration",
	category:  serviceCategory,
	service:   MCVideo,
	auid:      "org.3gpp.mcvideo.service-config",
	mediaType: "application/vnd.3gpp.mcvideo-service-config+xml",
	moType:    "urn:oma:mo:ext-3gpp-MCVideo-service-configuration:1.0",
	editions:  []*schema.Table{mcvideoService},

	documentName: "mcvideo-service-config.xml",
}

// mcvideoService is the MCVideo service configuration (TS 24.484 9.4).
var mcvideoService = serviceTable("urn:3gpp:ns:mcvideoServiceConfig:1.0", mcvideoServiceGlobals,
	rows{minLengthAlias, broadcastGroupRow(mcvideo)},
	append(rows{signallingProtection, serverProtectionRow(mcvideo, "transmission-control")}, serviceResourcePriorities.rows(schema.Expected)...),
	rows{
		packetPriorityRow(mcvideo),
		block("private-call", optional, "PrivateCall", "Private calls",
			value("mcvideo-max-duration", optional, durationOrSeconds, "MaxDuration", "Longest private call"),
		),
		withDefault("4", priorityLevelsRow(priorityLevels, "NumLevelHierarchy")), // 9.4.2.7: the schema's lowest
		pqiRow(mcvideo),
	},
)

// durationOrSeconds allows the plain number of the first schema, which its own prose and later schemas call a duration.
var durationOrSeconds = &schema.Type{Format: mo.Int, Unit: seconds, Read: func(text string) schema.Reading {
	if r := unsignedShort.Read(text); r.Leaf != "" {
		return schema.Tolerate(r.Text, "be PT"+r.Text+"S, unless the devices are built to the first release")
	}
	return duration.Read(text)
}}

var mcvideoServiceGlobals = serviceGlobals(mcvideo,
	block("tc-timers-counters-R14", once, "", "Timers and counters of transmission control",
		value("T100-transmission-request", once, unsignedByte, "", "Wait for the answer to a request to transmit"),
		value("T101-transmission-end-request", once, unsignedByte, "", "Wait for the answer to the end of a transmission"),
		value("T102-queue-position-request", once, unsignedByte, "", "Wait for the position in the queue"),
		value("T103-receive-media-request", once, unsignedByte, "", "Wait for the answer to a request to receive"),
		value("T104-receive-media-release", once, unsignedByte, "", "Wait for the answer to the end of reception"),
		durationRow("private-call-hang-timer", once, "", "Inactivity that ends a private call"),
		durationRow("T2-transmission-idle", once, "", "Interval between Transmission Idle messages"),
		durationRow("T3-transmission-revoke", once, "", "Interval between Transmission Revoked messages"),
		durationRow("T4-transmission-granted", once, "", "Interval between Transmission Granted messages"),
		durationRow("reception-hang-time", once, "", "Time without reception that ends a call"),
		durationRow("T6-reception-granted", once, "", "Interval between grants of reception"),
		durationRow("T11-stream-reception-idle", once, "", "How long a stream may have no receiver"),
		value("C2-transmission-idle", once, unsignedByte, "", "Most Transmission Idle messages"),
		value("C4-transmission-granted", once, unsignedByte, "", "Most Transmission Granted messages"),
		value("C6-reception-granted", once, unsignedByte, "", "Most repeats of a grant of reception"),
		value("C7-reception-accpeted", once, unsignedByte, "", "Limit on accepted receptions"), //nolint:misspell // the schema spells it so
		value("C11-media-receivers", once, unsignedByte, "", "Limit on the receivers of a stream"),
	),
	block("tc-timers-counters-R15", once, "", "Transmission control over MBMS",
		durationRow("T300-transmission", once, "", "Inactivity that frees an MBMS subchannel"),
		durationRow("T301-map-group-to-bearer", once, "", "Interval between Map Group To Bearer messages"),
		durationRow("T303-unmap-group-to-bearer", once, "", "Interval between Unmap Group To Bearer messages"),
	),
	block("tc-timers-counters-R18", once, "", "Transmission control over 5G multicast",
		durationRow("T310-transmission", once, "", "Inactivity that frees an MBS subchannel"),
		durationRow("T311-map-group-to-session-stream", once, "", "Interval between messages that map a group to a stream"),
		durationRow("T312-unmap-group-from-session-stream", once, "", "Interval between messages that unmap a group"),
	),
)
