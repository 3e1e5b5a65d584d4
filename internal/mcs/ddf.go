package mcs

import (
	"mcprov/internal/schema"
	"mcprov/mo"
)

// DDFWithExtensions is DDF with the nodes below Ext: the declared extensions, and those in the trees.
func (k Kind) DDFWithExtensions(trees ...*mo.Tree) *mo.DDF {
	ddf := k.DDF()
	for _, root := range ddf.Nodes {
		ext := root.Children[len(root.Children)-1]
		ext.Children = k.descriptor().editions[0].DescribeExtensions(extensionHomes, trees)
	}
	return ddf
}

// extensionHomes serves all kinds. The schema of the initial configuration names
// the places; the others do not, so those are our reading.
var extensionHomes = []schema.Home{
	// The initial configuration.
	{Parent: "service", Names: []string{"*-ref-SNSSAI"}},
	{Parent: "on-network", Names: []string{"*-Service-Details", "lms"}},
	{Parent: "on-network", Names: []string{"SNSSAI"}, Repeats: true},
	{Parent: "*-Service-Details", Names: []string{"Idm-Client-Id", "mcServiceUELabel"}},

	// User profiles.
	{Parent: "Common", Names: []string{"LocationUserProfileURI"}},
	{Parent: "OnNetwork", Names: []string{"FunctionalAliasList", "IncomingPrivateCallList", "Allowed*ForCallTransfer", "user-max-simultaneous-authorizations"}},
	{Parent: "OnNetwork", Names: []string{"MigratablePartner*"}, Repeats: true},
	{Parent: "FunctionalAliasList/entry", Names: []string{"LocationCriteriaFor*", "manual-deactivation-*", "ListOfAllowedFAs*", "MaxSimultaneousEmergencyGroupCalls"}},
	{Parent: "OnNetwork/*GroupInfo/entry", Names: []string{"RulesFor*", "manual-deaffiliation-*"}},
	{Parent: "OnNetwork/MCVideoGroupInfo", Names: []string{"RulesFor*", "manual-deaffiliation-*"}},
	{Parent: "EllipsoidArcArea", Names: []string{"Speed", "Heading"}},
	{Parent: "actions", Names: []string{"allow-*", "call-forwarding-*", "forward-to-functional-alias", "authorized-functional-alias-categories"}},

	// Service configurations.
	{Parent: "on-network", Names: []string{"*-timers-counters*", "adhoc-*", "functional-alias-list", "max-simultaneous-authorizations", "max-immediate-forwardings"}},
	{Parent: "functional-alias-entry", Names: []string{"functional-alias-priority"}},
}
