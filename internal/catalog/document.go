package catalog

import (
	"fmt"
	"sync/atomic"

	"mcprov/internal/overlay"
	"mcprov/internal/store"
)

// Document is a document's current revision, or one that a rollout tries, without its Text. It is shared:
// never modify one.
type Document struct {
	store.Revision
	served *store.Served
	// overlay is set for a template, once some radio has an own value of its kind.
	overlay atomic.Pointer[overlay.Template]
	copyTag string // the entity tag of Copy, quoted
}

func newDocument(r store.Revision) *Document {
	r.Text = nil
	served := &store.Served{Key: r.Key, Revision: r.Number, Tree: r.Tree, Copy: store.HashOf(r.Copy)}
	return &Document{Revision: r, served: served, copyTag: quoted(served.Copy)}
}

// ETag is the entity tag of the document's text, quoted; "" for a nil Document.
func (d *Document) ETag() string {
	if d == nil {
		return ""
	}
	return RevisionTag(d.Revision)
}

// RevisionTag is the entity tag of a revision's text, quoted.
func RevisionTag(r store.Revision) string {
	hash := r.TextHash
	if r.Secret {
		// Those who see the text masked could try guesses of the secret against its hash.
		hash = store.HashOf(fmt.Appendf(nil, "%s %d", r.Key, r.At.UnixMilli()))
	}
	return fmt.Sprintf(`"%d-%x"`, r.Number, hash[:8])
}

func quoted(hash store.Hash) string { return `"` + hash.String() + `"` }
