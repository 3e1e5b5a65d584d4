package mcs

import "mcprov/internal/schema"

// What the MCPTT and MCVideo UE configurations share (TS 24.484 8.2.2.6, 9.2.2.6).

var (
	positive     = schema.AtLeast(1, "")
	relayCodeRow = row{Name: "Relay-Service-Code", Type: relayServiceCode.OrEmpty(), Phrase: semanticError,
		MO: "RelayServiceCode", Help: "ProSe relay service code of the group"}
)

func ueCommonRow(privateCall, groupCall row) row {
	return row{Name: "common", Occurs: optional, Repeated: semantic, Attrs: indexed, AnyAttr: true,
		MO: "Common", Help: "Settings for service on and off a network", Rows: extensible(privateCall, groupCall)}
}

func ueOnNetworkRow(check func(*schema.Node), relayedGroup row) row {
	return row{Name: "on-network", Aliases: []string{"On-Network"}, Occurs: optional, Repeated: semantic, Attrs: indexed, AnyAttr: true, Check: check,
		MO: "OnNetwork", Help: "Settings for service over a network", Rows: extensible(
			row{Name: "IPv6Preferred", Aliases: []string{"IPv6-Preferred"}, Type: schema.Bool, Phrase: semanticError,
				MO: "IPv6Preferred", Help: "Whether to use IPv6 when the radio has both versions"},
			row{Name: "Relay-Service", Type: schema.Bool, Phrase: outOfRange, MO: "RelayService", Help: "Whether the radio may relay for others"},
			relayedGroup,
		)}
}

// groupPriorityRow allows 0 to 7, as the data semantics say; the constraint is worded backwards.
func groupPriorityRow(node string) row {
	return row{Name: "group-priority-hierarchy", Type: schema.Int(0, 7, ""), Phrase: outOfRange, MO: node, Help: "Priority of the group; 7 is the highest"}
}

func checkUEParts(root *schema.Node) { checkEither(root, "common", "on-network") }

// checkRelayedGroup reads a group with both values empty as no group, and refuses half of one.
func checkRelayedGroup(idName string) func(*schema.Node) {
	return func(n *schema.Node) {
		id, code := n.Find(idName), n.Find(relayCodeRow.Name)
		if id == nil || code == nil {
			return
		}
		n.Unmapped = id.Text == "" && code.Text == ""
		for _, part := range []*schema.Node{id, code} {
			if part.Text == "" && !n.Unmapped {
				part.Report(schema.Verdict{Code: "invalid-value", Phrase: semanticError},
					"%s is empty; a relayed group must have both its ID and its code, or neither", part.Name)
			}
		}
	}
}
