package mcs

import (
	"fmt"
	"strconv"

	"mcprov/internal/schema"
	"mcprov/mo"
)

// Validation constraints that later releases added. A breach that the schema
// allows was accepted before, so it is a warning that quotes the phrase.

const priorityOutOfRange = "Priority value out of range"

var (
	discoveryGroupID = octets(3, "Invalid Discovery Group ID")
	userInfoID       = octets(6, "Invalid User Info ID")
	softPQI          = narrowed(unsignedShort, laterRule(standardPQIs, outOfRange), isStandardPQI)
)

// laterRule completes "it should …".
func laterRule(allowed, phrase string) string {
	return fmt.Sprintf("be %s, or servers of a later release refuse it with %q", allowed, phrase)
}

func octets(n int, phrase string) *schema.Type {
	return narrowed(hexBinary, laterRule(fmt.Sprintf("%d hex digits", 2*n), phrase), func(text string) bool { return len(text) == 2*n })
}

// softPriority warns of a priority that a schema type allows above 255.
func softPriority(t *schema.Type) *schema.Type {
	return narrowed(t, laterRule(unsignedByte.Range, priorityOutOfRange), within(unsignedByte))
}

// bytePriority is for a priority that its schema limits to 255 too. In an extension, the message alone has the phrase.
var bytePriority = &schema.Type{Format: mo.Int, Range: unsignedByte.Range, Read: func(text string) schema.Reading {
	r := unsignedByte.Read(text)
	if r.Leaf == "" && anyCount.Read(text).Leaf != "" {
		r.Want, r.Phrase = laterRule(unsignedByte.Range, priorityOutOfRange), priorityOutOfRange
	}
	return r
}}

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
