package mcs

import (
	"slices"

	"mcprov/internal/schema"
)

var ueInitKind = descriptor{
	name:      "ue-init",
	title:     "UE initial configuration",
	category:  templateCategory,
	auid:      "org.3gpp.mcptt.ue-init-config",
	mediaType: "application/vnd.3gpp.mcptt-ue-init-config+xml",
	moType:    "urn:oma:mo:ext-3gpp-MCPTT-UE-initial-configuration:1.0",
	editions:  []*schema.Table{ueInit, ueInitDraft},
	edition:   ueInitEdition,
	ueID:      mcpttUEID,

	namesDefaultProfile: true,
}

// The UE initial configuration (TS 24.484 7.2), as published and as first drafted.
var ueInit, ueInitDraft = ueInitTable(false), ueInitTable(true)

const (
	seconds      = "seconds"
	milliseconds = "milliseconds"
)

func ueInitTable(draft bool) *schema.Table {
	network := func(name, node, help string, children rows) row {
		r := row{Name: name, Occurs: optional, Repeated: semantic, Attrs: indexed, AnyAttr: true, MO: node, Help: help, Rows: children}
		if draft {
			r.Occurs, r.Missing = schema.Occurs{}, semantic
		}
		return r
	}
	check := checkNetworks
	if draft {
		check = warnOfDraft
	}
	return &schema.Table{Namespace: "urn:3gpp:mcptt:mcpttUEinitConfig:1.0", Globals: ueInitGlobals, Root: row{
		Name: "mcptt-UE-initial-configuration", Attrs: templateAttrs, AnyAttr: true, Check: check, Rows: rows{anyOrder(
			ueIDRow(mcpttUEID, "MCPTT-UE-id"),
			nameRow,
			row{Name: "Default-user-profile", Missing: schema.Warn("no-default-profile"), Repeated: schema.Warn("repeated-element"),
				MO: "DefaultUserProfile", Help: "The user profile in force until someone logs in", AnyAttr: true, Attrs: rows{
					{Name: "User-ID", Type: absoluteURI, Phrase: "syntactically incorrect User ID URI", MO: "UserID", Help: "XUI of the default user profile"},
					{Name: "user-profile-index", Type: schema.Int(0, 255, "").Tolerant(), MO: "UserProfileIndex", Help: "Which of that user's profiles is the default"},
					indexAttr,
				}},
			row{Name: "common", Occurs: many, Drop: true, Lax: true, AnyAttr: true, Rows: anyExt.Rows, Check: warnOfCommon},
			network("on-network", "OnNetwork", "Settings for service over a network", onNetworkRows(draft)),
			network("off-network", "OffNetwork", "Settings for direct service between radios", offNetworkRows(draft)),
			anyExts, foreign,
		)},
	}}
}

func onNetworkRows(draft bool) rows {
	server := func(name, node, role, help string) row {
		return row{Name: name, Type: serverURI, Phrase: "syntactically incorrect " + role + " management server URI", MO: node, Help: help}
	}
	idms := rows{
		server("idms-auth-endpoint", "IDMSAuthEndpoint", "identity", "Authorisation endpoint of the identity management server"),
		server("idms-token-endpoint", "IDMSTokenEndpoint", "identity", "Token endpoint of the identity management server"),
	}
	if draft {
		idms = rows{server("idms", "IDMS", "identity", "URI of the identity management server")}
	}
	published := func(name string, t *schema.Type, node, help string) row {
		return row{Name: name, Missing: schema.Expected, Type: t, MO: node, Help: help}
	}
	// The specification has no phrase for these, and their schema type allows nearly anything.
	uri := serverURI.Tolerant()
	return extensible(
		row{Name: "Timers", MO: "Timers", Help: "Floor control timers", Rows: extensible(
			timer("T100", 255, seconds, "Floor release"),
			timer("T101", 255, seconds, "Floor request"),
			timer("T103", 255, seconds, "End of RTP media"),
			timer("T104", 255, seconds, "Floor queue position request"),
			timer("T132", 255, seconds, "Wait for the user once a queued request is granted"),
		)},
		row{Name: "HPLMN", MO: "HPLMN", Help: "The home network",
			Attrs: rows{{Name: "PLMN", Type: plmn, Phrase: "syntactically incorrect HPLMN value", MO: "PLMN", Help: "MCC and MNC of the home network"}},
			Rows: extensible(serviceRow, row{Name: "VPLMN", Occurs: many, MO: "VPLMN/<x>", Help: "A visited network", AnyAttr: true,
				Attrs: rows{{Name: "PLMN", Type: plmn, Phrase: "syntactically incorrect VPLMN value: {value}", MO: "PLMN", Help: "MCC and MNC of the visited network"}},
				Rows:  extensible(serviceRow),
			})},
		row{Name: "App-Server-Info", Aliases: []string{"AppServerInfo"}, MO: "AppServerInfo", Help: "Where the servers are", Rows: slices.Concat(idms, extensible(
			published("http-proxy", uri.OrEmpty(), "HTTPProxy", "URI of the HTTP proxy; empty for none"),
			server("gms", "GMS", "group", "URI of the group management server"),
			server("cms", "CMS", "configuration", "URI of the configuration management server"),
			server("kms", "KMS", "key", "URI of the key management server"),
			row{Name: "tls-tunnel-auth-method", Missing: schema.Expected, Check: checkTunnelAuth,
				MO: "TLSTunnelAuthMethod", Help: "How the TLS tunnel to the proxy is authenticated", Rows: extensible(
					row{Name: "mutual-authentication", Type: schema.Bool, MO: "Mutual", Help: "Whether the radio authenticates itself too"},
					row{Name: "x509", Occurs: optional, Type: schema.String, MO: "X509", Help: "Certificate for mutual authentication"},
					row{Name: "key", Occurs: optional, Type: schema.String, MO: "Key", Help: "Pre-shared key for mutual authentication"},
				)},
		))},
		row{Name: "GMS-URI", Type: serverURI, Phrase: "syntactically incorrect GMS-URI", MO: "GMSURI", Help: "Group management service URI, for hiding identities"},
		published("group-creation-XUI", uri, "GroupCreationXUI", "XUI under which groups are created"),
		published("GMS-XCAP-root-URI", uri, "GMSXCAPRootURI", "XCAP root of the group management server"),
		published("CMS-XCAP-root-URI", uri, "CMSXCAPRootURI", "XCAP root of the configuration management server"),
		published("integrity-protection-enabled", schema.Bool, "IntegrityProtection", "Whether signalling content is integrity-protected"),
		published("confidentiality-protection-enabled", schema.Bool, "ConfidentialityProtection", "Whether signalling content is encrypted"),
	)
}

var serviceRow = row{Name: "service", MO: "Service", Help: "The connection that each service uses in this network", Rows: extensible(
	row{Name: "MCPTT-to-con-ref", Type: schema.String, MO: "MCPTTToConRef/<x>/ConRef", Help: "Connection for MCPTT"},
	row{Name: "MC-common-core-to-con-ref", Type: schema.String, MO: "MCCommonCoreToConRef/<x>/ConRef", Help: "Connection for the common core services"},
	row{Name: "MC-ID-to-con-ref", Type: schema.String, MO: "MCIDMToConRef/<x>/ConRef", Help: "Connection for identity management"},
)}

func offNetworkRows(draft bool) rows {
	short, shortUnit, alert := int64(65535), milliseconds, int64(65535)
	if draft {
		short, shortUnit, alert = 255, seconds, 60
	}
	tfg14 := timer("TFG14", 255, seconds, "Implicit downgrade of an imminent peril call")
	tfg14.Missing = schema.Expected
	return extensible(
		row{Name: "Timers", MO: "Timers", Help: "Off-network call and floor control timers", Rows: extensible(
			timer("TFG1", 65535, milliseconds, "Wait for a call announcement"),
			timer("TFG2", 65535, milliseconds, "Call announcement"),
			timer("TFG3", 65535, milliseconds, "Call probe retransmission"),
			timer("TFG4", 60, seconds, "Wait for the user in a group call"),
			timer("TFG5", 255, seconds, "Do not present incoming call announcements"),
			timer("TFG11", short, shortUnit, "Emergency end retransmission"),
			timer("TFG12", short, shortUnit, "Imminent peril end retransmission"),
			timer("TFG13", 255, seconds, "Implicit priority downgrade"),
			tfg14,
			timer("TFP1", 65535, milliseconds, "Private call request retransmission"),
			timer("TFP2", 60, seconds, "Wait for a call response"),
			timer("TFP3", 65535, milliseconds, "Private call release retransmission"),
			timer("TFP4", 65535, milliseconds, "Private call accept retransmission"),
			timer("TFP5", 600, seconds, "Call release"),
			timer("TFP6", 65535, milliseconds, "Emergency private call cancel retransmission"),
			timer("TFP7", 255, seconds, "Wait for any message with the same call identifier"),
			timer("TFB1", 600, seconds, "Longest broadcast call"),
			timer("TFB2", 10, seconds, "Broadcast retransmission"),
			timer("TFB3", 60, seconds, "Wait for the user in a broadcast call"),
			timer("T201", short, shortUnit, "Floor request"),
			timer("T203", 255, seconds, "End of RTP media"),
			timer("T204", 255, seconds, "Floor queue position request"),
			timer("T205", 255, seconds, "Floor granted request"),
			timer("T230", 255, seconds, "Silence"),
			timer("T233", 255, seconds, "Pending user action"),
			timer("TFE1", alert, seconds, "Emergency alert"),
			timer("TFE2", 10, seconds, "Emergency alert retransmission"),
		)},
		row{Name: "Counters", MO: "Counters", Help: "How often messages are sent off-network", Rows: extensible(
			counter("CFP1", "CFP1", "Private call request retransmissions"),
			counter("CFP3", "CFP3", "Private call release retransmissions"),
			counter("CFP4", "CFP4", "Private call accept retransmissions"),
			counter("CFP6", "CFP6", "Emergency private call cancel retransmissions"),
			counter("CFG11", "CFP11", "Group call emergency end retransmissions"),
			counter("CFG12", "CFP12", "Imminent peril end retransmissions"),
			counter("C201", "C201", "Floor requests"),
			counter("C204", "C204", "Floor queue position requests"),
			counter("C205", "C205", "Floor granted requests"),
		)},
	)
}

func timer(name string, limit int64, unit, help string) row {
	return row{Name: name, Type: schema.Int(0, limit, unit), Phrase: "syntactically incorrect timer value: {name}", MO: name, Help: help}
}

// counter is a row whose MO node has the name that the prose also gives the element.
func counter(name, node, help string) row {
	return row{Name: name, Aliases: []string{node}, Type: schema.Int(0, 255, ""),
		Phrase: "syntactically incorrect counter value: {name}", MO: node, Help: help}
}

// ueInitGlobals are the extensions that the published schema declares.
var ueInitGlobals = func() rows {
	uri := serverURI.Tolerant()
	globals := rows{
		{Name: "lms", Type: uri, Help: "URI of the location management server"},
		{Name: "SNSSAI", Attrs: rows{{Name: "SNSSAI", Type: schema.String, Help: "Network slice"}}, Rows: extensible(
			row{Name: "NSSAA-Server", Occurs: optional, Type: uri, Help: "Server that authenticates access to the slice"},
			row{Name: "credentials", Occurs: optional, Rows: extensible(row{Name: "ID", Occurs: optional, Type: schema.String})},
		)},
		{Name: "Idm-Client-Id", Type: schema.String, Help: "Client identifier at the identity management server"},
		{Name: "mcServiceUELabel", Type: schema.String, Help: "Label of the radio"},
	}
	for _, service := range []string{"MCPTT", "MCVideo", "MCData", "MCCommonCore", "MCIdM"} {
		globals = append(globals, row{Name: service + "-Service-Details", Home: "on-network", Help: "The " + service + " server", Rows: rows{
			{Name: "IPv6-Required", Type: schema.Bool, Help: "Whether the service needs IPv6"},
			{Name: "Server-URI", Type: uri, Help: "URI of the service's server"},
			anyExt,
		}})
	}
	for _, service := range []string{"MCPTT", "MCVideo", "MCData", "MC-common-core", "MC-ID"} {
		globals = append(globals, row{Name: service + "-ref-SNSSAI", Type: schema.String, Help: "Network slice for the service"})
	}
	return globals
}()
