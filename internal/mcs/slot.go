package mcs

import (
	"bytes"
	"errors"
	"fmt"
	"slices"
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
	span      schema.Span  // in the copy
}

// Slots returns the slots of a device's copy, by path. The root's attributes are
// none: they say where the template belongs.
func Slots(copy []byte, kind Kind) (map[string]Slot, error) {
	e, err := Open(copy, kind)
	if err != nil {
		return nil, err
	}
	slots := map[string]Slot{}
	e.Root.Walk(func(p *schema.Part) bool {
		if p.Node == nil || p.Dropped() || (p.IsAttr && p.Parent == e.Root) {
			return false
		}
		if p.TakesValue() && len(p.Node.Children) == 0 && p.Type() != schema.Presence {
			slot := Slot{Path: p.ValuePath(), XMLOnly: len(p.Leaves) == 0, Text: p.Value(), Secret: p.Node.Secret, IsAttr: p.IsAttr, span: p.Span()}
			if p.Row != nil {
				slot.valueType = p.Row.Type
			}
			slots[slot.Path] = slot
		}
		return true
	})
	return slots, nil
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
	reading := s.valueType.ReadTyped(s.valueType.Written(value))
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
	return slices.Concat(copy[:s.span.Start], []byte(s.span.Open+s.Escape(value)+s.span.Close), copy[s.span.End:])
}

// SameType reports whether two slots accept the same values.
func (s Slot) SameType(other Slot) bool { return s.valueType == other.valueType }
