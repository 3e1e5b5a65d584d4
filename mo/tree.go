package mo

import (
	"errors"
	"fmt"
	"strings"
)

// Tree is one managed object. A path is node names joined by slashes, and does
// not include the root's own name. The zero Tree is empty and ready to use.
// Any number of goroutines may read a tree that none of them changes.
type Tree struct {
	Name     string // of the root node
	Type     string // the MO identifier, usually a URN
	Children []*Node

	wide map[*Node]*index // by parent; nil is the root
}

// New returns an empty tree.
func New(name, typ string) *Tree { return &Tree{Name: name, Type: typ} }

// Set gives the node at path a format and a value. It creates the node and its
// parents as needed, each after its siblings. With the format Interior it only
// makes sure that the node exists.
//
// Set refuses a malformed path, text that XML cannot carry, and turning a leaf
// into an interior node or the reverse; the tree is then unchanged. It does not
// check a value against its format. After changing a Name by hand, go on with a
// Clone the tree afterwards: Set keeps an index of the names in long lists.
func (t *Tree) Set(path string, f Format, value string) error {
	if err := t.set(path, f, value); err != nil {
		return fmt.Errorf("node %q: %w", path, err)
	}
	return nil
}

func (t *Tree) set(path string, f Format, value string) error {
	names := strings.Split(path, "/")
	if err := checkSet(names, f, value); err != nil {
		return err
	}
	var n *Node
	for i, name := range names {
		want := Interior
		if i == len(names)-1 {
			want = f
		}
		n = t.ensure(n, name, want)
		switch {
		case want == Interior && n.Format != Interior:
			return fmt.Errorf("%q is a leaf and cannot have children", name)
		case want != Interior && n.Format == Interior:
			return fmt.Errorf("%q is an interior node and cannot have a value", name)
		}
	}
	n.Format, n.Value = f, value
	return nil
}

func checkSet(names []string, f Format, value string) error {
	if len(names) > maxDepth {
		return errTooDeep
	}
	for _, name := range names {
		if err := checkName(name); err != nil {
			return err
		}
	}
	if f == Interior && value != "" {
		return errors.New("an interior node cannot have a value")
	}
	if err := f.check(); err != nil {
		return err
	}
	return checkText(value)
}

// Find returns the node at path, or nil. A nil tree has no nodes.
func (t *Tree) Find(path string) *Node {
	if t == nil {
		return nil
	}
	var n *Node
	for name := range strings.SplitSeq(path, "/") {
		if n = t.child(n, name); n == nil {
			return nil
		}
	}
	return n
}

// Leaves returns the nodes that have no children, in tree order. An empty
// interior node is among them, so the list determines the tree.
func (t *Tree) Leaves() []Leaf {
	if t == nil {
		return nil
	}
	return appendLeaves(nil, "", t.Children)
}

func appendLeaves(leaves []Leaf, parent string, nodes []*Node) []Leaf {
	for _, n := range nodes {
		path := join(parent, n.Name)
		if len(n.Children) == 0 {
			leaves = append(leaves, Leaf{Path: path, Format: n.Format, Value: n.Value})
		}
		leaves = appendLeaves(leaves, path, n.Children)
	}
	return leaves
}

// Clone returns a copy that shares no node with t. The clone of nil is nil.
func (t *Tree) Clone() *Tree {
	if t == nil {
		return nil
	}
	c := New(t.Name, t.Type)
	c.adopt(nil, t.Children)
	return c
}

func (t *Tree) adopt(parent *Node, nodes []*Node) {
	for _, n := range nodes {
		c := &Node{Name: n.Name, Format: n.Format, Value: n.Value}
		t.add(parent, c)
		t.adopt(c, n.Children)
	}
}
