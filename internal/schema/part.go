package schema

import (
	"strings"

	"github.com/beevik/etree"
)

// Part is an element or an attribute that a document has, or that its table lets it have.
type Part struct {
	Name, Space string
	Path        string // as in Item
	Parent      *Part
	Row         *Row  // nil if the table does not describe it
	Node        *Node // nil if the document lacks it
	IsAttr      bool
	// Leaves are the paths of the leaves that have their value from it, or would have.
	Leaves []string

	editor  *Editor
	element *etree.Element
	attr    int    // its index among the attributes of the parent's element
	slot    int    // its index among the slots of the parent's row
	nth     int    // among the siblings of its name, from 1
	place   string // its path in the MO, with a slash in front; "" if it is not there, or only under Ext
	inExt   bool

	parts    []*Part
	expanded bool
}

// Nth is the part's number among the siblings of its name, from 1.
func (p *Part) Nth() int { return p.nth }

// ValuePath is the path by which people name the part's value: its leaf's, or else its own.
func (p *Part) ValuePath() string {
	if len(p.Leaves) > 0 {
		return p.Leaves[0]
	}
	return p.Path
}

// NodePath is the path of the interior node of the MO that the part stands for, or "".
func (p *Part) NodePath() string {
	if p.Row == nil || p.Row.MO == "" || p.Row.Type != nil {
		return ""
	}
	return strings.TrimPrefix(p.place, "/")
}

// EntryPath is the path of the numbered node that the part adds to a list of the MO, or "".
func (p *Part) EntryPath() string {
	if p.Row == nil || p.place == "" {
		return ""
	}
	_, below, numbered := strings.Cut(p.Row.MO, listEntry)
	if !numbered {
		return ""
	}
	return strings.TrimSuffix(p.place[1:], below)
}

// TakesValue reports whether the part is a value, and not only a holder of other parts.
func (p *Part) TakesValue() bool {
	if p.Row != nil {
		return p.Row.Type != nil
	}
	return p.Node.Text != "" || len(p.Node.Children)+len(p.Node.Attrs) == 0
}

// Type is that of the part's value. An extension takes any text.
func (p *Part) Type() *Type {
	if p.Row == nil || p.Row.Type == nil {
		return String
	}
	return p.Row.Type
}

// Help is that of the part's row, if it has one.
func (p *Part) Help() string {
	if p.Row == nil {
		return ""
	}
	return p.Row.Help
}

// Value is the part's value as devices get it, not masked; "" if it is absent.
func (p *Part) Value() string {
	if p.Node != nil && p.Type() == Presence {
		return "true"
	}
	return p.Node.Value()
}

// Secret reports whether whatever stands in the part is a secret.
func (p *Part) Secret() bool { return p.Parent != nil && (SecretName(p.Name) || p.Parent.Secret()) }

// Dropped reports whether devices do not get the part.
func (p *Part) Dropped() bool { return p.Node.inDropped() }

// IsEntry reports whether the part is one of a list, to which others may be added.
func (p *Part) IsEntry() bool {
	return p.Row != nil && !p.IsAttr && p.Row.bounds().Max > 1 && p.Row.offer() == OfferAlways
}

// Wanted reports whether the table expects the part's parent to have one of its name.
func (p *Part) Wanted() bool {
	if p.Row == nil || p.Row.Lax || p.Row.Home != "" || (p.inExt && !p.Parent.inExt) {
		return false
	}
	return p.Row.bounds().Min > 0
}

// Required reports whether it is an error, and not only cause for a warning, to have none.
func (p *Part) Required() bool { return p.Wanted() && p.Row.Missing.Severity != Warning }

// Span says where a value stands in a text: another replaces text[Start:End], between Open and Close.
type Span struct {
	Start, End  int
	Open, Close string
}

// Span returns all the content of an attribute, or of an element without children, that the document has.
func (p *Part) Span() Span {
	if p.IsAttr {
		source := p.editor.doc.Source(p.Parent.element).Attrs[p.attr]
		return Span{Start: source.ValueStart, End: source.End - 1}
	}
	source := p.editor.doc.Source(p.element)
	if source.ContentStart == source.End {
		return Span{Start: source.End - len("/>"), End: source.End, Open: ">", Close: "</" + p.element.FullTag() + ">"}
	}
	return Span{Start: source.ContentStart, End: source.ContentEnd}
}
