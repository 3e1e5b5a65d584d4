package mcs

import (
	"bytes"
	"cmp"
	"slices"
	"strings"

	"mcprov/internal/schema"
	"mcprov/mo"
)

// ValueChange is one value that differs between two documents.
type ValueChange struct {
	mo.Change
	// XMLOnly marks a change that no leaf of the MO shows. Path is then an XML path below the root.
	XMLOnly bool `json:"xml_only,omitempty"`
}

// Changes lists the values that differ between two documents, with secrets
// masked: first the leaves of their Trees, as mo.Diff orders them, then what
// only their Copies show. A nil document is no document. Claims are left out.
//
// If the copies differ, the list is never empty. What is no value has these paths:
//
//	PATH/*       the children of PATH are in another order; Old and New name those that moved
//	PATH/@*      likewise its attributes
//	PATH/@xmlns  PATH is in another namespace
//	.            anything else, such as text that moved between the children of an extension
func Changes(before, after *Document) []ValueChange {
	before, after = cmp.Or(before, &Document{}), cmp.Or(after, &Document{})
	leaves := mo.Diff(before.Tree, after.Tree)
	var changes []ValueChange
	for _, c := range leaves {
		c.Old, c.New = MaskValue(c.Path, c.Old), MaskValue(c.Path, c.New)
		changes = append(changes, ValueChange{Change: c})
	}
	if bytes.Equal(before.Copy, after.Copy) {
		return changes
	}

	old, oldErr := indexCopy(before)
	current, currentErr := indexCopy(after)
	compared := oldErr == nil && currentErr == nil
	if compared {
		changes = slices.Concat(changes, valueChanges(old, current, leaves), namespaceChanges(old, current), orderChanges(old, current))
	}
	if !compared || len(changes) == 0 {
		changes = append(changes, xmlChange(".", mo.Changed, "", ""))
	}
	return changes
}

func xmlChange(path string, op mo.Op, old, current string) ValueChange {
	return ValueChange{Change: mo.Change{Path: path, Op: op, Old: old, New: current, Format: mo.Chr}, XMLOnly: true}
}

// copyIndex is the outline of a device's copy.
type copyIndex struct {
	items  []schema.Item
	byPath map[string]*schema.Item
}

// indexCopy reads the copy and not the master, which may have thousands of claims.
func indexCopy(d *Document) (copyIndex, error) {
	if len(d.Copy) == 0 {
		return copyIndex{}, nil
	}
	items, err := outline(d.Copy, d.Kind)
	index := copyIndex{items: items, byPath: make(map[string]*schema.Item, len(items))}
	for i := range items {
		index.byPath[items[i].Path] = &items[i]
	}
	return index, err
}

// valueChanges lists the values that differ, but for those that the changed leaves show.
func valueChanges(before, after copyIndex, leaves []mo.Change) []ValueChange {
	shown := changedLeaves{byPath: make(map[string]mo.Change, len(leaves)), taken: map[string]bool{}}
	for _, c := range leaves {
		shown.byPath[c.Path] = c
	}
	var changes []ValueChange
	for i := range before.items {
		old := &before.items[i]
		_, leafChanged := shown.byPath[old.Leaf]
		if old.IsValue && after.byPath[old.Path] == nil && !leafChanged {
			changes = append(changes, xmlChange(old.Path, mo.Removed, masked(old), ""))
		}
	}
	for i := range after.items {
		current := &after.items[i]
		old := before.byPath[current.Path]
		var change ValueChange
		switch {
		case old == nil && current.IsValue:
			change = xmlChange(current.Path, mo.Added, "", masked(current))
		case old != nil && old.Text != current.Text:
			change = xmlChange(current.Path, mo.Changed, masked(old), masked(current))
		default:
			continue
		}
		if leaf, ok := shown.leafFor(old, current); ok {
			shown.taken[leaf] = true
		} else {
			changes = append(changes, change)
		}
	}
	return changes
}

// changedLeaves pairs the leaves that changed with the items that did. A leaf
// stands for one item, so of two rules that change alike, the second is listed.
type changedLeaves struct {
	byPath map[string]mo.Change
	taken  map[string]bool
}

// leafFor returns the leaf that shows an item's change; old is nil for a new item.
// An item may give its leaf in one state only, as a permission does that comes
// to prevail; the leaf must then have its other text too.
func (l changedLeaves) leafFor(old, current *schema.Item) (path string, ok bool) {
	currentLeaf, givesNow := l.byPath[current.Leaf]
	if old == nil {
		return current.Leaf, givesNow && !l.taken[current.Leaf]
	}
	oldLeaf, gaveBefore := l.byPath[old.Leaf]
	switch {
	case gaveBefore && givesNow:
		return current.Leaf, true
	case gaveBefore:
		return old.Leaf, current.Text == oldLeaf.New && !l.taken[old.Leaf]
	case givesNow:
		return current.Leaf, old.Text == currentLeaf.Old && !l.taken[current.Leaf]
	}
	return "", false
}

func masked(item *schema.Item) string { return maskValue(item.Text, item.Secret) }

// namespaceChanges lists the items that are in another namespace, unless they went there with their parent.
func namespaceChanges(before, after copyIndex) []ValueChange {
	var changes []ValueChange
	for _, current := range after.items {
		old := before.byPath[current.Path]
		if old == nil || old.Space == current.Space {
			continue
		}
		withParent := current.Path != "" && before.byPath[old.Parent].Space == old.Space && after.byPath[current.Parent].Space == current.Space
		if !withParent {
			path := schema.JoinPath(current.Path, "@xmlns")
			changes = append(changes, xmlChange(path, mo.Changed, maskValue(old.Space, false), maskValue(current.Space, false)))
		}
	}
	return changes
}

// orderChanges lists the elements whose children or attributes stand in another order.
func orderChanges(before, after copyIndex) []ValueChange {
	oldOrders, _ := before.sharedSiblings(after)
	currentOrders, paths := after.sharedSiblings(before)
	var changes []ValueChange
	for _, path := range paths {
		old, current := oldOrders[path], currentOrders[path]
		first, end := 0, len(old)
		for first < end && old[first] == current[first] {
			first++
		}
		for first < end && old[end-1] == current[end-1] {
			end--
		}
		if first < end {
			changes = append(changes, xmlChange(path, mo.Changed, strings.Join(old[first:end], " "), strings.Join(current[first:end], " ")))
		}
	}
	return changes
}

// sharedSiblings returns the last steps of the items that both copies have,
// under PATH/* or PATH/@*, and those paths in document order.
func (c copyIndex) sharedSiblings(other copyIndex) (steps map[string][]string, paths []string) {
	steps = map[string][]string{}
	for _, item := range c.items {
		if item.Path == "" || other.byPath[item.Path] == nil {
			continue
		}
		wildcard := "*"
		if item.IsAttr {
			wildcard = "@*"
		}
		path := schema.JoinPath(item.Parent, wildcard)
		if steps[path] == nil {
			paths = append(paths, path)
		}
		steps[path] = append(steps[path], item.Path[strings.LastIndexByte(item.Path, '/')+1:])
	}
	return steps, paths
}
