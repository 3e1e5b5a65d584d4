package console

import (
	"cmp"
	"net/url"
	"slices"
	"strconv"
	"strings"

	"mcprov/internal/mcs"
	"mcprov/internal/schema"
	"mcprov/mo"
)

// formItem is a field of a document's form, or a group of them.
type formItem struct {
	// Label is in plain words where the table has them. Name is then the value's path ending, or the element's name.
	Label, Name string
	Path        string
	Anchor      string
	Problems    []fieldProblem

	Field *formField
	Items []*formItem

	// Summary tells an entry from the others while it is closed.
	Summary string
	// Blank is set for the entry that adds one to a list; Absent for any other group that the document lacks.
	Blank, Absent      bool
	Open               bool
	Removable, Removed bool
	// Noun is what is removed.
	Noun string

	wanted bool
}

type formField struct {
	Value, Hint string
	Words       []string
	Switch      bool
	Lines       bool
	Numeric     bool
	Secret      bool
	// Sealed is a secret that was typed at an earlier step.
	Sealed string
}

type fieldProblem struct {
	Label, Anchor, Message string
	Warning                bool
}

// Invalid reports whether the item has an error.
func (item *formItem) Invalid() bool {
	return slices.ContainsFunc(item.Problems, func(p fieldProblem) bool { return !p.Warning })
}

// Entries counts those of the item's own list.
func (item *formItem) Entries() (n int) {
	for _, inner := range item.Items {
		if inner.Noun == entryNoun && !inner.Blank {
			n++
		}
	}
	return n
}

const entryNoun = "entry"

// formBuilder makes a form's items from a document's parts, with what was typed and what is wrong.
type formBuilder struct {
	form    url.Values
	faults  map[*schema.Part][]fault
	errors  []fieldProblem
	anchors int
	// touched counts the fields so far that were changed or have an error. The groups around those start open.
	touched int
}

func newFormBuilder(form url.Values, faults []fault) *formBuilder {
	b := &formBuilder{form: form, faults: map[*schema.Part][]fault{}}
	for _, f := range faults {
		at := f.part
		for at.Parent != nil && !hasItem(at) {
			at = at.Parent
		}
		b.faults[at] = append(b.faults[at], f)
	}
	return b
}

// hasItem reports whether a part is a field or a group. The parts of an element that is neither stand in its place.
func hasItem(p *schema.Part) bool {
	switch {
	case p.Dropped() || !mcs.IsSetting(p):
		return false
	case p.TakesValue() || p.IsEntry():
		return true
	case p.Name == schema.AnyExt || mcs.IsWrapper(p):
		return false
	}
	return p.Row == nil || p.Help() != ""
}

// items returns the items within a part.
func (b *formBuilder) items(holder *schema.Part) (items []*formItem) {
	// A list ends with a blank entry, also when one was typed in.
	for _, part := range slices.Clone(holder.Parts()) {
		if part.Node == nil && part.IsEntry() && b.isTypedIn(part) {
			holder.Find(part.Name + "[" + strconv.Itoa(part.Nth()+1) + "]")
		}
	}
	for _, part := range holder.Parts() {
		switch {
		case part.Dropped():
		case !hasItem(part):
			items = append(items, b.items(part)...)
		case part.IsEntry():
			if entry := b.entry(part); entry != nil {
				items = append(items, entry)
			}
		case part.TakesValue():
			items = append(append(items, b.field(part)), b.items(part)...)
		default:
			if group := b.group(part); len(group.Items)+len(group.Problems) > 0 {
				items = append(items, group)
			}
		}
	}
	return items
}

func (b *formBuilder) isTypedIn(part *schema.Part) bool {
	own := valuePrefix + part.Path
	for name := range b.form {
		if name == own || strings.HasPrefix(name, own+"/") {
			return true
		}
	}
	return false
}

func (b *formBuilder) newItem(part *schema.Part) *formItem {
	item := &formItem{Label: cmp.Or(part.Help(), part.Name), Path: part.Path, Noun: "secret", wanted: part.Wanted()}
	if item.Label != part.Name {
		item.Name = part.Name
	}
	item.Removed = b.form.Get(removePrefix+part.Path) != ""
	if item.Removed {
		b.touched++
	}
	return item
}

func (b *formBuilder) group(part *schema.Part) *formItem {
	before := b.touched
	item := b.newItem(part)
	if part.TakesValue() {
		item.Items = []*formItem{b.field(part)}
	} else {
		b.attach(item, part)
	}
	item.Items = append(item.Items, b.items(part)...)
	item.Absent = part.Node == nil && b.touched == before
	item.Open, item.Noun = !item.Absent, "whole section"
	item.Removable = part.Node != nil && part.Row != nil && (part.IsEntry() || !part.Wanted()) && part.Parent.Parent != nil && !mcs.IsWrapper(part.Parent)
	return item
}

// entry returns nil for a blank entry that is not the last of its list.
func (b *formBuilder) entry(part *schema.Part) *formItem {
	before := b.touched
	item := b.group(part)
	item.Removable, item.Noun = part.Node != nil, entryNoun
	item.Blank, item.Absent = item.Absent, false
	item.Open = b.touched > before
	if main := slices.IndexFunc(item.Items, func(inner *formItem) bool { return inner.wanted }); part.Help() == "" && main >= 0 {
		item.Label = item.Items[main].Label
	}
	var values []string
	for _, inner := range item.Items {
		if f := inner.Field; f != nil && !f.Switch && f.Value != "" && len(values) < 2 {
			values = append(values, brief(f.Value))
		}
	}
	item.Summary = strings.Join(values, " · ")
	if item.Summary != "" && part.Help() != "" && !part.TakesValue() {
		item.Summary = part.Help() + ": " + item.Summary
	}
	siblings := part.Parent.Parts()
	if item.Blank && slices.ContainsFunc(siblings[slices.Index(siblings, part)+1:], func(p *schema.Part) bool { return p.Row == part.Row }) {
		return nil
	}
	return item
}

func (b *formBuilder) field(part *schema.Part) *formItem {
	item, t, name := b.newItem(part), part.Type(), valuePrefix+part.Path
	if leaf := part.ValuePath(); item.Name != "" {
		item.Name = leaf[strings.LastIndexByte(leaf, '/')+1:]
	}
	f := &formField{Value: shownValue(part), Words: t.Words, Switch: isSwitch(part), Secret: part.Secret(), Sealed: b.form.Get(sealedPrefix + name)}
	if b.form.Has(name) {
		f.Value = b.form.Get(name)
		b.touched++
	}
	if f.Words != nil && f.Value != "" && !slices.Contains(f.Words, f.Value) {
		f.Words = nil // a menu could not hold it
	}
	f.Lines, f.Numeric = strings.Contains(f.Value, "\n"), t.Format == mo.Int && t.Range != ""
	f.Hint = hint(part, f)
	item.Field, item.Removable = f, f.Secret && part.Node != nil && !part.Required() && !part.IsEntry()
	b.attach(item, part)
	return item
}

// hint says what a field takes.
func hint(part *schema.Part, f *formField) string {
	switch {
	case f.Sealed != "" && f.Secret:
		return "What you typed is kept. Type here to replace it."
	case f.Secret && part.Value() != "":
		return "A secret, which is never shown. Leave this empty to keep it."
	case f.Switch || f.Words != nil:
		return ""
	}
	takes := strings.TrimSpace(part.Type().Range + " " + part.Type().Unit)
	if part.Row != nil && !part.Wanted() && !part.IsEntry() {
		takes = strings.TrimPrefix(takes+"; optional", "; ")
	}
	return takes
}

func (b *formBuilder) attach(item *formItem, part *schema.Part) {
	if len(b.faults[part]) == 0 {
		return
	}
	b.anchors++
	item.Anchor = "problem-" + strconv.Itoa(b.anchors)
	for _, f := range b.faults[part] {
		p := fieldProblem{Label: item.Label, Anchor: item.Anchor, Message: f.message, Warning: f.warning}
		item.Problems = append(item.Problems, p)
		if !f.warning {
			b.errors = append(b.errors, p)
			b.touched++
		}
	}
}

// problemsOf adds the errors of a part that has no item to the list, and returns its warnings.
func (b *formBuilder) problemsOf(part *schema.Part) (warnings []fieldProblem) {
	for _, f := range b.faults[part] {
		if f.warning {
			warnings = append(warnings, fieldProblem{Message: f.message, Warning: true})
		} else {
			b.errors = append(b.errors, fieldProblem{Message: f.message})
		}
	}
	return warnings
}
