package mcs

import (
	"cmp"
	"errors"

	"mcprov/internal/schema"
	"mcprov/internal/xmldoc"
)

// Value is one value of a document that reaches the device's copy: an
// attribute, the text of an element, or an empty element.
type Value struct {
	Path    string // the path of its leaf or, if XMLOnly, its XMLPath
	XMLPath string // below the root, as schema.Item has it
	XMLOnly bool   // no leaf has its value from it
	Line    int
	Text    string // as in the copy, and not masked
	Secret  bool   // it is a secret, or holds a URI with a password
}

// Values lists the values of a document in UTF-8, in document order. It reads
// the text anew, and does not judge it. The kind may be 0, as in Options.
// A leaf that has its default is no value of the document, nor is a claim.
func Values(text []byte, expected Kind) ([]Value, error) {
	items, err := outline(text, expected)
	if err != nil {
		return nil, err
	}
	var values []Value
	for _, item := range items {
		if item.IsValue {
			values = append(values, Value{
				Path: cmp.Or(item.Leaf, item.Path), XMLPath: item.Path, XMLOnly: item.Leaf == "",
				Line: item.Line, Text: item.Text, Secret: item.Secret || schema.HasURIPassword(item.Text),
			})
		}
	}
	return values, nil
}

// checkedText is a document that its table has gone through, whatever that found.
type checkedText struct {
	parsed *xmldoc.Document
	root   *schema.Node
	kind   Kind
	table  *schema.Table
}

func check(text []byte, expected Kind) (checkedText, error) {
	parsed, err := xmldoc.Parse(text)
	if err != nil {
		return checkedText{}, err
	}
	c := checkedText{parsed: parsed, root: schema.Load(parsed)}
	c.kind, c.table = recognise(c.root, expected)
	if c.table == nil {
		return c, errors.New(c.root.Problems()[0].Message)
	}
	c.table.Check(c.root)
	return c, nil
}

func outline(text []byte, expected Kind) ([]schema.Item, error) {
	c, err := check(text, expected)
	if err != nil {
		return nil, err
	}
	items := c.table.Outline(c.root, c.kind.HasMO())
	if items == nil {
		return nil, errLongPaths
	}
	return items, nil
}

var errLongPaths = errors.New("the paths of the document's values are too long to list; shorten the document")
