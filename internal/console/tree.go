package console

import (
	"fmt"
	"strings"

	"mcprov/internal/provision"
	"mcprov/internal/schema"
	"mcprov/mo"
)

// maxOpenLeaves is the size of the largest branch that opens together with its parent.
const maxOpenLeaves = 8

// branch is a node of a managed object as the device page draws it.
type branch struct {
	Name     string
	Children []*branch
	// Leaves counts those at or below the node, and Matches those that pass the filter.
	Leaves, Matches int
	Closed          bool

	Path, Value string
	Empty       bool // an interior node without children
	schema.LeafInfo
	Explained bool
	Source    string // the address of its line in the document
}

// treeSource is what a tree's leaves are explained and filtered by.
type treeSource struct {
	about   map[string]schema.LeafInfo
	address string
	filter  string // in lower case
}

func (s treeSource) grow(o provision.PreviewObject) (*branch, error) {
	tree, err := o.Tree()
	if err != nil {
		return nil, err
	}
	root := &branch{Closed: s.filter == ""}
	s.fill(root, "", tree.Children)
	return root, nil
}

func (s treeSource) fill(parent *branch, prefix string, nodes []*mo.Node) {
	for _, node := range nodes {
		// A chain of only children is one row, which spares a phone its indentation.
		b := &branch{Name: node.Name}
		for len(node.Children) == 1 {
			node = node.Children[0]
			b.Name += "/" + node.Name
		}
		b.Path = prefix + b.Name
		if len(node.Children) > 0 {
			s.fill(b, b.Path+"/", node.Children)
			b.Closed = s.filter == "" && b.Leaves > maxOpenLeaves
		} else {
			s.leaf(b, node)
		}
		parent.Children = append(parent.Children, b)
		parent.Leaves += b.Leaves
		parent.Matches += b.Matches
	}
}

func (s treeSource) leaf(b *branch, node *mo.Node) {
	b.Leaves, b.Value, b.Empty = 1, node.Value, node.Format == mo.Interior
	b.LeafInfo, b.Explained = s.about[b.Path]
	if b.Line > 0 {
		b.Source = fmt.Sprintf("%s&line=%d#L%[2]d", s.address, b.Line)
	}
	if b.Value == "1" && strings.HasSuffix(b.Unit, "seconds") {
		b.Unit = strings.TrimSuffix(b.Unit, "s")
	}
	// console.js filters by the same text.
	if strings.Contains(strings.ToLower(b.Path+" "+b.Value+" "+b.Help), s.filter) {
		b.Matches = 1
	}
}
