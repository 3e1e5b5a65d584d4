package mcs

import "mcprov/internal/schema"

// resourcePriorities names the elements from which servers fill in a
// Resource-Priority header field (RFC 8101).
type resourcePriorities struct {
	calls            [3]string // emergency, imminent peril, normal
	namespace, level string
}

var (
	serviceResourcePriorities = resourcePriorities{
		[3]string{"emergency-resource-priority", "imminent-peril-resource-priority", "normal-resource-priority"},
		"resource-priority-namespace", "resource-priority-priority",
	}
	draftProfileResourcePriorities = resourcePriorities{
		[3]string{"EmergencyResourcePriority", "ImminentPerilResourcePriority", "NormalResourcePriority"},
		"ResourcePriorityNamespace", "ResourcePriorityPriority",
	}
)

func (names resourcePriorities) rows(missing schema.Verdict) rows {
	var all rows
	for i, call := range []string{"emergency", "imminent peril", "normal"} {
		r := block(names.calls[i], once, "", "Resource-Priority of "+call+" calls",
			withPhrase(semanticError, value(names.namespace, once, schema.Enum("mcpttp", "mcpttq"), "", "mcpttp pre-empts, and mcpttq queues")),
			withPhrase(semanticError, value(names.level, once, limited(15), "", "Level; 15 is the highest")),
		)
		r.Missing = missing
		all = append(all, r)
	}
	return all
}

// checkResourcePriorities wants emergency ≥ imminent peril ≥ normal.
func checkResourcePriorities(names resourcePriorities) func(*schema.Node) {
	return func(n *schema.Node) {
		var above *schema.Node
		for _, call := range names.calls {
			this := n.Find(call, names.level)
			level, ok := number(this)
			if !ok {
				continue
			}
			if limit, ok := number(above); ok && level > limit {
				this.Report(schema.Verdict{Code: "priority-order", Phrase: semanticError},
					"%s has the level %d; it must not be above the %d of %s", call, level, limit, above.Parent.Name)
			}
			above = this
		}
	}
}
