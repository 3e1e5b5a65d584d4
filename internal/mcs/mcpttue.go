package mcs

import "mcprov/internal/schema"

var mcpttUEKind = descriptor{
	name:      "mcptt-ue",
	title:     "MCPTT UE configuration",
	category:  templateCategory,
	service:   MCPTT,
	auid:      "org.3gpp.mcptt.ue-config",
	mediaType: "application/vnd.3gpp.mcptt-ue-config+xml",
	moType:    "urn:oma:mo:ext-3gpp-MCPTT-UE-configuration:1.0",
	editions:  []*schema.Table{mcpttUE},
	ueID:      mcpttUEID,
}

// mcpttUE is the MCPTT UE configuration (TS 24.484 8.2; 7.3 in the draft).
var mcpttUE = &schema.Table{Namespace: "urn:3gpp:mcptt:mcpttUEConfig:1.0", Root: row{
	Name: "mcptt-UE-configuration", Attrs: templateAttrs, AnyAttr: true, Check: checkUEParts, Rows: extensible(
		anyOrder(ueIDRow(mcpttUEID, "MCPTT-UE-id"), nameRow),
		ueCommonRow(
			row{Name: "private-call", MO: "PrivateCall", Help: "Private calls", Rows: rows{
				{Name: "Max-Simul-Call-N10", Type: schema.Int(1, 4, ""), Phrase: outOfRange, MO: "MaxCallN10", Help: "Most private calls with floor control at once"},
			}},
			row{Name: "MCPTT-Group-Call", MO: "MCPTTGroupCall", Help: "Group calls", Rows: rows{
				{Name: "Max-Simul-Call-N4", Type: positive, Phrase: outOfRange, MO: "MaxCallN4", Help: "Most group calls at once"},
				{Name: "Max-Simul-Trans-N5", Type: positive, Phrase: outOfRange, MO: "MaxTransmissionN5", Help: "Most transmissions at once in a group call"},
				{Name: "Prioritized-MCPTT-Group", MO: "PrioritizedMCPTTGroup", Help: "Which groups prevail when calls compete", Rows: rows{
					{Name: "MCPTT-Group-Priority", Aliases: []string{"MCPTT-group-priority"}, Occurs: some, Attrs: indexed, AnyAttr: true, MO: "<x>", Rows: rows{
						{Name: "MCPTT-Group-ID", Type: groupID, Phrase: semanticError, MO: "MCPTTGroupID", Help: "The group"},
						groupPriorityRow("MCPTTGroupPriorityHierarchy"),
					}},
				}},
			}},
		),
		ueOnNetworkRow(nil, row{Name: "Relayed-MCPTT-Group", Occurs: many, Attrs: indexed, AnyAttr: true, Check: checkRelayedGroup("MCPTT-Group-ID"),
			MO: "RelayedMCPTTGroup/<x>", Help: "A group that may be used through a relay", Rows: extensible(
				row{Name: "MCPTT-Group-ID", Type: groupID.OrEmpty(), Phrase: semanticError, MO: "MCPTTGroupID", Help: "The relayed group"},
				relayCodeRow,
			)}),
	),
}}
