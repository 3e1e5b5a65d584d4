package trail

import (
	"mcprov/internal/mcs"
	"mcprov/internal/store"
)

// Index holds the traces of a trail, in memory. It is not safe for concurrent use.
type Index struct {
	newest uint64
	sets   []indexedSet
	// changes has the changes to each document, ascending.
	changes  map[store.Key][]uint64
	defaults map[slot]timeline[store.Key]
	names    map[store.Key]timeline[Profile] // of each initial configuration
}

type slot struct {
	kind   mcs.Kind
	domain string
}

// indexedSet is one Set of a trace. A search looks at every one, so their bounds lie side by side.
type indexedSet struct {
	low, high uint64
	*setOf
}

type setOf struct {
	Set
	event   Event // without its Range
	choices []Choice
}

// NewIndex returns the index of an empty trail.
func NewIndex() *Index {
	return &Index{changes: map[store.Key][]uint64{}, defaults: map[slot]timeline[store.Key]{}, names: map[store.Key]timeline[Profile]{}}
}

// Add adds the trace of a change that is later than any so far. The index keeps parts of it.
func (x *Index) Add(change uint64, t *Trace) {
	t.order()
	x.newest = change
	for _, doc := range t.Documents {
		x.addDocument(change, doc)
	}
	for _, c := range t.Claims {
		x.addSet(c.Ranges, Event{Change: change, About: AboutRange, Op: c.Op, Document: c.Template, source: c.Source}, nil)
	}
	x.addSet(t.Created, Event{Change: change, About: AboutRecord, Op: Put}, nil)
	x.addSet(t.Changed, Event{Change: change, About: AboutRecord, Op: Touched}, t.Choices)
	x.addSet(t.Removed, Event{Change: change, About: AboutRecord, Op: Removed}, t.Choices)
	x.addSet(t.DMAccounts, Event{Change: change, About: AboutDMAccount}, nil)
}

func (x *Index) addSet(set Set, event Event, choices []Choice) {
	if low, high := set.bounds(); low <= high {
		x.sets = append(x.sets, indexedSet{low, high, &setOf{set, event, choices}})
	}
}

func (x *Index) addDocument(change uint64, doc Document) {
	x.changes[doc.Key] = append(x.changes[doc.Key], change)
	if doc.Op == Touched || !doc.Key.Kind.IsTemplate() {
		return
	}
	at := slot{doc.Key.Kind, doc.Key.Domain}
	if doc.Default {
		x.defaults[at] = x.defaults[at].with(change, doc.Key)
	} else if x.defaults[at].last() == doc.Key {
		x.defaults[at] = x.defaults[at].with(change, store.Key{})
	}
	if doc.Key.Kind == mcs.UEInit {
		x.names[doc.Key] = x.names[doc.Key].with(change, doc.Names)
	}
}
