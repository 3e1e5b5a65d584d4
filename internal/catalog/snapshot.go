package catalog

import (
	"iter"
	"maps"
	"slices"
	"sync"
	"time"

	"mcprov/internal/match"
	"mcprov/internal/mcs"
	"mcprov/internal/sorted"
	"mcprov/internal/store"
)

// Snapshot is the configuration at one version. It never changes, and the next
// one shares all that a change did not touch.
type Snapshot struct {
	Version uint64
	// Epoch counts the times that this node has loaded the whole store. After a
	// restore the same version and revision numbers stand for other content, so
	// whatever is remembered by number is remembered by Epoch too.
	Epoch         uint64
	RenderVersion int
	ServerKey     []byte
	LostAt        int64 // see store.Change
	// Domains are those served, in the order given.
	Domains []string
	Claims  *match.Index

	documents sorted.Set[documentEntry]
	defaults  map[slot]*Document
	// objects has the prepared MO of each document that some device can get.
	objects map[store.Hash]*object
	// nothing has what is recorded where a domain has no document for a device.
	nothing map[slot]*store.Served

	rollouts    rolloutIndex
	radios      radioIndex
	ownProfiles *renderedProfiles
	// namedByRadio remembers what RadioNames has said of this snapshot's profiles.
	namedByRadio *sync.Map

	tokens      map[string]store.Token
	tokenHashes map[[32]byte]string
	tokenLogins map[string][]string // tokens' names, by their other Digest user names
	signIns     sorted.Set[store.SignIn]
	dmAccounts  sorted.Set[dmAccountEntry]

	// trail has the changes that led here. It is set as the snapshot is published.
	trail trail
	// restored is the store's Identity.Restored when it was loaded.
	restored time.Time
}

// slot is one kind within one domain.
type slot struct {
	kind   mcs.Kind
	domain string
}

type documentEntry struct {
	key store.Key
	doc *Document
}

func (e documentEntry) Compare(o documentEntry) int { return e.key.Compare(o.key) }

func emptySnapshot(domains []string, epoch uint64) *Snapshot {
	sn := &Snapshot{Epoch: epoch, Domains: domains, Claims: &match.Index{}, nothing: map[slot]*store.Served{}}
	for _, domain := range domains {
		for _, kind := range mcs.Kinds {
			sn.nothing[slot{kind, domain}] = store.Nothing(kind, domain)
		}
	}
	return sn
}

// with returns the snapshot after a change, without the MOs of its new documents.
func (sn *Snapshot) with(c *store.Change) *Snapshot {
	next := sn.WithDocuments(c)
	next.Version = c.Version
	next.Claims = sn.Claims.With(c.Claims)
	if c.ServerKey != nil {
		next.ServerKey = c.ServerKey
	}
	if c.RenderVersion != 0 {
		next.RenderVersion = c.RenderVersion
	}
	if c.LostAt != 0 {
		next.LostAt = c.LostAt
	}
	next.changeRollouts(c)
	next.changeRadios(c)
	next.namedByRadio = &sync.Map{}
	next.changeTokens(c)
	next.changeSignIns(c)
	next.changeDMAccounts(c)
	return next
}

// WithDocuments returns a snapshot that has a change's documents and none of its
// other parts. It is for checking that change, and cannot be served from.
func (sn *Snapshot) WithDocuments(c *store.Change) *Snapshot {
	next := *sn
	if len(c.Documents)+len(c.Removed) == 0 {
		return &next
	}
	var put, remove []documentEntry
	for _, r := range c.Documents {
		put = append(put, documentEntry{r.Key, newDocument(r)})
	}
	for _, key := range c.Removed {
		remove = append(remove, documentEntry{key: key})
	}
	next.replaceDocuments(put, remove)
	return &next
}

func (sn *Snapshot) replaceDocuments(put, remove []documentEntry) {
	sn.documents = sn.documents.With(sorted.Order(put), sorted.Order(remove))
	sn.defaults = map[slot]*Document{}
	for doc := range sn.OfKinds(mcs.UEKinds...) {
		if doc.Default {
			sn.defaults[slot{doc.Key.Kind, doc.Key.Domain}] = doc
		}
	}
}

// WithClaims returns a snapshot whose claims are changed. It is for checking that change.
func (sn *Snapshot) WithClaims(changes []store.ClaimChange) *Snapshot {
	next := *sn
	next.Claims = sn.Claims.With(changes)
	return &next
}

// Document returns a current document, or nil.
func (sn *Snapshot) Document(key store.Key) *Document {
	e, _ := sn.documents.Get(documentEntry{key: key})
	return e.doc
}

// DocumentCount returns the number of current documents.
func (sn *Snapshot) DocumentCount() int { return sn.documents.Len() }

// Default returns a domain's default template of a kind, or nil.
func (sn *Snapshot) Default(kind mcs.Kind, domain string) *Document {
	return sn.defaults[slot{kind, domain}]
}

// ServiceConfig returns a domain's service configuration of a kind, or nil.
func (sn *Snapshot) ServiceConfig(kind mcs.Kind, domain string) *Document {
	return sn.Document(store.Key{Kind: kind, Domain: domain, Name: kind.DocumentName(0)})
}

// From returns the current documents of one kind, in order, from a key of that kind on.
func (sn *Snapshot) From(first store.Key) iter.Seq[*Document] {
	return func(yield func(*Document) bool) {
		for e := range sn.documents.From(documentEntry{key: first}) {
			if e.key.Kind != first.Kind || !yield(e.doc) {
				return
			}
		}
	}
}

// OfKinds returns the current documents of some kinds.
func (sn *Snapshot) OfKinds(kinds ...mcs.Kind) iter.Seq[*Document] {
	return func(yield func(*Document) bool) {
		for _, kind := range kinds {
			for doc := range sn.From(store.Key{Kind: kind}) {
				if !yield(doc) {
					return
				}
			}
		}
	}
}

// HasAny reports whether there is a current document of a kind.
func (sn *Snapshot) HasAny(kind mcs.Kind) bool {
	for range sn.OfKinds(kind) {
		return true
	}
	return false
}

// StoredDomains returns the domains that have a document.
func (sn *Snapshot) StoredDomains() []string {
	domains := map[string]bool{}
	for e := range sn.documents.All() {
		domains[e.key.Domain] = true
	}
	return slices.Sorted(maps.Keys(domains))
}

// Label names a document in a message or a file; with its domain if there are several.
func (sn *Snapshot) Label(key store.Key) string {
	if len(sn.Domains) == 1 && key.Domain == sn.Domains[0] {
		return key.String()
	}
	return key.Domain + "/" + key.String()
}
