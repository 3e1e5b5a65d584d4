package catalog

import (
	"context"
	"errors"
	"fmt"

	"mcprov/internal/dmnames"
	"mcprov/internal/mcs"
	"mcprov/internal/store"
	"mcprov/mo"
)

// The rules of --dm-names belong to a node, not to the configuration. So that any
// node can later tell which tree a device was sent, the store keeps each kind's
// rules by their hash, beside the trees, and Served.Names points at them.

func namesHash(rules dmnames.Rules) store.Hash { return store.HashOf([]byte(rules.String())) }

// Names returns this node's rules for a kind.
func (c *Catalog) Names(kind mcs.Kind) dmnames.Rules { return c.names[kind] }

// UnstoredNames returns this node's rules that the store lacks, as Trees of a change.
func (c *Catalog) UnstoredNames(ctx context.Context) (map[store.Hash][]byte, error) {
	unstored := map[store.Hash][]byte{}
	for _, rules := range c.names {
		_, err := c.store.Tree(ctx, namesHash(rules))
		if errors.Is(err, store.ErrNotFound) {
			unstored[namesHash(rules)] = []byte(rules.String())
		} else if err != nil {
			return nil, err
		}
	}
	return unstored, nil
}

// Tree returns the MO that was served, with some own leaves, under the names that it
// was sent with, or nil for nil. It must not be modified.
func (c *Catalog) Tree(ctx context.Context, served *store.Served, own ...mo.Leaf) (*mo.Tree, error) {
	if served == nil {
		return nil, nil
	}
	if prepared := c.Current().objects[served.Tree]; prepared != nil && prepared.names == served.Names && len(own) == 0 {
		return prepared.sent, nil
	}
	ours, err := c.OurTree(ctx, served, own...)
	if err != nil || served.Names == (store.Hash{}) {
		return ours, err
	}
	text, err := c.store.Tree(ctx, served.Names)
	if errors.Is(err, store.ErrNotFound) {
		// A restore took the rules of a node that has not started since. No node's place is known.
		return mo.New(ours.Name, ours.Type), nil
	}
	if err != nil {
		return nil, err
	}
	rules, err := dmnames.Restore(string(text))
	if err != nil {
		return nil, fmt.Errorf("reading the node names that %s was sent with: %w", served.Key, err)
	}
	sent, _ := rules.Tree(ours) // a leaf that collides was not sent either
	return sent, nil
}

// NameCollision says which document has a leaf that this node's rules leave no
// place for, unless it had in an earlier snapshot, which may be nil.
func (sn *Snapshot) NameCollision(earlier *Snapshot) error {
	for doc := range sn.deliverable() {
		known := earlier != nil && earlier.objects[doc.Tree] != nil
		if o := sn.objects[doc.Tree]; o != nil && o.collision != nil && !known {
			return fmt.Errorf("%s: %w", sn.Label(doc.Key), o.collision)
		}
	}
	return nil
}

// OurTrees returns, under our names, each MO of a kind that some device of a
// domain can get; of any domain for "". They must not be modified.
func (sn *Snapshot) OurTrees(kind mcs.Kind, domain string) []*mo.Tree {
	var trees []*mo.Tree
	for doc := range sn.deliverable() {
		if kind.HasMO() && doc.Key.Kind == kind && (domain == "" || doc.Key.Domain == domain) {
			trees = append(trees, sn.objects[doc.Tree].tree)
		}
	}
	return trees
}
