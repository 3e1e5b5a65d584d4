package catalog

import (
	"encoding/json"
	"sync"

	"mcprov/internal/dmnames"
	"mcprov/internal/mcs"
	"mcprov/internal/store"
)

// maxRenderedProfiles bounds the MOs that are kept of profiles which only radios' own values name.
const maxRenderedProfiles = 1024

// renderedProfiles has the MOs of such profiles. There may be one for each radio, and
// most are fetched only as XML, so each is rendered from its copy when it is first asked for.
type renderedProfiles struct {
	names dmnames.Names

	mu      sync.Mutex
	objects map[store.Hash]*object
}

// served returns what is recorded of a profile. Only node names make it render one.
func (p *renderedProfiles) served(profile *Document) *store.Served {
	if len(p.names[profile.Key.Kind]) > 0 {
		if o := p.get(profile); o != nil {
			return o.renamed(profile.served)
		}
	}
	return profile.served
}

func (p *renderedProfiles) get(profile *Document) *object {
	p.mu.Lock()
	known := p.objects[profile.Tree]
	p.mu.Unlock()
	if known != nil {
		return known
	}
	tree := mcs.Read(profile.Copy, mcs.Options{Kind: profile.Key.Kind}).Tree
	data, err := json.Marshal(tree)
	if tree == nil || err != nil {
		return nil
	}
	rendered := newObject(tree, data, p.names[profile.Key.Kind])
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.objects == nil || len(p.objects) == maxRenderedProfiles {
		p.objects = map[store.Hash]*object{}
	}
	p.objects[profile.Tree] = rendered
	return rendered
}
