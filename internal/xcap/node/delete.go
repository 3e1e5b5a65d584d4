package node

import (
	"bytes"

	"mcprov/internal/xmldoc"
)

// Delete returns text without the selected element or attribute. The white
// space around an element stays (RFC 4825 8.4).
func (s *Selector) Delete(text []byte) ([]byte, error) {
	d, e, attr, err := s.find(text)
	if err != nil {
		return nil, err
	}
	source := d.Source(e)
	start, end := source.Start, source.End
	if s.Target == Attribute {
		start, end = len(bytes.TrimRight(text[:source.Attrs[attr].Start], xmldoc.Whitespace)), source.Attrs[attr].End
	} else if e == d.Root() {
		return nil, fail(CannotDelete, "a document needs its root element; delete the document instead")
	}
	result := d.splice(start, end, "")
	if _, _, _, err := s.find(result); err == nil {
		return nil, fail(CannotDelete, "the URI would then select another element; select this one by an attribute, or put its parent without it")
	} else if !isNotFound(err) {
		return nil, err
	}
	return result, nil
}
