// Package overlay lays a radio's own values over a template's prepared bytes.
//
// For each value and each form, it finds once which bytes depend on the value: it
// encodes the template with a marker there, and compares. Serving a radio is then
// copying bytes around those holes, with no XML work, and gives exactly what the
// encoders would.
package overlay

import (
	"bytes"
	"sync"

	"mcprov/internal/mcs"
	"mcprov/mo"
)

// Form is one encoding of a document.
type Form int

// The forms. All but Copy are of the managed object.
const (
	Copy Form = iota
	JSON
	TNDS
	WBXML
	forms
)

// Encoder returns a managed object in a form, as radios get it.
type Encoder func(*mo.Tree, Form) []byte

// Template is one revision of a template. It is safe for concurrent use.
type Template struct {
	kind   mcs.Kind
	tree   *mo.Tree
	encode Encoder
	plain  [forms][]byte
	slots  map[string]mcs.Slot
	holes  sync.Map // from a path to its *hole
}

// New reads a template's copy. plain returns its bytes in each form, which are
// shared and never modified.
func New(kind mcs.Kind, tree *mo.Tree, plain func(Form) []byte, encode Encoder) *Template {
	t := &Template{kind: kind, tree: tree, encode: encode}
	for form := range forms {
		t.plain[form] = plain(form)
	}
	// A stored copy that can no longer be read has no slots, so own values lie unused.
	t.slots, _ = mcs.Slots(t.plain[Copy], kind)
	return t
}

// Slots returns the values that a radio can replace, by path. The map must not be modified.
func (t *Template) Slots() map[string]mcs.Slot { return t.slots }

// Prepare does the work for a path that the first radio with a value there would wait for.
func (t *Template) Prepare(path string) { t.hole(path) }

// hole is where one value stands in each form.
type hole struct {
	slot mcs.Slot
	in   [forms]span
}

// span says that a value replaces plain[start:end], between open and close. The
// zero span is that of a form which lacks the value.
type span struct {
	start, end  int
	open, close []byte
}

// marker is a value that no encoder escapes, and that no document holds.
const marker = "\uE000mcprov 5f0c9a7e\uE001"

func (t *Template) hole(path string) *hole {
	if known, ok := t.holes.Load(path); ok {
		return known.(*hole)
	}
	slot, ok := t.slots[path]
	if !ok {
		return nil
	}
	h := &hole{slot: slot}
	h.in[Copy] = spanOf(t.plain[Copy], slot.Put(t.plain[Copy], marker))
	if !slot.XMLOnly {
		marked := t.tree.Clone()
		if marked.Set(path, slot.Format(), marker) != nil {
			return nil
		}
		for form := JSON; form < forms; form++ {
			h.in[form] = spanOf(t.plain[form], t.encode(marked, form))
		}
	}
	t.holes.Store(path, h)
	return h
}

// spanOf finds what differs between a form, and the same with the marker in it.
func spanOf(plain, marked []byte) span {
	before, after, found := bytes.Cut(marked, []byte(marker))
	if !found {
		return span{}
	}
	s := span{end: len(plain)}
	for s.start < min(len(before), len(plain)) && plain[s.start] == before[s.start] {
		s.start++
	}
	rest := len(after)
	for rest > 0 && s.end > s.start && plain[s.end-1] == after[rest-1] {
		s.end--
		rest--
	}
	s.open, s.close = bytes.Clone(before[s.start:]), bytes.Clone(after[:rest])
	return s
}
