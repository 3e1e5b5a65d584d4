package mcs

import (
	"bytes"
	"html"
)

// UserAlias returns the first alias in a profile's copy, or "". A copy has one spelling for it, so a list need not parse each.
func UserAlias(copy []byte) string {
	_, rest, _ := bytes.Cut(copy, []byte("<alias-entry"))
	_, rest, _ = bytes.Cut(rest, []byte(">"))
	text, rest, _ := bytes.Cut(rest, []byte("<"))
	if !bytes.HasPrefix(rest, []byte("/alias-entry>")) {
		return ""
	}
	return maskValue(html.UnescapeString(string(text)), false)
}
