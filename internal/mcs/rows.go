package mcs

import (
	"slices"
	"strconv"

	"mcprov/internal/schema"
)

// The tables' shorthand.
type (
	row  = schema.Row
	rows = []schema.Row
)

var (
	once     schema.Occurs
	optional = schema.Optional
	many     = schema.Many
	some     = schema.Some
)

// The phrases that several documents' validation constraints share.
const (
	semanticError   = "semantic error"
	outOfRange      = "element value out of range"
	wrongProfileURI = "Wrong User Profile URI"
)

var semantic = schema.Verdict{Phrase: semanticError}

// The rows that most of the 3GPP schemas share.
var (
	anyExt  = row{Name: schema.AnyExt, Occurs: optional, Rows: rows{{Form: schema.Anything}}}
	anyExts = row{Name: schema.AnyExt, Occurs: many, Rows: anyExt.Rows}
	foreign = row{Form: schema.Foreign}

	indexAttr  = row{Name: "index", Occurs: optional, Type: schema.Token, Serial: strconv.Itoa}
	indexed    = rows{indexAttr}
	domainAttr = row{Name: "domain", Type: domainName, Phrase: "syntactically incorrect domain name"}
)

// extensible returns children followed by the places for extensions. They may end with an anyExt of their own.
func extensible(children ...row) rows {
	if len(children) > 0 && children[len(children)-1].Name == schema.AnyExt {
		return slices.Concat(children, rows{foreign})
	}
	return slices.Concat(children, rows{anyExt, foreign})
}

// anyOrder returns a group whose members may mix, and may all be absent.
func anyOrder(members ...row) row { return row{Form: schema.Choice, Occurs: many, Rows: members} }

// block returns an element of children in order, open to extensions and to other attributes.
func block(name string, occurs schema.Occurs, node, help string, children ...row) row {
	return row{Name: name, Occurs: occurs, AnyAttr: true, MO: node, Help: help, Rows: extensible(children...)}
}

// value returns an element that holds a value.
func value(name string, occurs schema.Occurs, t *schema.Type, node, help string) row {
	return row{Name: name, Occurs: occurs, Type: t, MO: node, Help: help}
}

// mappedExt returns an anyExt of which some members have nodes of their own.
// Like all extensions, they are never cause for refusal.
func mappedExt(occurs schema.Occurs, members ...row) row {
	members = slices.Clone(members)
	for i := range members {
		members[i].Lax = true
	}
	return row{Name: schema.AnyExt, Occurs: occurs, Rows: rows{anyOrder(append(members, row{Form: schema.Anything})...)}}
}

// withdrawn marks a row that only earlier releases have.
func withdrawn(r row) row {
	r.Withdrawn = true
	return r
}

// withPhrase gives a row the specification's words for a faulty value.
func withPhrase(phrase string, r row) row {
	r.Phrase = phrase
	return r
}

// checked gives a row a rule across elements.
func checked(check func(*schema.Node), r row) row {
	r.Check = check
	return r
}

// mcService is "MCPTT", "MCVideo" or "MCData", as the names of elements and nodes spell it.
type mcService = string

const (
	mcptt   mcService = "MCPTT"
	mcvideo mcService = "MCVideo"
	mcdata  mcService = "MCData"
)

// withDefault gives a row's leaf the value that it has when the element is absent.
func withDefault(text string, r row) row {
	r.Default = text
	return r
}

// offered says when editors offer to add a row's element.
func offered(when schema.Offer, r row) row {
	r.Offer = when
	return r
}
