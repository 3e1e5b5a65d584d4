package provision

import (
	"strings"

	"mcprov/internal/catalog"
	"mcprov/internal/store"
)

// Condition makes a write depend on the state of its document (RFC 9110 13.1).
// The zero Condition always holds.
type Condition struct {
	IfMatch     string `json:"if_match,omitempty"`
	IfNoneMatch string `json:"if_none_match,omitempty"`
	// IfRevision, unless 0, is the revision that the writer started from.
	IfRevision int `json:"if_revision,omitempty"`
}

// check tests the condition against a document, which is nil if there is none.
func (c Condition) check(key store.Key, doc *catalog.Document) error {
	switch {
	case doc == nil && (c.IfMatch != "" || c.IfRevision != 0):
		return Refuse(CodePrecondition, "%s does not exist, so it cannot be the revision that you started from", key)
	case doc == nil:
		return nil
	case c.IfMatch != "" && !TagListed(c.IfMatch, doc.ETag(), false), c.IfRevision != 0 && c.IfRevision != doc.Number:
		return Refuse(CodePrecondition, "%s has changed since you read it: %s saved revision %d; fetch that and make your change again", key, doc.Actor, doc.Number)
	case TagListed(c.IfNoneMatch, doc.ETag(), true):
		return Refuse(CodePrecondition, "%s already exists, at revision %d; choose another name, or edit that one", key, doc.Number)
	}
	return nil
}

// TagListed reports whether an If-Match or If-None-Match header names an entity
// tag. If-None-Match compares weakly (RFC 9110 8.8.3.2).
func TagListed(header, tag string, weakly bool) bool {
	for header != "" {
		var item string
		item, header, _ = strings.Cut(header, ",")
		item = strings.TrimSpace(item)
		if weakly {
			item = strings.TrimPrefix(item, "W/")
		}
		if item == "*" || item == tag {
			return true
		}
	}
	return false
}
