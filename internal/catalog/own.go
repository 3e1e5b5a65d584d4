package catalog

import (
	"context"
	"strconv"
	"strings"
	"sync"

	"mcprov/internal/mcs"
	"mcprov/internal/overlay"
	"mcprov/internal/store"
)

// OwnKey is the key of a value among a record's Values.
func OwnKey(kind mcs.Kind, path string) string { return kind.String() + ":" + path }

// SplitOwnKey undoes OwnKey.
func SplitOwnKey(key string) (mcs.Kind, string) {
	name, path, _ := strings.Cut(key, ":")
	kind, _ := mcs.ParseKind(name) // the zero Kind has no template, so such a value lies unused
	return kind, path
}

var (
	ownProfileUser  = OwnKey(mcs.UEInit, mcs.DefaultProfileUserPath)
	ownProfileIndex = OwnKey(mcs.UEInit, mcs.DefaultProfileIndexPath)
)

// ownAnswer is the part of an Answer that a radio's own values make. It belongs to
// that one Answer, and remembers the hashes that were asked of it.
type ownAnswer struct {
	overlay.Result
	copyHash, treeHash store.Hash
}

var hashBuffers = sync.Pool{New: func() any { return new([]byte) }}

// hash returns what Served.Copy or Served.Tree would be for a template saved with the values.
func (o *ownAnswer) hash(form overlay.Form) store.Hash {
	known := &o.treeHash
	if form == overlay.Copy {
		known = &o.copyHash
	}
	if *known == (store.Hash{}) {
		buffer := hashBuffers.Get().(*[]byte)
		defer hashBuffers.Put(buffer)
		*buffer = o.Append((*buffer)[:0], form)
		*known = store.HashOf(*buffer)
	}
	return *known
}

// ownValues returns what a record's values make of a template, or nil if they change nothing.
func (sn *Snapshot) ownValues(doc *Document, radio *store.Radio) *ownAnswer {
	if radio == nil || radio.Values == "" || !doc.Key.Kind.IsTemplate() {
		return nil
	}
	var result overlay.Result
	for key, value := range radio.Values.All() {
		if kind, path := SplitOwnKey(key); kind == doc.Key.Kind {
			result = result.With(sn.overlay(doc), path, value)
		}
	}
	if result.IsZero() {
		return nil
	}
	return &ownAnswer{Result: result}
}

// EarlierAnswer returns what a radio's present own values make of a revision of a template
// that was served. Whether it had those values then shows in the answer's Own.
func (c *Catalog) EarlierAnswer(ctx context.Context, served *store.Served, r store.Revision, radio *store.Radio) (Answer, error) {
	tree, data, err := c.readTree(ctx, served, nil)
	if err != nil {
		return Answer{}, err
	}
	r.Tree = served.Tree // it may have been rendered again since
	doc := newDocument(r)
	then := &Snapshot{objects: map[store.Hash]*object{r.Tree: newObject(tree, data, nil)}}
	answer := then.AnswerWith(doc)
	answer.served, answer.own = served, then.ownValues(doc, radio)
	return answer, nil
}

// Slots returns the values of a template that a radio can replace, by path. The map must not be modified.
func (sn *Snapshot) Slots(template *Document) map[string]mcs.Slot {
	return sn.overlay(template).Slots()
}

func (sn *Snapshot) overlay(template *Document) *overlay.Template {
	if prepared := template.overlay.Load(); prepared != nil {
		return prepared
	}
	template.overlay.CompareAndSwap(nil, sn.objects[template.Tree].overlay(template))
	return template.overlay.Load()
}

// prepareOverlays does the XML work of own values, so that no request has to.
func (sn *Snapshot) prepareOverlays() {
	for key := range sn.radios.ownKeys {
		kind, path := SplitOwnKey(key)
		for template := range sn.BothSides(kind) {
			sn.overlay(template).Prepare(path)
		}
	}
}

// NamesOwnProfiles reports whether some radio's own values choose its default profile.
func (sn *Snapshot) NamesOwnProfiles() bool {
	return sn.radios.ownKeys[ownProfileUser]+sn.radios.ownKeys[ownProfileIndex] > 0
}

// DefaultProfileName returns the user and the index that a radio's initial
// configuration names. own is set if its own values chose either. The record may be nil.
func DefaultProfileName(initial *Document, radio *store.Radio) (user string, index int, own bool) {
	if initial == nil || initial.ProfileUser == "" {
		return "", 0, false
	}
	user, index = initial.ProfileUser, initial.ProfileIndex
	if radio == nil {
		return user, index, false
	}
	for key, value := range radio.Values.All() {
		switch key {
		case ownProfileUser:
			user = value
		case ownProfileIndex:
			index, _ = strconv.Atoi(value) // only a number is accepted there
		}
	}
	return user, index, user != initial.ProfileUser || index != initial.ProfileIndex
}

// WithoutRadios returns the snapshot as it is for devices that have no record.
func (sn *Snapshot) WithoutRadios() *Snapshot {
	next := *sn
	next.radios = radioIndex{}
	return &next
}
