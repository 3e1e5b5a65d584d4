package mcs

import (
	"slices"

	"mcprov/internal/schema"
)

var mcvideoUEKind = descriptor{
	name:      "mcvideo-ue",
	title:     "MCVideo UE configuration",
	category:  templateCategory,
	service:   MCVideo,
	auid:      "org.3gpp.mcvideo.ue-config",
	mediaType: "application/vnd.3gpp.mcvideo-ue-config+xml",
	moType:    "urn:oma:mo:ext-3gpp-MCVideo-UE-configuration:1.0",
	editions:  []*schema.Table{mcvideoUE},
	ueID:      mcvideoUEID,

	defaultNames: []string{"mcvideo-ue-configuration.xml"},
}

// mcvideoUE is the MCVideo UE configuration (TS 24.484 9.2), whose schema
// writes MCVIDEO where the prose writes MCVideo.
var mcvideoUE = &schema.Table{Namespace: "urn:3gpp:mcvideo:mcvideoUEConfig:1.0", Root: row{
	Name: "mcvideo-UE-configuration", Attrs: templateAttrs, AnyAttr: true, Check: checkUEParts, Rows: rows{
		anyOrder(ueIDRow(mcvideoUEID, "MCVideo-UE-id"), nameRow, anyExts, foreign),
		ueCommonRow(
			row{Name: "MCVIDEO-Private-Call", Aliases: []string{"MCVideo-Private-Call"}, MO: "PrivateCall", Help: "Private calls", Rows: rows{
				{Name: "Max-Simul-Call-Nc10", Type: positive, MO: "MaxCallNc10", Help: "Most private calls at once"},
			}},
			row{Name: "MCVIDEO-Group-Call", Aliases: []string{"MCVideo-Group-Call"}, MO: "MCVideoGroupCall", Help: "Group calls", Rows: rows{
				{Name: "Max-Simul-Call-Nc4", Aliases: []string{"Max-Simul-Call-N4"}, Type: positive, Phrase: outOfRange,
					MO: "MaxCallNc4", Help: "Most group calls at once"},
				{Name: "Max-Simul-Trans-Nc5", Aliases: []string{"Max-Simul-Trans-N5"}, Type: positive, Phrase: outOfRange,
					MO: "MaxTransmissionNc5", Help: "Most transmissions at once in a group call"},
				{Name: "Prioritized-MCVIDEO-Group", Aliases: []string{"Prioritized-MCVideo-Group"},
					MO: "PrioritizedMCVideoGroup", Help: "Which groups prevail when calls compete", Rows: rows{
						{Name: "MCVIDEO-Group-Priority", Aliases: []string{"MCVideo-Group-Priority", "MCVideo-group-priority"}, Occurs: some, MO: "<x>", Rows: rows{
							videoGroupRow(groupID, "The group"),
							groupPriorityRow("MCVideoGroupPriorityHierarchy"),
						}},
					}},
			}},
		),
		ueOnNetworkRow(checkOneRelayedGroup, row{Name: relayedVideoGroup, Aliases: []string{"Relayed-MCVideo-Group"}, Occurs: many,
			Check: checkRelayedGroup("MCVIDEO-Group-ID"), MO: "RelayedMCVideoGroup/<x>", Help: "A group that may be used through a relay",
			Rows: extensible(videoGroupRow(groupID.OrEmpty(), "The relayed group"), relayCodeRow)}),
		{Name: schema.AnyExt, Missing: schema.Expected, Rows: anyExt.Rows},
		foreign,
	},
}}

const relayedVideoGroup = "Relayed-MCVIDEO-Group"

func videoGroupRow(t *schema.Type, help string) row {
	return row{Name: "MCVIDEO-Group-ID", Aliases: []string{"MCVideo-Group-ID"}, Type: t, Phrase: semanticError, MO: "MCVideoGroupID", Help: help}
}

// checkOneRelayedGroup follows the prose, which allows any number, and warns of the schema.
func checkOneRelayedGroup(n *schema.Node) {
	if count := len(slices.Collect(n.All(relayedVideoGroup))); count != 1 {
		n.Report(schema.Warn("relayed-group-count"),
			"on-network has %d %s elements; devices that validate want exactly one, with empty values for no group", count, relayedVideoGroup)
	}
}
