package schema

import (
	"encoding/xml"
	"iter"
	"strconv"
	"strings"

	"github.com/beevik/etree"

	"mcprov/internal/xmldoc"
	"mcprov/mo"
)

// Node is an element or an attribute, free of prefixes, comments and layout.
// Check gives it its row's spelling and its value's canonical form.
type Node struct {
	Name, Space string
	Text        string // trimmed
	Line        int
	Parent      *Node
	Attrs       []*Node
	Children    []*Node
	Row         *Row // nil if the table does not describe the node
	Secret      bool // it, or an element around it, has a SecretName
	Valid       bool // its value is of its row's Type
	Unmapped    bool // it does not reach the MO; a Check may set this
	Dropped     bool // it reaches neither the copy nor the MO; a Check may set this

	report    *report
	spelt     string   // the name as written
	position  int      // among siblings of its name, from 1; 0 if it has none
	slot      int      // its index among the slots of its parent's row; -1 if it fits none
	mixed     []string // the text before, between and after children, if there is any
	leaf      string   // the value in the MO
	format    mo.Format
	guests    []*Node // elements from elsewhere whose nodes go below this one's
	isGuest   bool
	isAttr    bool
	isText    bool // it stands for the text of Parent, under Ext
	hasSpace  bool // it holds white space, if nothing else
	extension bool // it goes under Ext
	lax       bool // its faults are warnings

	overruledUpTo int // its problems before this index of the report are withdrawn
}

// Load returns the root of a document.
func Load(doc *xmldoc.Document) *Node {
	return load(doc, doc.Root(), nil, &report{counts: map[Severity]int{}})
}

func load(doc *xmldoc.Document, e *etree.Element, parent *Node, r *report) *Node {
	source := doc.Source(e)
	n := &Node{
		Name: e.Tag, spelt: e.Tag, Space: source.Namespace, Line: source.Line, Parent: parent, report: r,
		Secret: (parent != nil && parent.Secret) || SecretName(e.Tag),
	}
	for i, a := range e.Attr {
		if !xmldoc.IsDeclaration(a) {
			n.Attrs = append(n.Attrs, &Node{
				Name: a.Key, spelt: a.Key, Space: source.Attrs[i].Namespace, Text: trim(a.Value), Line: source.Attrs[i].Line,
				Parent: n, report: r, isAttr: true, Secret: n.Secret || SecretName(a.Key),
			})
		}
	}
	var text strings.Builder
	var pieces []string
	for _, token := range e.Child {
		switch t := token.(type) {
		case *etree.CharData:
			text.WriteString(t.Data)
		case *etree.Element:
			pieces = append(pieces, text.String())
			text.Reset()
			n.Children = append(n.Children, load(doc, t, n, r))
		}
	}
	pieces = append(pieces, text.String())
	all := strings.Join(pieces, "")
	n.Text, n.hasSpace = trim(all), all != ""
	if n.Text != "" && len(n.Children) > 0 {
		n.mixed = pieces
	}
	number(n.Children)
	return n
}

func trim(s string) string { return strings.Trim(s, xmldoc.Whitespace) }

func number(siblings []*Node) {
	if len(siblings) < 2 {
		return
	}
	last := map[xml.Name]*Node{}
	for _, n := range siblings {
		name := xml.Name{Space: n.Space, Local: n.Name}
		if before := last[name]; before != nil {
			before.position = max(before.position, 1)
			n.position = before.position + 1
		}
		last[name] = n
	}
}

// Selector returns the node's path as the document spells it, in the form of
// an XCAP node selector (RFC 4825 6.3) without prefixes or percent-encoding.
func (n *Node) Selector() string {
	step := n.spelt
	if n.isAttr {
		step = "@" + step
	} else if n.position > 0 {
		step += "[" + strconv.Itoa(n.position) + "]"
	}
	if n.Parent == nil {
		return step
	}
	return n.Parent.Selector() + "/" + step
}

// All yields the children with a name, leaving out extensions and unknown
// elements once the document is checked. A nil node has none.
func (n *Node) All(name string) iter.Seq[*Node] {
	return func(yield func(*Node) bool) {
		if n == nil {
			return
		}
		for _, c := range n.Children {
			if c.Name == name && !c.extension && (c.Row != nil || n.Row == nil) && !yield(c) {
				return
			}
		}
	}
}

// Find follows names down from n, to the first child with each. It returns nil if there is none.
func (n *Node) Find(names ...string) *Node {
	if len(names) == 0 {
		return n
	}
	for c := range n.All(names[0]) {
		return c.Find(names[1:]...)
	}
	return nil
}

// Attr returns the attribute with a name and no namespace, or nil. A nil node has none.
func (n *Node) Attr(name string) *Node {
	if n == nil {
		return nil
	}
	for _, a := range n.Attrs {
		if a.Name == name && a.Space == "" {
			return a
		}
	}
	return nil
}

// Value returns the node's text, or "" for a nil node.
func (n *Node) Value() string {
	if n == nil {
		return ""
	}
	return n.Text
}

// IsAttr reports whether n is an attribute.
func (n *Node) IsAttr() bool { return n.isAttr }

// IsExtension reports whether n, in a checked document, is an extension or part of one.
func (n *Node) IsExtension() bool { return n.extension }

func (n *Node) inDropped() bool { return n != nil && (n.Dropped || n.Parent.inDropped()) }

// Walk calls visit for n and every element and attribute below it, in document order.
func (n *Node) Walk(visit func(*Node)) {
	visit(n)
	for _, a := range n.Attrs {
		visit(a)
	}
	for _, c := range n.Children {
		c.Walk(visit)
	}
}

// MapUnder makes n reach the MO as if it were the last child of host. It may have several hosts.
func (n *Node) MapUnder(host *Node) {
	n.isGuest, host.guests = true, append(host.guests, n)
}

// adopt moves n, and the elements below it that share its namespace, to another.
func (n *Node) adopt(namespace string) {
	old := n.Space
	n.Walk(func(d *Node) {
		if !d.isAttr && d.Space == old {
			d.Space = namespace
		}
	})
}
