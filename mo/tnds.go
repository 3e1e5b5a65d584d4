package mo

import (
	"fmt"
	"strings"
)

// TNDS returns the tree as an application/vnd.syncml.dmtnds+xml document.
//
// The document is valid by OMA's DDF DTD, and so has no xmlns attribute. A node
// has RTProperties only when they say something: the root's type, a format
// other than chr, or that a node without children is interior. A carriage
// return is written as it is, and XML parsers read it as a line feed.
func (t *Tree) TNDS() []byte {
	b := append(make([]byte, 0, 4096), "<MgmtTree><VerDTD>1.2</VerDTD><Node>"...)
	b = appendElement(b, "NodeName", t.Name)
	b = append(b, "<RTProperties><Format><node/></Format><Type>"...)
	b = appendElement(b, "DDFName", t.Type)
	b = append(b, "</Type></RTProperties>"...)
	b = appendTNDS(b, t.Children)
	return append(b, "</Node></MgmtTree>"...)
}

func appendTNDS(b []byte, nodes []*Node) []byte {
	for _, n := range nodes {
		b = appendElement(append(b, "<Node>"...), "NodeName", n.Name)
		switch f := n.Format.orChr(); {
		case len(n.Children) > 0:
			b = appendTNDS(b, n.Children)
		case f == Interior:
			b = append(b, "<RTProperties><Format><node/></Format><Type><DDFName/></Type></RTProperties>"...)
		case f == Chr:
			b = appendElement(b, "Value", n.Value)
		default:
			b = append(append(b, "<RTProperties><Format><"...), f...)
			b = append(b, "/></Format><Type><MIME>text/plain</MIME></Type></RTProperties>"...)
			b = appendElement(b, "Value", n.Value)
		}
		b = append(b, "</Node>"...)
	}
	return b
}

// ParseTNDS reads an XML TNDS document, with or without its namespace.
//
// A single interior Node at the top is the root. Otherwise, as in the flat
// form that Android sends, the root has no name and each top Node is placed by
// its Path. Properties other than the format and the root's type are dropped.
func ParseTNDS(data []byte) (*Tree, error) {
	doc, err := readMgmtTree(data)
	if err != nil {
		return nil, fmt.Errorf("TNDS: %w", err)
	}
	r := tndsReader{tree: &Tree{}, seen: map[string]bool{}}
	if top := doc.Nodes[0]; len(doc.Nodes) == 1 && top.format() == Interior {
		r.tree.Name = strings.TrimSpace(top.Name)
		if top.DDFName != nil {
			r.tree.Type = strings.TrimSpace(*top.DDFName)
		}
		err = r.readAll("", top.Nodes)
	} else {
		err = r.readFlat(doc.Nodes)
	}
	if err != nil {
		return nil, fmt.Errorf("TNDS: %w", err)
	}
	return r.tree, nil
}

type tndsReader struct {
	tree *Tree
	seen map[string]bool
}

func (r tndsReader) readFlat(nodes []*xmlNode) error {
	for _, n := range nodes {
		if err := r.read(relative(n.Path), n); err != nil {
			return err
		}
	}
	return nil
}

func (r tndsReader) readAll(parent string, nodes []*xmlNode) error {
	for _, n := range nodes {
		if err := r.read(parent, n); err != nil {
			return err
		}
	}
	return nil
}

func (r tndsReader) read(parent string, n *xmlNode) error {
	name := strings.TrimSpace(n.Name)
	path := join(parent, name)
	if err := checkName(name); err != nil {
		return fmt.Errorf("node %q: %w", path, err)
	}
	if r.seen[path] {
		return fmt.Errorf("node %q occurs twice", path)
	}
	r.seen[path] = true
	f, value := n.format(), ""
	// Android gives an interior node the list of its children as a Value.
	if f != Interior && n.Value != nil {
		value = *n.Value
	}
	if err := r.tree.Set(path, f, value); err != nil {
		return err
	}
	return r.readAll(path, n.Nodes)
}

func (n *xmlNode) format() Format {
	switch {
	case n.Format.name() != "":
		return Format(n.Format.name())
	case len(n.Nodes) > 0, n.DDFName != nil && n.Value == nil:
		return Interior
	}
	return Chr
}

// relative turns a DM URI such as ./A/B/ into the path A/B.
func relative(uri string) string {
	uri = strings.Trim(strings.TrimSpace(uri), "/")
	if uri == "." {
		return ""
	}
	return strings.TrimPrefix(uri, "./")
}
