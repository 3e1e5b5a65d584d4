// Package schema is a vocabulary for describing an XML document as a table of
// rows, and the engine that works by such a table: it validates the document,
// writes the device's copy, and renders the managed object and its DDF.
//
// Load a document, then call its Table's Check, and after that Copy and Render.
package schema

import "math"

// Table describes one edition of one kind of document.
type Table struct {
	Namespace string
	Root      Row
	// Globals are elements that may stand anywhere in an extension. They go
	// under Ext like any extension, and a fault in one is a warning.
	Globals []Row
	// Prefixes gives the device's copy a fixed prefix for a namespace.
	Prefixes map[string]string
	// IgnoreUnknown makes an unknown element or attribute a warning, and leaves it out.
	IgnoreUnknown bool
	// Repeated is the verdict on an element beyond its count, where its row has none.
	Repeated Verdict
}

// Row describes an element or an attribute, or by its Form a group or a wildcard.
type Row struct {
	Form    Form
	Name    string
	Space   string   // the namespace of an element, if not the table's; of an attribute, if it has one
	Aliases []string // other spellings, accepted with a warning
	Occurs  Occurs
	Help    string // one line, for the console and the DDF

	Type *Type // nil for an element that holds elements, or nothing
	// Phrase is the specification's wording for a value that is not of the
	// Type. In it {name} and {value} stand for the offender.
	Phrase string

	Attrs   []Row
	AnyAttr bool  // other attributes are extensions
	Rows    []Row // the children, in the order that they must have

	Missing  Verdict // on too few; the zero Verdict is a schema error
	Repeated Verdict // on too many; only those within the count reach the MO
	Lax      bool    // every fault in the element is only a warning
	// Withdrawn marks an element of an earlier release, which the published
	// schema does not allow. One warning lists all of them.
	Withdrawn bool
	// Check is a rule across elements. It runs when all below the element is checked.
	Check func(*Node)

	// MO is the path of the row's node, from the node of the nearest row above
	// that has one, or from the root after a slash. It may climb with "..", and
	// <x> in it starts the next entry of that list. A value without MO has no node.
	MO string
	// Default is the leaf's value when no element gives it one. Unless MO starts
	// at the root, it needs the element above. It is not for leaves in lists.
	Default string
	Grants  bool // of several elements for this leaf, one that says true prevails over the first
	Drop    bool // in neither the device's copy nor the MO

	Offer Offer
	// Home is, for one of a table's Globals, the name of the element in whose anyExt an editor offers it.
	Home string
	// Serial is for an attribute that tells elements apart. It gives the nth of the values for new ones, from 0.
	Serial func(n int) string
}

// Form says what a row stands for.
type Form uint8

// The forms. A group needs a member unless its Occurs allows none, and its
// members' own Occurs hold too, so most are Optional or Many.
const (
	Named    Form = iota
	Choice        // a group whose Rows mix in any order
	OneOf         // a group of whose Rows only one may appear
	Foreign       // any number of extensions from other namespaces
	Anything      // any number of extensions from any namespace
)

// Occurs bounds how often an element appears. The zero Occurs is exactly once.
type Occurs struct{ Min, Max int }

// The usual bounds.
var (
	Optional = Occurs{0, 1}
	Many     = Occurs{0, math.MaxInt}
	Some     = Occurs{1, math.MaxInt}
)

// AnyExt is the name of the element that 3GPP schemas wrap extensions in.
const AnyExt = "anyExt"

// listEntry stands in an MO path for the number of a list's entry.
const listEntry = "<x>"

func (r *Row) bounds() Occurs {
	switch {
	case r.isWildcard():
		return Many
	case r.Occurs == Occurs{}:
		return Occurs{1, 1}
	}
	return r.Occurs
}

func (r *Row) isWildcard() bool { return r.Form == Foreign || r.Form == Anything }

func (r *Row) isGroup() bool { return r.Form == Choice || r.Form == OneOf }

// Names returns the names of all the elements that the table describes.
func (t *Table) Names() map[string]bool {
	names := map[string]bool{}
	var add func(rows ...Row)
	add = func(rows ...Row) {
		for _, r := range rows {
			if r.Form == Named {
				names[r.Name] = true
			}
			add(r.Rows...)
		}
	}
	add(t.Root)
	add(t.Globals...)
	return names
}

func (t *Table) spaceOf(r *Row) string {
	if r.Space != "" {
		return r.Space
	}
	return t.Namespace
}
