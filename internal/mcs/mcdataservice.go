package mcs

import (
	"math"

	"mcprov/internal/schema"
)

var mcdataServiceKind = descriptor{
	name:      "mcdata-service",
	title:     "MCData service configuration",
	category:  serviceCategory,
	service:   MCData,
	auid:      "org.3gpp.mcdata.service-config",
	mediaType: "application/vnd.3gpp.mcdata-service-config+xml",
	editions:  []*schema.Table{mcdataService},

	documentName: "mcdata-service-config.xml",
}

// mcdataService is the MCData service configuration (TS 24.484 10.4).
var mcdataService = serviceTable("urn:3gpp:ns:mcdataServiceConfig:1.0", mcdataServiceExtensions,
	rows{block("tx-and-rx-control", optional, "", "Sending and receiving",
		durationRow("time-temp-data-waiting", optional, "", "How long data that waits for its recipient is kept"),
		durationRow("time-periodic-announcement", optional, "", "Interval between announcements of waiting data"),
	)},
	rows{
		block("tx-and-rx-control", optional, "", "Limits on size",
			sizeRow("max-data-size-sds-bytes", "Largest short data message"),
			sizeRow("max-payload-size-sds-cplane-bytes", "Largest short data message that is sent as signalling"),
			sizeRow("max-data-size-fd-bytes", "Largest file"),
			sizeRow("max-data-size-auto-recv-bytes", "Largest file that is received unasked"),
		),
		signallingProtection,
		block("protection-between-mcdata-servers", optional, "", "Protection between servers", serverSignallingRow),
		fileAvailabilityRow(),
		mcdataNetworkExt(),
	},
	rows{
		block("default-prose-per-packet-priority", optional, "", "ProSe per-packet priorities; 8 is the highest",
			oneToOneFlows(schema.Int(1, 8, ""), "Packet priority")...),
		block("default-pqi", optional, "", "Quality of service on the 5G sidelink", oneToOneFlows(standardPQI, "PC5 5QI")...),
	},
)

func sizeRow(name, help string) row {
	return value(name, optional, schema.Int(0, math.MaxUint32, "bytes"), "", help)
}

func fileAvailabilityRow() row {
	notProvided := schema.Verdict{Phrase: "default file availability not provided"}
	period := schema.Int(0, math.MaxUint32, seconds)
	usual := value("default-file-availability", once, period, "", "How long a file stays on the server, unless its sender says otherwise")
	usual.Missing = notProvided
	r := block("file-availability", once, "", "How long files are kept",
		usual, value("max-file-availability", optional, period, "", "Longest that a sender may ask for; no limit if absent"))
	r.Missing = notProvided
	return r
}

func oneToOneFlows(t *schema.Type, what string) rows {
	return rows{
		withPhrase(outOfRange, value("mcdata-one-to-one-call-signalling", optional, t, "", what+" of one-to-one signalling")),
		withPhrase(outOfRange, value("mcdata-one-to-one-call-media", optional, t, "", what+" of one-to-one media")),
	}
}

// mcdataNetworkExt is the anyExt of on-network. The validation constraints cover
// its resource priorities and its durations, so unlike other extensions they can refuse the document.
func mcdataNetworkExt() row {
	hosts := notificationServersRow
	hosts.Aliases, hosts.Lax = []string{"notificationservers"}, true
	members := append(serviceResourcePriorities.rows(schema.Verdict{}), adhocDataRow, hosts)
	for i := range members {
		members[i].Occurs = optional
	}
	return row{Name: schema.AnyExt, Occurs: optional, Check: checkResourcePriorities(serviceResourcePriorities),
		Rows: rows{anyOrder(append(members, row{Form: schema.Anything})...)}}
}

var (
	notificationServersRow = row{Name: "notificationserver-hostname-list", AnyAttr: true, Help: "The notification servers", Rows: rows{
		anyOrder(value("ns-entry", many, hostOrURI, "", "Host name of a notification server"), anyExts, foreign),
	}}

	adhocDataRow = block("adhoc-group-data-comn", once, "", "Ad hoc group communications; without this there are none",
		value("allow-adhoc-group-data-comn-support", once, schema.Bool, "", "Whether there are ad hoc group communications"),
		value("max-no-participants", once, anyPositive, "", "Most participants"),
		durationRow("hang-time", optional, "", "Inactivity that ends the communication"),
		durationRow("max-duration-of-data-comn", optional, "", "Longest communication"),
	)

	mcdataServiceExtensions = append(serviceResourcePriorities.rows(schema.Verdict{}),
		functionalAliasesRow(mcdata, anyPositive, value("functional-alias-priority", once, anyPositive, "", "Priority of the alias")),
		authorizationsRow(anyPositive), notificationServersRow, adhocDataRow,
	)
)
