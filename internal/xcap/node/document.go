package node

import (
	"fmt"
	"slices"

	"github.com/beevik/etree"

	"mcprov/internal/xmldoc"
)

// document is a text and its tree.
type document struct {
	*xmldoc.Document
	text []byte
	// implied is the namespace of elements that have none: the application
	// usage's if the root has none either.
	implied string
}

func (s *Selector) open(text []byte) (*document, error) {
	tree, err := xmldoc.Parse(text)
	if err != nil {
		return nil, err
	}
	d := &document{Document: tree, text: text}
	if tree.Source(tree.Root()).Namespace == "" {
		d.implied = s.namespace
	}
	return d, nil
}

// walk returns the one element that the steps lead to; with no steps, the
// parent of the root. Otherwise it fails for the given reason.
func (d *document) walk(steps []step, reason Reason) (*etree.Element, error) {
	at := &d.Element
	for i, s := range steps {
		found := d.matches(at, s)
		if len(found) != 1 {
			return nil, fail(reason, "step %d of the node selector, %.100q, %s", i+1, s.text, describeCount(len(found)))
		}
		at = found[0]
	}
	return at, nil
}

func describeCount(n int) string {
	if n == 0 {
		return "matches no element; check its name, namespace and predicates"
	}
	return fmt.Sprintf("matches %d elements; add a position, such as [1], or an attribute test", n)
}

// matches filters the children of parent by name, then position, then attribute.
func (d *document) matches(parent *etree.Element, s step) []*etree.Element {
	found := d.named(parent, s.name)
	if s.position != unpositioned {
		if s.position < 1 || s.position > len(found) {
			return nil
		}
		found = found[s.position-1 : s.position]
	}
	if s.attribute.Local == "" {
		return found
	}
	return slices.DeleteFunc(found, func(e *etree.Element) bool {
		i := d.attributeIndex(e, s.attribute)
		return i < 0 || e.Attr[i].Value != s.value
	})
}

func (d *document) named(parent *etree.Element, n name) []*etree.Element {
	return slices.DeleteFunc(parent.ChildElements(), func(e *etree.Element) bool {
		namespace := d.Source(e).Namespace
		if namespace == "" {
			namespace = d.implied
		}
		return n.Local != "*" && (e.Tag != n.Local || namespace != n.Space)
	})
}

// attributeIndex returns where e has an attribute, or -1. A namespace declaration is none.
func (d *document) attributeIndex(e *etree.Element, n name) int {
	for i, source := range d.Source(e).Attrs {
		if a := e.Attr[i]; a.Key == n.Local && source.Namespace == n.Space && !xmldoc.IsDeclaration(a) {
			return i
		}
	}
	return -1
}

// scope returns the namespaces in scope at e by prefix, "" being the default.
func scope(e *etree.Element) map[string]string {
	if e == nil {
		return make(map[string]string)
	}
	bindings := scope(e.Parent())
	for _, a := range e.Attr {
		switch {
		case a.Space == "xmlns":
			bindings[a.Key] = a.Value
		case xmldoc.IsDeclaration(a) && a.Value == "":
			delete(bindings, "")
		case xmldoc.IsDeclaration(a):
			bindings[""] = a.Value
		}
	}
	return bindings
}

// splice returns the text with what lies from start to end replaced.
func (d *document) splice(start, end int, with string) []byte {
	return slices.Concat(d.text[:start], []byte(with), d.text[end:])
}
