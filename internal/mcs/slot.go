package mcs

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/beevik/etree"

	"mcprov/internal/schema"
	"mcprov/internal/xmldoc"
	"mcprov/mo"
)

// The values of an initial configuration that name its default profile.
const (
	DefaultProfileUserPath  = "DefaultUserProfile/UserID"
	DefaultProfileIndexPath = "DefaultUserProfile/UserProfileIndex"
)

// Slot is a value of a template for which a radio may have one of its own.
type Slot struct {
	Path    string // as in Value
	XMLOnly bool
	Text    string // the template's value; not masked
	Secret  bool   // whatever stands here is a secret
	IsAttr  bool

	valueType *schema.Type // nil for an extension, which takes any text
	// Putting a value replaces copy[start:end] with it, between open and close.
	start, end  int
	open, close string
}

// Slots returns the slots of a device's copy, by path. The root's attributes are
// none: they say where the template belongs.
func Slots(copy []byte, kind Kind) (map[string]Slot, error) {
	items, err := outline(copy, kind)
	if err != nil {
		return nil, err
	}
	parsed, err := xmldoc.Parse(copy)
	if err != nil {
		return nil, err
	}
	places := map[string]Slot{}
	locate(parsed, parsed.Root(), "", places)
	slots := map[string]Slot{}
	for _, item := range items {
		slot, located := places[item.Path]
		takesText := item.Row == nil || (item.Row.Type != nil && item.Row.Type != schema.Presence)
		if !located || !item.IsValue || !takesText {
			continue
		}
		slot.Path, slot.XMLOnly = cmp.Or(item.Leaf, item.Path), item.Leaf == ""
		slot.Text, slot.Secret, slot.IsAttr = item.Text, item.Secret || SecretPath(slot.Path), item.IsAttr
		if item.Row != nil {
			slot.valueType = item.Row.Type
		}
		slots[slot.Path] = slot
	}
	return slots, nil
}

// locate notes where the values at and below an element stand in a copy, by their XML paths.
func locate(doc *xmldoc.Document, e *etree.Element, path string, places map[string]Slot) {
	source, counts := doc.Source(e), map[string]int{}
	below := func(step string) string {
		counts[step]++
		if nth := counts[step]; nth > 1 {
			step += "[" + strconv.Itoa(nth) + "]"
		}
		return schema.JoinPath(path, step)
	}
	for i, a := range e.Attr {
		if path == "" || xmldoc.IsDeclaration(a) {
			continue
		}
		step := "@" + a.Key
		if a.Space == "xml" {
			step = "@" + a.FullKey()
		}
		places[below(step)] = Slot{start: source.Attrs[i].ValueStart, end: source.Attrs[i].End - 1}
	}
	children := e.ChildElements()
	for _, child := range children {
		locate(doc, child, below(child.Tag), places)
	}
	switch {
	case len(children) > 0:
	case source.ContentStart == source.End:
		places[path] = Slot{start: source.End - len("/>"), end: source.End, open: ">", close: "</" + e.FullTag() + ">"}
	default:
		places[path] = Slot{start: source.ContentStart, end: source.ContentEnd}
	}
}

// DeclaredSlots returns the leaves outside lists that a template of the kind may
// have, by path. They stand in no document, so they can only Accept a value.
func (k Kind) DeclaredSlots() map[string]Slot {
	slots := map[string]Slot{}
	// The published edition comes first, and so prevails.
	for _, table := range slices.Backward(k.descriptor().editions) {
		for path, row := range table.Leaves() {
			if row.Type != schema.Presence {
				slots[path] = Slot{Path: path, Secret: SecretLeaf(path), valueType: row.Type}
			}
		}
	}
	return slots
}

// Format is that of the slot's leaf.
func (s Slot) Format() mo.Format {
	if s.valueType == nil {
		return mo.Chr
	}
	return s.valueType.Format
}

// Accept returns a value as devices get it. Its error completes "the value …".
func (s Slot) Accept(value string) (string, error) {
	value = strings.Trim(value, xmldoc.Whitespace)
	if value == "" {
		return "", errors.New("must not be empty")
	}
	if s.valueType == nil {
		return value, nil
	}
	reading := s.valueType.Read(value)
	// One text stands in every format, so the copy and the leaf must agree.
	if reading.Want != "" && (!reading.Tolerated || reading.Leaf != reading.Text || reading.Leaf == "") {
		return "", fmt.Errorf("must %s", reading.Want)
	}
	return reading.Text, nil
}

// Mask returns a value of the slot with its secret masked.
func (s Slot) Mask(value string) string { return maskValue(value, s.Secret) }

// Escape returns a value as it stands in a copy.
func (s Slot) Escape(value string) string {
	settings := &etree.WriteSettings{CanonicalText: true, CanonicalAttrVal: true}
	var out bytes.Buffer
	if s.IsAttr {
		(&etree.Attr{Key: "a", Value: value}).WriteTo(&out, settings)
		return out.String()[len(`a="`) : out.Len()-1]
	}
	etree.NewText(value).WriteTo(&out, settings)
	return out.String()
}

// Put returns the copy that the slot came from, with another value in it.
func (s Slot) Put(copy []byte, value string) []byte {
	return slices.Concat(copy[:s.start], []byte(s.open+s.Escape(value)+s.close), copy[s.end:])
}

// SameType reports whether two slots accept the same values.
func (s Slot) SameType(other Slot) bool { return s.valueType == other.valueType }
