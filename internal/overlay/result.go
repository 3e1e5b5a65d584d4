package overlay

import (
	"bytes"
	"encoding/json"
	"slices"
	"strings"

	"mcprov/internal/mcs"
	"mcprov/internal/schema"
	"mcprov/mo"
)

// Result is a template with some values replaced. The zero Result replaces none.
type Result struct {
	template *Template
	fills    []fill
}

type fill struct {
	*hole
	value string
}

// With returns the result with one more value of a template replaced. If the template
// lacks the path, or has that very value, it is the same result. The value must be
// as its slot accepts it.
func (r Result) With(t *Template, path, value string) Result {
	h := t.hole(path)
	if h == nil || h.slot.Text == value {
		return r
	}
	return Result{template: t, fills: append(r.fills, fill{h, value})}
}

// IsZero reports whether no value is replaced.
func (r Result) IsZero() bool { return r.fills == nil }

// Alters reports whether a form differs from the template's.
func (r Result) Alters(form Form) bool {
	return slices.ContainsFunc(r.fills, func(f fill) bool { return f.in[form].end > 0 })
}

// HoldsSecret reports whether one of the replacing values is a secret.
func (r Result) HoldsSecret() bool {
	return slices.ContainsFunc(r.fills, func(f fill) bool {
		// A password needs a second colon, and most URIs are spared the pattern by that.
		return f.slot.Secret || (strings.Count(f.value, ":") > 1 && schema.HasURIPassword(f.value))
	})
}

// Append appends the document in a form. The result must not be zero.
func (r Result) Append(dst []byte, form Form) []byte {
	var few [8]fill
	fills := append(few[:0], r.fills...)
	slices.SortFunc(fills, func(a, b fill) int { return a.in[form].start - b.in[form].start })
	plain, done := r.template.plain[form], 0
	dst = slices.Grow(dst, len(plain)+64*len(fills))
	for _, f := range fills {
		s := f.in[form]
		if s.end == 0 {
			continue
		}
		dst = append(append(dst, plain[done:s.start]...), s.open...)
		dst = append(append(dst, escape(f.slot, f.value, form)...), s.close...)
		done = s.end
	}
	return append(dst, plain[done:]...)
}

// escape returns a value as it stands in a form. It asks the form's own encoder.
func escape(slot mcs.Slot, value string, form Form) string {
	if form == WBXML || !strings.ContainsAny(value, "&<>\"'\\\u2028\u2029") {
		return value
	}
	switch form {
	case Copy:
		return slot.Escape(value)
	case JSON:
		quoted, _ := json.Marshal(value) // a string always has a JSON form
		return string(quoted[1 : len(quoted)-1])
	}
	tree := mo.Tree{Children: []*mo.Node{{Name: "n", Format: mo.Chr, Value: value}}}
	_, escaped, _ := bytes.Cut(tree.TNDS(), []byte("<Value>"))
	return string(escaped[:bytes.LastIndex(escaped, []byte("</Value>"))])
}

// Leaves returns the leaves that are replaced, with their new values.
func (r Result) Leaves() []mo.Leaf {
	var leaves []mo.Leaf
	for _, f := range r.fills {
		if !f.slot.XMLOnly {
			leaves = append(leaves, mo.Leaf{Path: f.slot.Path, Format: f.slot.Format(), Value: f.value})
		}
	}
	return leaves
}

// Tree returns the managed object as a new tree. The result must not be zero.
func (r Result) Tree() *mo.Tree {
	tree := r.template.tree.Clone()
	for _, leaf := range r.Leaves() {
		_ = tree.Set(leaf.Path, leaf.Format, leaf.Value) // finding its hole set that leaf too
	}
	return tree
}
