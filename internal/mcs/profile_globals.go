package mcs

import (
	"strings"

	"mcprov/internal/schema"
)

// profileGlobals returns the extensions that every published profile schema declares.
func profileGlobals(mc mcService) rows {
	initial := row{Name: ueInit.Root.Name, Space: ueInit.Namespace, AnyAttr: true, Rows: anyExt.Rows, Check: warnOfNestedConfiguration}
	partner := block("MigratablePartner"+mc+"SystemInfo", once, "", "A partner system that the user may migrate to",
		value("Partner"+mc+"SystemId", once, profileURI, "", "Identity of the partner system"), initial)
	partner.AnyAttr = false
	return rows{
		anyExt, rulesetRow(nil), partner, initial,
		value("LocationUserProfileURI", once, profileURI, "", "Where the user's location profile is"),
		value("user-max-simultaneous-authorizations", once, positive, "", "Most radios that the user is logged in to at once"),
		value("MaxSimultaneousEmergencyGroupCalls", once, positive, "", "Most emergency group calls at once"),

		plainList("FunctionalAliasList", once, "Functional aliases that the user may activate"),
		areaChangeRow("LocationCriteriaForActivation", once, "Where the functional alias is activated"),
		areaChangeRow("LocationCriteriaForDeactivation", once, "Where the functional alias is deactivated"),
		flagRow("manual-deactivation-not-allowed-if-location-criteria-met", "Whether the alias must stay active in its area"),
		affiliationRulesRow("RulesForAffiliation", "When the radio joins the group by itself"),
		affiliationRulesRow("RulesForDeaffiliation", "When the radio leaves the group by itself"),
		flagRow("manual-deaffiliation-not-allowed-if-affiliation-rules-are-met", "Whether the user must stay in the group while its rules hold"),
		boundsRow("Speed", "speed"),
		boundsRow("Heading", "heading"),

		flagRow("allow-query-functional-alias-other-user", "May ask which functional aliases another user holds"),
		flagRow("allow-takeover-functional-alias-other-user", "May take a functional alias from another user"),
		flagRow("allow-functional-alias-binding-with-group", "May tie a functional alias to a group"),
		flagRow("allow-activate-adhoc-group-emergency-alert", "May raise an emergency alert to an ad hoc group"),
		flagRow("allow-cancel-adhoc-group-emergency-alert", "May cancel an emergency alert to an ad hoc group"),
		flagRow("allow-to-recv-adhoc-group-emergency-alert-participants-info", "May see who got an ad hoc emergency alert"),
	}
}

// callGlobals returns the extensions that the MCPTT and MCVideo schemas both declare, and more.
func callGlobals(mc mcService, more ...row) rows {
	return append(more,
		mixed("IncomingPrivateCallList", once, "", "Who may call the user", privateCallURIRow(mc, many, ""), proSeUser("PrivateCallProSeUser", many, "")),
		plainList("ListOfAllowedFAsToCall", once, "Functional aliases that this one may call"),
		plainList("ListOfAllowedFAsToBeCalledFrom", once, "Functional aliases that may call this one"),
		flagRow("allow-to-receive-private-call-from-any-user", "May be called by anyone"),
		flagRow("allow-adhoc-group-call", "May start an ad hoc group call"),
		flagRow("allow-adhoc-group-call-participation", "May take part in an ad hoc group call"),
		flagRow("allow-emergency-adhoc-group-call", "May start an ad hoc emergency call"),
		flagRow("allow-imminent-peril-adhoc-group-call", "May start an ad hoc imminent peril call"),
		flagRow("allow-to-recv-adhoc-group-call-participants-info", "May see who is in an ad hoc group call"),
		flagRow("allow-to-modify-adhoc-group-call-participants-info", "May change who is in an ad hoc group call"),
		flagRow("allow-to-setup-adhoc-group-call-using-emergency-alert-adhoc-group", "May call those who got an ad hoc emergency alert"),
	)
}

// flagRow returns a switch. Those named allow-… are permissions, which stand among a rule's actions.
func flagRow(name, help string) row {
	r := value(name, once, schema.Bool, "", help)
	if strings.HasPrefix(name, "allow-") {
		r.Home = "actions"
	}
	return r
}

func plainList(name string, occurs schema.Occurs, help string) row {
	return entryList(name, occurs, help, entry("entry", many, "", entryLeaves{}))
}

func boundsRow(name, what string) row {
	return block(name, once, "", "The "+what+" at which an area counts",
		value("Minimum"+name, once, unsignedShort, "", "Lowest "+what), value("Maximum"+name, once, unsignedShort, "", "Highest "+what))
}

func affiliationRulesRow(name, help string) row {
	return mixed(name, once, "", help,
		areaChangeRow("ListOfLocationCriteria", many, "By place"), plainList("ListOfActiveFunctionalAliasCriteria", many, "By functional alias"))
}

// areaChangeRow has the shapes of TS 23.032.
func areaChangeRow(name string, occurs schema.Occurs, help string) row {
	coordinate := schema.Int(0, 1<<24-1, "")
	point := func(name string, occurs schema.Occurs) row {
		return block(name, occurs, "", "", value("Longitude", once, coordinate, "", "Longitude, in 24 bits"), value("Latitude", once, coordinate, "", "Latitude, in 24 bits"))
	}
	shapes := rows{
		block("PolygonArea", optional, "", "A polygon", point("Corner", schema.Occurs{Min: 3, Max: 15})),
		{Name: "EllipsoidArcArea", Occurs: optional, AnyAttr: true, Help: "A sector of a circle", Rows: rows{
			point("Center", once),
			value("Radius", once, nonNegative, "", "Radius of the sector"),
			value("OffsetAngle", once, unsignedByte, "", "Where the sector begins"),
			value("IncludedAngle", once, unsignedByte, "", "Width of the sector"),
			foreign, anyExt,
		}},
	}
	return block(name, occurs, "", help,
		oneOf("EnterSpecificArea", many, "", "On entering this area", shapes...), oneOf("ExitSpecificArea", many, "", "On leaving this area", shapes...))
}

func warnOfNestedConfiguration(n *schema.Node) {
	n.Report(schema.Warn("nested-document"), "an initial configuration inside a profile is passed on unchecked; validate it as a file of its own")
}
