package schema

import (
	"slices"
	"strings"

	"mcprov/mo"
)

// Describe returns the DDF nodes below the root of an MO that any of the
// editions of a document may render. A node is required only if all require it.
// Where they disagree on a leaf's range or unit, the first edition speaks.
func Describe(editions ...*Table) []*mo.DDFNode {
	root := &mo.DDFNode{}
	required := map[*mo.DDFNode]int{}
	for _, t := range editions {
		for n := range t.describe(root) {
			required[n]++
		}
	}
	setOccurrences(root, func(n *mo.DDFNode) bool { return required[n] == len(editions) })
	return append(root.Children, &mo.DDFNode{
		Name: extNode, Format: mo.Interior, Occurrence: mo.ZeroOrOne, Access: interiorAccess,
		Description: "Extensions, each under the XML path of its parent",
	})
}

// describe adds the table's nodes to root, and returns those that are present whenever their parent is.
func (t *Table) describe(root *mo.DDFNode) map[*mo.DDFNode]bool {
	needed := map[*mo.DDFNode]bool{}
	var always []*mo.DDFNode
	origins := map[*mo.DDFNode][]bool{} // for each row that makes the node, whether it is optional
	t.Root.walk("/", false, func(row *Row, at string, optional bool) {
		nodes := ensure(root, strings.Split(at[1:], "/"))
		describe(nodes[len(nodes)-1], row)
		own := strings.Count(strings.TrimLeft(row.MO, "./"), "/") + 1
		// A row that leaves its parent's node says nothing of what must be where it goes.
		optional = optional || strings.HasPrefix(row.MO, "/") || strings.HasPrefix(row.MO, "..")
		for _, n := range nodes[len(nodes)-own:] {
			origins[n] = append(origins[n], optional)
			if !optional || row.Default != "" {
				needed[n] = true
			}
		}
		if own == len(nodes) && (!optional || row.Default != "") {
			always = append(always, nodes...)
		}
	})
	// One row may make a node without what another requires in it.
	for n, optional := range origins {
		if len(optional) > 1 && slices.Contains(optional, true) {
			for _, child := range n.Children {
				delete(needed, child)
			}
		}
	}
	for _, n := range always {
		needed[n] = true
	}
	return needed
}

// The server replaces an MO by adding and deleting nodes, and by replacing leaves.
const (
	interiorAccess = mo.AccessAdd | mo.AccessDelete | mo.AccessGet
	leafAccess     = interiorAccess | mo.AccessReplace
)

// ensure returns the nodes along a path, and creates those that are missing.
func ensure(parent *mo.DDFNode, names []string) []*mo.DDFNode {
	var nodes []*mo.DDFNode
	for _, name := range names {
		name = strings.TrimPrefix(name, listEntry)
		i := slices.IndexFunc(parent.Children, func(n *mo.DDFNode) bool { return n.Name == name })
		if i < 0 {
			i = len(parent.Children)
			parent.Children = append(parent.Children, &mo.DDFNode{Name: name, Format: mo.Interior, Access: interiorAccess})
		}
		parent = parent.Children[i]
		nodes = append(nodes, parent)
	}
	return nodes
}

func describe(n *mo.DDFNode, row *Row) {
	if n.Description != "" {
		return
	}
	n.Description = row.Help
	if row.Type == nil {
		return
	}
	n.Format, n.Access, n.Default = row.Type.Format, leafAccess, row.Default
	if values := strings.TrimSpace(row.Type.Range + " " + row.Type.Unit); values != "" {
		n.Description = strings.TrimSpace(row.Help + " (" + values + ")")
	}
}

func setOccurrences(parent *mo.DDFNode, required func(*mo.DDFNode) bool) {
	for _, n := range parent.Children {
		switch entry := n.Name == ""; {
		case entry && required(n):
			n.Occurrence = mo.OneOrMore
		case entry:
			n.Occurrence = mo.ZeroOrMore
		case required(n):
			n.Occurrence = mo.One
		default:
			n.Occurrence = mo.ZeroOrOne
		}
		setOccurrences(n, required)
	}
}
