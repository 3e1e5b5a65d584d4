package catalog

import (
	"context"
	"encoding/json"
	"fmt"
	"iter"
	"slices"

	"go.uber.org/zap"

	"mcprov/internal/dmnames"
	"mcprov/internal/mcs"
	"mcprov/internal/overlay"
	"mcprov/internal/store"
	"mcprov/internal/wbxml"
	"mcprov/mo"
)

// object is a managed object in each form that devices ask for.
type object struct {
	// tree has our names, as json does. sent has this node's, as tnds and wbxml do.
	tree, sent        *mo.Tree
	tnds, json, wbxml Body
	rules             dmnames.Rules

	// The rest is set only if sent is not tree.
	names     store.Hash
	collision error // of the leaves that sent lacks
	// served has what is recorded for each document of the snapshot that has this object.
	served map[*Document]*store.Served
}

// newObject prepares a tree, whose JSON form is data.
func newObject(tree *mo.Tree, data []byte, rules dmnames.Rules) *object {
	o := &object{tree: tree, rules: rules}
	o.sent, o.collision = rules.Tree(tree)
	if o.sent != tree {
		o.names, o.served = namesHash(rules), map[*Document]*store.Served{}
	}
	o.json = newBody(data, MediaJSON)
	o.tnds = newBody(o.encode(tree, overlay.TNDS), MediaTNDS)
	o.wbxml = newBody(o.encode(tree, overlay.WBXML), MediaWBXML)
	return o
}

// renamed returns what is recorded of a document that is sent as this object.
func (o *object) renamed(served *store.Served) *store.Served {
	withNames := *served
	withNames.Names = o.names
	return &withNames
}

// encode returns the object's tree, or one that differs from it in values, in a form.
func (o *object) encode(tree *mo.Tree, form overlay.Form) []byte {
	if form == overlay.JSON {
		data, _ := json.Marshal(tree) // a tree holds only text
		return data
	}
	sent, _ := o.rules.Tree(tree) // o.collision has the error
	if form == overlay.WBXML {
		return wbxml.TNDS(sent)
	}
	return sent.TNDS()
}

func (o *object) body(form overlay.Form) Body {
	switch form {
	case overlay.TNDS:
		return o.tnds
	case overlay.WBXML:
		return o.wbxml
	}
	return o.json
}

// overlay makes a template, whose MO this is, ready for own values.
func (o *object) overlay(template *Document) *overlay.Template {
	plain := func(form overlay.Form) []byte {
		if form == overlay.Copy {
			return template.Copy
		}
		return o.body(form).Bytes
	}
	return overlay.New(template.Key.Kind, o.tree, plain, o.encode)
}

func newBody(data []byte, mediaType string) Body {
	return Body{Bytes: data, MediaType: mediaType, ETag: quoted(store.HashOf(data))}
}

// prepareObjects gives a new snapshot the MO of each document that a device can
// get. uncommitted has the trees that are not yet in the store.
func (c *Catalog) prepareObjects(ctx context.Context, sn *Snapshot, uncommitted map[store.Hash][]byte) error {
	objects := make(map[store.Hash]*object, len(sn.objects))
	for doc := range sn.deliverable() {
		if !doc.Key.Kind.HasMO() {
			continue
		}
		if objects[doc.Tree] == nil {
			o, err := c.prepareObject(ctx, sn, doc, uncommitted)
			if err != nil {
				return err
			}
			objects[doc.Tree] = o
		}
		if o := objects[doc.Tree]; o.sent != o.tree {
			o.served[doc] = o.renamed(doc.served)
		}
	}
	sn.objects = objects
	return nil
}

// prepareObject returns a document's object, with nothing in served.
func (c *Catalog) prepareObject(ctx context.Context, sn *Snapshot, doc *Document, uncommitted map[store.Hash][]byte) (*object, error) {
	if prepared := sn.objects[doc.Tree]; prepared != nil {
		if prepared.sent == prepared.tree {
			return prepared, nil
		}
		o := *prepared
		o.served = map[*Document]*store.Served{}
		return &o, nil
	}
	tree, data, err := c.readTree(ctx, doc.served, uncommitted)
	if err != nil {
		return nil, err
	}
	o := newObject(tree, data, c.Names(doc.Key.Kind))
	if o.collision != nil {
		c.log.Warn("the node names leave no place for a value, so DM and TNDS would lack it", zap.String("document", sn.Label(doc.Key)), zap.Error(o.collision))
	}
	return o, nil
}

// deliverable returns the templates, service configurations and default profiles,
// some more than once. Other profiles reach no device as an MO, and there may be very many.
func (sn *Snapshot) deliverable() iter.Seq[*Document] {
	return func(yield func(*Document) bool) {
		for doc := range sn.BothSides(slices.Concat(mcs.UEKinds, mcs.ServiceKinds)...) {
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

// OurTree is Tree under our names.
func (c *Catalog) OurTree(ctx context.Context, served *store.Served, own ...mo.Leaf) (*mo.Tree, error) {
	if served == nil {
		return nil, nil
	}
	if prepared := c.Current().objects[served.Tree]; prepared != nil {
		return withLeaves(prepared.tree, own)
	}
	tree, _, err := c.readTree(ctx, served, nil)
	if err != nil {
		return nil, err
	}
	return withLeaves(tree, own)
}

func withLeaves(tree *mo.Tree, leaves []mo.Leaf) (*mo.Tree, error) {
	if len(leaves) == 0 {
		return tree, nil
	}
	tree = tree.Clone()
	for _, leaf := range leaves {
		if err := tree.Set(leaf.Path, leaf.Format, leaf.Value); err != nil {
			return nil, fmt.Errorf("laying a radio's own value over %s: %w", tree.Name, err)
		}
	}
	return tree, nil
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
