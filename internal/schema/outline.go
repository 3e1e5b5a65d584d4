package schema

import (
	"mcprov/internal/xmldoc"
	"mcprov/mo"
)

// Item is an element or an attribute of the device's copy.
type Item struct {
	// Path leads from the root, whose own is empty, by local names: name/@xml:lang.
	// The second and later siblings of one name are numbered: rule, rule[2].
	Path   string
	Parent string // the Path of the element that holds it
	Leaf   string // the path of the leaf that has its value from it, or ""
	Space  string
	Text   string // as in the copy
	Row    *Row   // nil if the table does not describe it
	Line   int
	IsAttr bool
	Secret bool
	// IsValue is false of an element that only holds other items.
	IsValue bool
}

// Outline lists what the copy of a checked document holds, in document order
// from the root. It renders the MO anew, if withMO, to tell which item gives
// each leaf. It returns nil if the paths would exceed the bound on an MO's.
func (t *Table) Outline(root *Node, withMO bool) []Item {
	o := &outliner{leaves: map[*Node]string{}}
	if withMO {
		r := newRenderer(&mo.Tree{})
		r.sources = map[string]*Node{}
		r.document(t, root)
		for n, leaves := range r.leavesByNode(root) {
			o.leaves[n] = leaves[0]
		}
	}
	o.add(root, "", "")
	if o.pathBytes > maxPathBytes {
		return nil
	}
	return o.items
}

type outliner struct {
	leaves    map[*Node]string
	items     []Item
	pathBytes int
}

func (o *outliner) add(n *Node, parent, path string) {
	o.pathBytes += len(path)
	at := len(o.items)
	o.items = append(o.items, Item{
		Path: path, Parent: parent, Leaf: o.leaves[n], Space: n.Space, Text: n.Text, Line: n.Line, IsAttr: n.isAttr, Secret: n.Secret,
		Row: n.Row,
	})
	o.addAll(n.Attrs, path)
	o.addAll(n.Children, path)

	holdsNothing := len(o.items) == at+1
	typed := n.Row != nil && n.Row.Type != nil
	o.items[at].IsValue = n.Parent != nil && (holdsNothing || typed || n.Text != "" || o.leaves[n] != "")
}

func (o *outliner) addAll(siblings []*Node, parent string) {
	counts := map[string]int{}
	for _, n := range siblings {
		if n.Dropped || o.pathBytes > maxPathBytes {
			continue
		}
		step := n.step()
		counts[step]++
		o.add(n, parent, JoinPath(parent, numberedStep(step, counts[step])))
	}
}

func (n *Node) step() string {
	switch {
	case !n.isAttr:
		return n.Name
	case n.Space == xmldoc.XMLNamespace:
		return "@xml:" + n.Name
	}
	return "@" + n.Name
}

// JoinPath returns the path of a step below an item's Path.
func JoinPath(path, step string) string {
	if path == "" {
		return step
	}
	return path + "/" + step
}
