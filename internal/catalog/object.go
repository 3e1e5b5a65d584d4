package catalog

import (
	"context"
	"encoding/json"
	"fmt"
	"iter"
	"slices"

	"mcprov/internal/mcs"
	"mcprov/internal/store"
	"mcprov/internal/wbxml"
	"mcprov/mo"
)

// object is a managed object in each form that devices ask for.
type object struct {
	tree              *mo.Tree
	tnds, json, wbxml Body
}

func newBody(data []byte, mediaType string) Body {
	return Body{Bytes: data, MediaType: mediaType, ETag: quoted(store.HashOf(data))}
}

// prepareObjects gives a new snapshot the MO of each document that a device can
// get. uncommitted has the trees that are not yet in the store.
func (c *Catalog) prepareObjects(ctx context.Context, sn *Snapshot, uncommitted map[store.Hash][]byte) error {
	objects := make(map[store.Hash]*object, len(sn.objects))
	for doc := range sn.deliverable() {
		if !doc.Key.Kind.HasMO() || objects[doc.Tree] != nil {
			continue
		}
		if prepared := sn.objects[doc.Tree]; prepared != nil {
			objects[doc.Tree] = prepared
			continue
		}
		tree, data, err := c.readTree(ctx, doc.served, uncommitted)
		if err != nil {
			return err
		}
		objects[doc.Tree] = &object{
			tree:  tree,
			json:  newBody(data, MediaJSON),
			tnds:  newBody(tree.TNDS(), MediaTNDS),
			wbxml: newBody(wbxml.TNDS(tree), MediaWBXML),
		}
	}
	sn.objects = objects
	return nil
}

// deliverable returns the templates, service configurations and default profiles,
// some more than once. Other profiles reach no device as an MO, and there may be very many.
func (sn *Snapshot) deliverable() iter.Seq[*Document] {
	return func(yield func(*Document) bool) {
		for doc := range sn.OfKinds(slices.Concat(mcs.UEKinds, mcs.ServiceKinds)...) {
			if !yield(doc) {
				return
			}
			for _, kind := range mcs.ProfileKinds {
				if profile := sn.DefaultProfile(kind, doc); profile != nil && !yield(profile) {
					return
				}
			}
		}
	}
}

// Tree returns the MO that was served, or nil for nil. It must not be modified.
func (c *Catalog) Tree(ctx context.Context, served *store.Served) (*mo.Tree, error) {
	if served == nil {
		return nil, nil
	}
	if prepared := c.Current().objects[served.Tree]; prepared != nil {
		return prepared.tree, nil
	}
	tree, _, err := c.readTree(ctx, served, nil)
	return tree, err
}

// readTree returns a tree and its JSON.
func (c *Catalog) readTree(ctx context.Context, served *store.Served, uncommitted map[store.Hash][]byte) (*mo.Tree, []byte, error) {
	data, ok := uncommitted[served.Tree]
	var err error
	if !ok {
		data, err = c.store.Tree(ctx, served.Tree)
	}
	tree := &mo.Tree{}
	if err == nil {
		err = json.Unmarshal(data, tree)
	}
	if err != nil {
		return nil, nil, fmt.Errorf("reading the managed object of %s, revision %d: %w", served.Key, served.Revision, err)
	}
	tree.Name = served.Key.Kind.String()
	return tree, data, nil
}
