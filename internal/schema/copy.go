package schema

import (
	"bytes"
	"encoding/xml"
	"slices"
	"strconv"
	"strings"

	"github.com/beevik/etree"

	"mcprov/internal/xmldoc"
)

// copier builds a device's copy. The table's namespace is the default one, and
// the others get prefixes of our choosing, so that the author's do not matter.
type copier struct {
	*Table
	prefixes     map[string]string
	declarations []etree.Attr
}

// Copy returns a checked document as a device gets it: without comments,
// layout or dropped nodes, and with canonical names and values. An attribute
// can be added to the root at the offset attrAt.
func (t *Table) Copy(root *Node) (text []byte, attrAt int) {
	c := &copier{Table: t, prefixes: map[string]string{xmldoc.XMLNamespace: "xml"}}
	e := c.element(root, t.Namespace)
	e.Attr = slices.Concat([]etree.Attr{{Key: "xmlns", Value: t.Namespace}}, c.declarations, e.Attr)

	settings := &etree.WriteSettings{CanonicalText: true, CanonicalAttrVal: true}
	out := bytes.NewBufferString(xml.Header)
	(&etree.Element{Tag: e.Tag, Attr: e.Attr}).WriteTo(out, settings)
	attrAt = out.Len() - len("/>")
	out.Truncate(len(xml.Header))
	e.WriteTo(out, settings)
	return out.Bytes(), attrAt
}

func (c *copier) element(n *Node, defaultSpace string) *etree.Element {
	e := etree.NewElement(n.Name)
	switch n.Space {
	case defaultSpace:
	case "", c.Namespace:
		defaultSpace = n.Space
		e.CreateAttr("xmlns", n.Space)
	default:
		e.Space = c.prefix(n.Space)
	}
	for _, a := range n.Attrs {
		if !a.Dropped {
			e.Attr = append(e.Attr, etree.Attr{Space: c.prefix(a.Space), Key: a.Name, Value: a.Text})
		}
	}
	mixed := n.extension && n.mixed != nil
	for i, child := range n.Children {
		if mixed && i == 0 {
			e.CreateText(strings.TrimLeft(n.mixed[0], xmldoc.Whitespace))
		} else if mixed {
			e.CreateText(n.mixed[i])
		}
		if !child.Dropped {
			e.AddChild(c.element(child, defaultSpace))
		}
	}
	if mixed {
		e.CreateText(strings.TrimRight(n.mixed[len(n.Children)], xmldoc.Whitespace))
	} else if n.Text != "" {
		e.CreateText(n.Text)
	}
	return e
}

func (c *copier) prefix(namespace string) string {
	prefix, known := c.prefixes[namespace]
	if known || namespace == "" {
		return prefix
	}
	prefix = c.Prefixes[namespace]
	if prefix == "" {
		prefix = "ns" + strconv.Itoa(len(c.declarations)+1)
	}
	c.prefixes[namespace] = prefix
	c.declarations = append(c.declarations, etree.Attr{Space: "xmlns", Key: prefix, Value: namespace})
	return prefix
}
