package provision

import (
	"context"
	"iter"
	"maps"
	"slices"

	"mcprov/internal/match"
	"mcprov/internal/mcs"
	"mcprov/internal/sorted"
	"mcprov/internal/store"
)

// snapshot is the configuration at one version. It never changes once it is
// current; the next one shares all that a change did not touch.
type snapshot struct {
	version       uint64
	renderVersion int
	serverKey     []byte
	domains       []string

	documents sorted.Set[documentEntry]
	defaults  map[slot]*Document
	claims    *match.Index
	// objects has the prepared MO of each document that some device can get.
	objects map[store.Hash]*Object

	tokens      map[string]store.Token
	tokenHashes map[[32]byte]string
	dmAccounts  sorted.Set[dmAccountEntry]
}

// slot is the place of a domain's default template.
type slot struct {
	kind   mcs.Kind
	domain string
}

type documentEntry struct {
	key store.Key
	doc *Document
}

func (e documentEntry) Compare(o documentEntry) int { return e.key.Compare(o.key) }

type dmAccountEntry struct{ store.DMAccount }

func (e dmAccountEntry) Compare(o dmAccountEntry) int { return e.Device.Compare(o.Device) }

func newSnapshot(domains []string) *snapshot {
	return &snapshot{domains: domains, claims: &match.Index{}}
}

// advance returns the snapshot after a change, ready to serve from.
func (s *Service) advance(ctx context.Context, base *snapshot, c *store.Change) (*snapshot, error) {
	next := *base
	next.version = c.Version
	next.claims = base.claims.With(c.Claims)
	if c.ServerKey != nil {
		next.serverKey = c.ServerKey
	}
	if c.RenderVersion != 0 {
		next.renderVersion = c.RenderVersion
	}
	if len(c.Tokens)+len(c.RevokedTokens) > 0 {
		next.changeTokens(c)
	}
	accounts := make([]dmAccountEntry, len(c.DMAccounts))
	for i, account := range c.DMAccounts {
		accounts[i] = dmAccountEntry{account}
	}
	next.dmAccounts = base.dmAccounts.With(sorted.Order(accounts), nil)
	if len(c.Documents)+len(c.Removed) == 0 {
		return &next, nil
	}
	next.changeDocuments(c)
	return &next, s.prepareObjects(ctx, &next, c.Trees)
}

func (sn *snapshot) changeDocuments(c *store.Change) {
	var put, remove []documentEntry
	for _, r := range c.Documents {
		put = append(put, documentEntry{r.Key, newDocument(r)})
	}
	for _, key := range c.Removed {
		remove = append(remove, documentEntry{key: key})
	}
	sn.documents = sn.documents.With(sorted.Order(put), sorted.Order(remove))
	sn.defaults = map[slot]*Document{}
	for doc := range sn.ofKinds(mcs.UEKinds...) {
		if doc.Default {
			sn.defaults[slot{doc.Key.Kind, doc.Key.Domain}] = doc
		}
	}
}

func (sn *snapshot) changeTokens(c *store.Change) {
	tokens := map[string]store.Token{}
	maps.Copy(tokens, sn.tokens)
	for _, name := range c.RevokedTokens {
		delete(tokens, name)
	}
	for _, t := range c.Tokens {
		tokens[t.Name] = t
	}
	sn.tokens, sn.tokenHashes = tokens, make(map[[32]byte]string, len(tokens))
	for name, t := range tokens {
		sn.tokenHashes[t.Hash] = name
	}
}

// document returns a current document, or nil.
func (sn *snapshot) document(key store.Key) *Document {
	e, _ := sn.documents.Get(documentEntry{key: key})
	return e.doc
}

// ofKinds returns the current documents of some kinds.
func (sn *snapshot) ofKinds(kinds ...mcs.Kind) iter.Seq[*Document] {
	return func(yield func(*Document) bool) {
		for _, kind := range kinds {
			for e := range sn.documents.From(documentEntry{key: store.Key{Kind: kind}}) {
				if e.key.Kind != kind {
					break
				}
				if !yield(e.doc) {
					return
				}
			}
		}
	}
}

// profilesOf returns one user's profiles of a kind.
func (sn *snapshot) profilesOf(kind mcs.Kind, user string) []*Document {
	var docs []*Document
	c := sn.documents.Seek(documentEntry{key: store.Key{Kind: kind, User: user}})
	for e, ok := c.Next(); ok && e.key.Kind == kind && e.key.User == user; e, ok = c.Next() {
		docs = append(docs, e.doc)
	}
	return docs
}

// storedDomains returns the domains that have a document.
func (sn *snapshot) storedDomains() []string {
	domains := map[string]bool{}
	for e := range sn.documents.All() {
		domains[e.key.Domain] = true
	}
	return slices.Sorted(maps.Keys(domains))
}
