package mcs

import (
	"regexp"
	"strings"

	"mcprov/internal/schema"
	"mcprov/internal/xmldoc"
	"mcprov/mo"
)

// What the service configurations share (TS 24.484 8.4.2.6, 9.4.2.6, 10.4.2.6).

const (
	serviceRoot      = "service-configuration-info"
	serviceParams    = "service-configuration-params"
	mandatoryMissing = "mandatory element is missing"
	duplicatePhrase  = "duplicate attribute or element received"
)

var (
	duration      = schema.Duration("invalid format for duration", "invalid value for duration")
	unsignedShort = schema.Int(0, 65535, "")
	unsignedByte  = schema.Int(0, 255, "")

	// The published schemas allow 4 to 256 levels, and the draft 1 to 4.
	priorityLevels = &schema.Type{Format: mo.Int, Range: "4 to 256", Read: func(text string) schema.Reading {
		if r := schema.Int(1, 3, "").Read(text); r.Leaf != "" {
			return schema.Tolerate(r.Text, "be 4 to 256; only the draft edition allows fewer")
		}
		return schema.Int(4, 256, "").Read(text)
	}}

	// The schemas give the protection flags a default, which an empty element has too.
	trueIfEmpty = &schema.Type{Format: mo.Bool, Range: schema.Bool.Range, Read: func(text string) schema.Reading {
		if text == "" {
			text = "true"
		}
		return schema.Bool.Read(text)
	}}

	minLengthAlias = withPhrase(semanticError,
		value("min-length-alias", optional, limited(255), "MinLengthAliasID", "Fewest characters in a user's alias (N3)"))

	serverSignallingRow = value("allow-signalling-protection", optional, trueIfEmpty, "", "Whether signalling is protected; true if absent")

	signallingProtection = block("signalling-protection", optional, "", "Protection of signalling between clients and servers",
		value("confidentiality-protection", optional, trueIfEmpty, "", "Whether it is encrypted; true if absent"),
		value("integrity-protection", optional, trueIfEmpty, "", "Whether it is signed; true if absent"),
	)
)

// limited is 0 to high. Another whole number is out of range, and anything else has its row's phrase.
func limited(high int64) *schema.Type {
	t := schema.Int(0, high, "")
	read, whole := t.Read, regexp.MustCompile(`^[+-]?\d+$`)
	t.Read = func(text string) schema.Reading {
		r := read(text)
		if whole.MatchString(text) {
			r.Phrase = outOfRange
		}
		return r
	}
	return t
}

func serviceTable(namespace string, globals, common, onNetwork, offNetwork rows) *schema.Table {
	part := func(name, node, help string, children rows) row {
		r := block(name, optional, node, help, children...)
		r.Repeated = semantic
		return r
	}
	params := block(serviceParams, once, "", "The organisation's settings",
		part("common", "Common", "Settings for service on and off a network", common),
		checked(checkResourcePriorities(serviceResourcePriorities), part("on-network", "", "Settings for the servers", onNetwork)),
		part("off-network", "OffNetwork", "Settings for direct service between radios", offNetwork),
	)
	params.Attrs, params.Missing, params.Check = rows{domainAttr}, schema.Verdict{Phrase: mandatoryMissing}, checkServiceParts
	return &schema.Table{
		Namespace: namespace, Root: block(serviceRoot, once, "", "", params), Globals: globals,
		IgnoreUnknown: true, Repeated: schema.Verdict{Phrase: duplicatePhrase},
	}
}

func checkServiceParts(n *schema.Node) {
	if n.Find("common") == nil && n.Find("on-network") == nil && n.Find("off-network") == nil {
		n.Report(schema.Verdict{Code: "missing-element", Phrase: mandatoryMissing}, "%s has no common, on-network or off-network; add one", n.Name)
	}
}

func broadcastGroupRow(mc mcService) row {
	return block("broadcast-group", optional, "Broadcast"+mc+"GroupCall", "Broadcast groups",
		withPhrase(semanticError, value("num-levels-group-hierarchy", optional, unsignedShort, "NumLevelGroupHierarchy", "Levels of group-broadcast groups")),
		withPhrase(semanticError, value("num-levels-user-hierarchy", optional, unsignedShort, "NumLevelUserHierarchy", "Levels of user-broadcast groups")),
	)
}

func priorityLevelsRow(t *schema.Type, node string) row {
	r := value("num-levels-priority-hierarchy", optional, t, node, "Levels of priority that decide who may override a transmission")
	r.Aliases = []string{"num-levels-hierarchy"}
	return r
}

// serverProtectionRow takes the name of the service's control plane, such as "floor-control".
func serverProtectionRow(mc mcService, control string) row {
	return block("protection-between-"+strings.ToLower(mc)+"-servers", optional, "", "Protection between servers",
		serverSignallingRow,
		value("allow-"+control+"-protection", optional, trueIfEmpty, "", "Whether control of who transmits is protected; true if absent"),
	)
}

func packetPriorityRow(mc mcService) row {
	return block("default-prose-per-packet-priority", optional, "DefaultPPPP", "ProSe per-packet priorities; 8 is the highest",
		privateCallFlows(mc, schema.Int(1, 8, ""), outOfRange, "Packet priority")...)
}

func pqiRow(mc mcService) row {
	return block("default-pqi", optional, "DefaultPQI", "Quality of service on the 5G sidelink", privateCallFlows(mc, softPQI, "", "PC5 5QI")...)
}

func privateCallFlows(mc mcService, t *schema.Type, phrase, what string) rows {
	flow := func(name, node, help string) row {
		return withPhrase(phrase, value(strings.ToLower(mc)+"-"+name, optional, t, mc+node, what+" of "+help))
	}
	return rows{
		flow("private-call-signalling", "PrivateCallSignalling", "a private call's signalling"),
		flow("private-call-media", "PrivateCallMedia", "a private call's media"),
		flow("emergency-private-call-signalling", "EmergencyPrivateCallSignalling", "an emergency private call's signalling"),
		flow("emergency-private-call-media", "EmergencyPrivateCallMedia", "an emergency private call's media"),
	}
}

// serviceGlobals returns the extensions that the MCPTT and MCVideo schemas both declare, and more.
func serviceGlobals(mc mcService, more ...row) rows {
	return append(more,
		functionalAliasesRow(mc, positive),
		value("functional-alias-priority", once, positive, "", "Priority of a functional alias"),
		authorizationsRow(positive),
		block("adhoc-group-call", once, "", "Ad hoc group calls",
			value("allow-adhoc-group-call-support", once, schema.Bool, "", "Whether there are ad hoc group calls"),
			value("max-no-participants", once, positive, "", "Most participants"),
			durationRow("hang-time", optional, "", "Silence that ends the call"),
			durationRow("max-duration-of-call", optional, "", "Longest call"),
		),
	)
}

// functionalAliasesRow takes the type of a count, and any more children of an entry.
func functionalAliasesRow(mc mcService, count *schema.Type, more ...row) row {
	return block("functional-alias-list", once, "", "The organisation's functional aliases",
		block("functional-alias-entry", many, "", "A functional alias", append(rows{
			value("functional-alias", once, profileURI, "", "URI of the alias"),
			value("max-simultaneous-activations", once, count, "", "Most users who hold it at once"),
			value("allow-takeover", once, schema.Bool, "", "Whether one user may take it from another"),
			plainList(strings.ToLower(mc)+"-user-list", once, "Who may activate it"),
		}, more...)...))
}

func authorizationsRow(count *schema.Type) row {
	return value("max-simultaneous-authorizations", once, count, "", "Most radios that one user is logged in to at once")
}

func durationRow(name string, occurs schema.Occurs, node, help string) row {
	return value(name, occurs, duration, node, help)
}

func serviceFacts(d *Document, root *schema.Node, opt Options) {
	d.readDomain(root.Find(serviceParams), opt)
}

var serviceRootTag = regexp.MustCompile(`<([^\s<>:]+:)?` + serviceRoot + `[\s/>]`)

// withServicePhrase words a repeated attribute as a service configuration's
// constraints do. The text has no tree, since XML forbids the repetition.
func withServicePhrase(p schema.Problem, text []byte, expected Kind) schema.Problem {
	if p.Code != string(xmldoc.DuplicateAttribute) {
		return p
	}
	if expected.IsService() || (expected == 0 && serviceRootTag.Match(text)) {
		p.Element, p.Phrase = schema.ConstraintFailure, duplicatePhrase
	}
	return p
}
