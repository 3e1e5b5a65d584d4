package mcs

import (
	"slices"
	"strconv"
	"strings"
	"time"

	"mcprov/internal/schema"
)

// The common-policy ruleset of RFC 4745, which holds a profile's permissions.

const policyNamespace = "urn:ietf:params:xml:ns:common-policy"

var (
	policyPrefix = map[string]string{policyNamespace: "cp"}
	ruleID       = schema.Pattern(`[\p{L}_][\p{L}\p{M}\p{Nd}._-]*`, "a letter, and then letters, digits, dots, dashes or underscores")

	dateTime = schema.Chr(func(text string) schema.Reading {
		for _, layout := range []string{time.RFC3339, "2006-01-02T15:04:05"} {
			if _, err := time.Parse(layout, text); err == nil {
				return schema.Accept(text)
			}
		}
		return schema.Tolerate(text, "be a date and time such as 2030-01-31T08:00:00Z")
	})
)

func policy(name string, occurs schema.Occurs, attrs rows, children ...row) row {
	return row{Name: name, Space: policyNamespace, Occurs: occurs, Attrs: attrs, Rows: children}
}

// rulesetRow takes each permission in actions and in its anyExt, since releases differ on where one stands.
func rulesetRow(permissions rows) row {
	domain := value("domain", optional, schema.String, "", "")
	instant := func(name string) row { return row{Name: name, Space: policyNamespace, Occurs: some, Type: dateTime} }
	id := row{Name: "id", Type: ruleID, Serial: func(n int) string { return "rule-" + strconv.Itoa(n+1) }}
	rule := policy("rule", many, rows{id},
		offered(schema.OfferNever, policy("conditions", optional, nil, anyOrder(
			policy("identity", many, nil, row{Form: schema.Choice, Rows: rows{
				checked(checkOneExtension, policy("one", many, rows{{Name: "id", Type: profileURI}}, foreign)),
				policy("many", many, rows{domain}, anyOrder(policy("except", many, rows{domain, value("id", optional, profileURI, "", "")}), foreign)),
				foreign,
			}}),
			policy("sphere", many, rows{{Name: "value", Type: schema.String}}),
			checked(checkPeriods, policy("validity", many, nil, anyOrder(instant("from"), instant("until")))),
			foreign,
		))),
		policy("actions", optional, nil, anyOrder(slices.Concat(permissions, rows{mappedExt(many, permissions...), foreign})...)),
		policy("transformations", optional, nil, foreign),
	)
	rule.Help = "Permissions"
	return offered(schema.OfferOnce, policy("ruleset", many, nil, offered(schema.OfferOnce, rule)))
}

func checkOneExtension(n *schema.Node) {
	if len(n.Children) > 1 {
		n.Report(schema.Verdict{Code: "repeated-element"}, "one has %d children; it may have only one", len(n.Children))
	}
}

func checkPeriods(n *schema.Node) {
	paired := len(n.Children)%2 == 0
	for i, child := range n.Children {
		paired = paired && (child.Name == "from") == (i%2 == 0)
	}
	if !paired {
		n.Report(schema.Verdict{Code: "wrong-order"}, "validity must hold pairs of from and until; complete or reorder them")
	}
}

// checkRules wants distinct IDs, and leaves out of the MO each rule that does not hold for the profile's user.
func checkRules(mc mcService) func(*schema.Node) {
	return func(root *schema.Node) {
		user := []string{root.Attr("XUI-URI").Value()}
		if id := root.Find("Common", mc+"UserID", "uri-entry").Value(); id != "" {
			user = append(user, id)
		}
		checkRuleIDs(root)
		for _, rule := range findAll(root, "ruleset", "rule") {
			rule.Unmapped = !holds(rule.Find("conditions"), user)
		}
	}
}

func checkRuleIDs(root *schema.Node) {
	lines := map[string]int{}
	for _, rule := range findAll(root, "ruleset", "rule") {
		id := rule.Attr("id")
		if id == nil || !id.Valid {
			continue
		}
		if line, taken := lines[id.Text]; taken {
			id.Report(schema.Verdict{Code: "repeated-id"}, "the rule of line %d has the id %s too; change one", line, id.Shown())
		}
		lines[id.Text] = id.Line
	}
}

// holds reports whether every condition is true of the user at all times (RFC 4745 10.1).
func holds(conditions *schema.Node, user []string) bool {
	if conditions == nil {
		return true
	}
	all := true
	for _, c := range conditions.Children {
		if c.Name == "identity" && c.Space == policyNamespace {
			all = all && identifies(c, user)
		} else if !c.Dropped {
			all = false
			c.Report(schema.Warn("conditional-rule"), "the MO cannot express the condition %s, so it leaves this rule out; "+
				"only those who read the XML can apply it", c.Name)
		}
	}
	return all
}

// identifies applies RFC 4745 7.1 to a user who may have several URIs.
func identifies(identity *schema.Node, user []string) bool {
	names := func(n *schema.Node) bool {
		id, domain := n.Attr("id"), n.Attr("domain").Value()
		return slices.ContainsFunc(user, func(uri string) bool {
			return (id != nil && id.Text == uri) || (domain != "" && strings.EqualFold(domain, hostOf(uri)))
		})
	}
	for group := range identity.All("many") {
		if (group.Attr("domain") == nil || names(group)) && !slices.ContainsFunc(findAll(group, "except"), names) {
			return true
		}
	}
	return slices.ContainsFunc(findAll(identity, "one"), names)
}

// hostOf returns the host of a SIP URI, or "".
func hostOf(uri string) string {
	_, host, _ := strings.Cut(uri, "@")
	if end := strings.IndexAny(host, ":;?"); end >= 0 {
		return host[:end]
	}
	return host
}
