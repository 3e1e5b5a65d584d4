// Package trail finds the changes that concern one radio, however many radios each changed.
//
// An audit entry names only its first few. So each change also leaves a Trace of all that it
// touched, and an Index of the traces replays one radio's past: which ranges held it, and so
// which documents it got when.
package trail

import (
	"slices"

	"mcprov/internal/store"
	"mcprov/internal/store/codec"
	"mcprov/internal/ueid"
)

// Trace is what one change touched.
type Trace struct {
	Documents []Document
	Claims    []Claims
	// These have the radios whose records the change made, altered and removed.
	Created, Changed, Removed Set
	// Choices are those that radios had before the change altered them, or removed their records.
	Choices    []Choice
	DMAccounts Set
}

// Op is what a change did to something. Its number is part of the stored format.
type Op uint8

// The operations.
const (
	// Touched changes nothing about who gets what: a range's note, or a step of a rollout.
	Touched Op = iota
	Put
	Removed
)

// Document is a document that a change touched, and for a template that it Put, what the new revision says.
type Document struct {
	Key     store.Key
	Op      Op
	Default bool
	Names   Profile
}

// Profile names a default profile.
type Profile struct {
	User  string
	Index int
}

// DocumentPut returns the Document of a revision that became current.
func DocumentPut(r store.Revision) Document {
	doc := Document{Key: r.Key, Op: Put}
	if r.Key.Kind.IsTemplate() {
		doc.Default, doc.Names = r.Default, Profile{r.ProfileUser, r.ProfileIndex}
	}
	return doc
}

// Claims are ranges of one template that fared alike.
type Claims struct {
	Template store.Key
	Source   store.Source
	Op       Op
	Ranges   Set
}

// Ranges returns the set of a template's ranges that fared in one way, to add to. It lasts until the next call.
func (t *Trace) Ranges(template store.Key, source store.Source, op Op) *Set {
	// Callers finish one template before they begin the next.
	for i := len(t.Claims) - 1; i >= 0 && t.Claims[i].Template == template; i-- {
		if c := &t.Claims[i]; c.Source == source && c.Op == op {
			return &c.Ranges
		}
	}
	t.Claims = append(t.Claims, Claims{Template: template, Source: source, Op: op})
	return &t.Claims[len(t.Claims)-1].Ranges
}

// Choice is a radio's own values for the user and the index of its default profile. Either may be "".
type Choice struct {
	Device      ueid.Device
	User, Index string
}

func (t *Trace) order() {
	for i := range t.Claims {
		t.Claims[i].Ranges.order()
	}
	for _, set := range []*Set{&t.Created, &t.Changed, &t.Removed, &t.DMAccounts} {
		set.order()
	}
	slices.SortFunc(t.Choices, func(a, b Choice) int { return a.Device.Compare(b.Device) })
}

// Bytes returns the stored form, which is never empty.
func (t *Trace) Bytes() []byte {
	t.order()
	return codec.Append(nil, traceLayout, *t)
}

// Read is the inverse of Bytes.
func Read(data []byte) (*Trace, error) {
	t, err := codec.Read(data, traceLayout)
	return &t, err
}

func traceLayout(c *codec.Coder, t *Trace) {
	codec.Field(c, 1, codec.List(documentLayout), &t.Documents)
	codec.Field(c, 2, codec.List(claimsLayout), &t.Claims)
	codec.Field(c, 3, setLayout, &t.Created)
	codec.Field(c, 4, setLayout, &t.Changed)
	codec.Field(c, 5, setLayout, &t.Removed)
	codec.Field(c, 6, codec.List(choiceLayout), &t.Choices)
	codec.Field(c, 7, setLayout, &t.DMAccounts)
	codec.End(c)
}

func opLayout(c *codec.Coder, op *Op) { codec.Enum(c, op, Removed) }

func sourceLayout(c *codec.Coder, source *store.Source) { codec.Enum(c, source, store.Registered) }

func documentLayout(c *codec.Coder, d *Document) {
	codec.Field(c, 1, codec.Key, &d.Key)
	codec.Field(c, 2, opLayout, &d.Op)
	codec.Field(c, 3, codec.Bool, &d.Default)
	codec.Field(c, 4, codec.Text, &d.Names.User)
	codec.Field(c, 5, codec.Int, &d.Names.Index)
	codec.End(c)
}

func claimsLayout(c *codec.Coder, claims *Claims) {
	codec.Field(c, 1, codec.Key, &claims.Template)
	codec.Field(c, 2, sourceLayout, &claims.Source)
	codec.Field(c, 3, opLayout, &claims.Op)
	codec.Field(c, 4, setLayout, &claims.Ranges)
	codec.End(c)
}

func choiceLayout(c *codec.Coder, choice *Choice) {
	codec.Field(c, 1, codec.Device, &choice.Device)
	codec.Field(c, 2, codec.Text, &choice.User)
	codec.Field(c, 3, codec.Text, &choice.Index)
	codec.End(c)
}
