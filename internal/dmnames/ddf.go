package dmnames

import (
	"cmp"
	"slices"
	"strings"

	"mcprov/mo"
)

// DDF returns the description of a kind under their names. It does not modify ours.
func (rules Rules) DDF(ours *mo.DDF) *mo.DDF {
	if len(rules) == 0 {
		return ours
	}
	root := *ours.Nodes[0]
	root.Children = nil
	hadChildren := map[*mo.DDFNode]bool{}
	walk(nil, ours.Nodes[0].Children, func(path []string, n *mo.DDFNode) {
		theirs, _ := rules.rename(path)
		placed := place(&root, theirs, n.Format)
		if hadChildren[placed] { // a rule has taken out a level, and this is the parent's node
			return
		}
		name, children := placed.Name, placed.Children
		oldParent, _ := rules.rename(path[:len(path)-1])
		occurrence := placed.Occurrence // in another place it may be absent
		if slices.Equal(oldParent, theirs[:len(theirs)-1]) {
			occurrence = n.Occurrence
		}
		*placed = *n
		placed.Name, placed.Children, placed.Occurrence = name, children, occurrence
		hadChildren[placed] = len(n.Children) > 0
	})
	dropEmptied(&root, hadChildren)
	return &mo.DDF{Nodes: []*mo.DDFNode{&root}}
}

// walk visits the nodes and all below them, parents first.
func walk(parent []string, nodes []*mo.DDFNode, visit func(path []string, n *mo.DDFNode)) {
	for _, n := range nodes {
		path := append(slices.Clip(parent), cmp.Or(n.Name, anyEntry))
		visit(path, n)
		walk(path, n.Children, visit)
	}
}

// place returns the node of a format at a path, and creates what is missing as optional.
func place(parent *mo.DDFNode, path []string, format mo.Format) *mo.DDFNode {
	for i, name := range path {
		want := &mo.DDFNode{
			Name: strings.TrimPrefix(name, anyEntry), Format: mo.Interior, Occurrence: mo.ZeroOrOne,
			Access: mo.AccessAdd | mo.AccessDelete | mo.AccessGet,
		}
		if name == anyEntry {
			want.Occurrence = mo.ZeroOrMore
		}
		if i == len(path)-1 {
			want.Format = format
		}
		at := slices.IndexFunc(parent.Children, func(n *mo.DDFNode) bool { return n.Name == want.Name && n.Format == want.Format })
		if at < 0 {
			at = len(parent.Children)
			parent.Children = append(parent.Children, want)
		}
		parent = parent.Children[at]
	}
	return parent
}

// dropEmptied removes the nodes whose children have all gone elsewhere.
func dropEmptied(parent *mo.DDFNode, hadChildren map[*mo.DDFNode]bool) {
	for _, n := range parent.Children {
		dropEmptied(n, hadChildren)
	}
	parent.Children = slices.DeleteFunc(parent.Children, func(n *mo.DDFNode) bool { return hadChildren[n] && len(n.Children) == 0 })
}
