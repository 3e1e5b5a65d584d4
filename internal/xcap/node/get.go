package node

import (
	"encoding/xml"
	"maps"
	"slices"
	"strings"

	"github.com/beevik/etree"
)

// Get returns the selected node as it stands in text: an element without the
// declarations that it inherits, an attribute's value in its quotes, or the
// bindings in scope (RFC 4825 8.3, 10).
func (s *Selector) Get(text []byte) ([]byte, error) {
	d, e, attr, err := s.find(text)
	if err != nil {
		return nil, err
	}
	switch source := d.Source(e); s.Target {
	case Attribute:
		return text[source.Attrs[attr].ValueStart-1 : source.Attrs[attr].End], nil
	case Namespaces:
		return []byte("<" + e.FullTag() + declarations(scope(e)) + "/>"), nil
	default:
		return text[source.Start:source.End], nil
	}
}

// find returns the selected element and, for an Attribute, the attribute's index.
func (s *Selector) find(text []byte) (d *document, e *etree.Element, attr int, err error) {
	if d, err = s.open(text); err != nil {
		return nil, nil, 0, err
	}
	if e, err = d.walk(s.steps, NotFound); err != nil {
		return nil, nil, 0, err
	}
	if s.Target == Attribute {
		attr = d.attributeIndex(e, s.attribute)
		if attr < 0 {
			return nil, nil, 0, fail(NotFound, "<%.100s> has no attribute %.100s", e.FullTag(), s.attribute.Local)
		}
	}
	return d, e, attr, nil
}

// declarations writes bindings as attributes, each after a space.
func declarations(bindings map[string]string) string {
	var b strings.Builder
	for _, prefix := range slices.Sorted(maps.Keys(bindings)) {
		b.WriteString(strings.TrimSuffix(" xmlns:"+prefix, ":") + `="`)
		_ = xml.EscapeText(&b, []byte(bindings[prefix])) // a Builder does not fail
		b.WriteByte('"')
	}
	return b.String()
}
