package mcs

import (
	"slices"

	"mcprov/internal/schema"
)

// The tables' shorthand.
type (
	row  = schema.Row
	rows = []schema.Row
)

var (
	optional = schema.Optional
	many     = schema.Many
	some     = schema.Some
)

// The phrases that several documents' validation constraints share.
const (
	semanticError = "semantic error"
	outOfRange    = "element value out of range"
)

var semantic = schema.Verdict{Phrase: semanticError}

// The rows that most of the 3GPP schemas share.
var (
	anyExt  = row{Name: schema.AnyExt, Occurs: optional, Rows: rows{{Form: schema.Anything}}}
	anyExts = row{Name: schema.AnyExt, Occurs: many, Rows: anyExt.Rows}
	foreign = row{Form: schema.Foreign}

	indexAttr  = row{Name: "index", Occurs: optional, Type: schema.Token}
	indexed    = rows{indexAttr}
	domainAttr = row{Name: "domain", Type: domainName, Phrase: "syntactically incorrect domain name"}
)

// extensible returns children followed by the places for extensions.
func extensible(children ...row) rows { return slices.Concat(children, rows{anyExt, foreign}) }

// anyOrder returns a group whose members may mix, and may all be absent.
func anyOrder(members ...row) row { return row{Form: schema.Choice, Occurs: many, Rows: members} }
