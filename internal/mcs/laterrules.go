package mcs

import (
	"fmt"
	"strconv"

	"mcprov/internal/schema"
	"mcprov/mo"
)

// Validation constraints that later releases added. Documents that break them
// were accepted before, so a breach is a warning that quotes the phrase.

const priorityOutOfRange = "Priority value out of range"

// narrowed returns a type that warns of those values of another which break a later rule.
// What devices get is the same as with the other type.
func narrowed(t *schema.Type, allowed, phrase string, holds func(text string) bool) *schema.Type {
	narrow := *t
	narrow.Read = func(text string) schema.Reading {
		r := t.Read(text)
		if r.Want == "" && !holds(r.Text) {
			r.Want, r.Tolerated = fmt.Sprintf("be %s, or servers of a later release refuse it with %q", allowed, phrase), true
		}
		return r
	}
	return &narrow
}

// softPriority warns of a priority that a schema type allows above 255.
func softPriority(t *schema.Type) *schema.Type {
	return narrowed(t, unsignedByte.Range, priorityOutOfRange, func(text string) bool { return unsignedByte.Read(text).Want == "" })
}

// standardPQI is the standardised PC5 5QI values.
var standardPQI = &schema.Type{Format: mo.Int, Range: standardPQIs, Read: func(text string) schema.Reading {
	r := unsignedShort.Read(text)
	if !isStandardPQI(r.Text) {
		return schema.Refuse("be " + standardPQIs)
	}
	return r
}}

const standardPQIs = "21 to 26, 55 to 61 or 90 to 93"

func isStandardPQI(text string) bool {
	n, _ := strconv.Atoi(text)
	return (n >= 21 && n <= 26) || (n >= 55 && n <= 61) || (n >= 90 && n <= 93)
}
