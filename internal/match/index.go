// Package match is the index of claims: which template a device gets, and
// which claims cannot stand together. An Index never changes, so any number of
// readers share one without a lock.
package match

import (
	"cmp"
	"maps"
	"math/bits"
	"slices"

	"mcprov/internal/mcs"
	"mcprov/internal/sorted"
	"mcprov/internal/store"
	"mcprov/internal/ueid"
)

// Claims are filed in classes, in order of precedence: instance IDs, single
// serial numbers, ranges of up to 2, 4, 8 … numbers, TACs. Within a class the
// size is bounded, so a claim that holds a device starts shortly before it.
const (
	classInstance = 0
	classSerial   = 1
	classTAC      = 22
	classes       = 23
)

func classOf(r ueid.Range) int {
	switch r.Level() {
	case ueid.LevelInstance:
		return classInstance
	case ueid.LevelTAC:
		return classTAC
	}
	return classSerial + bits.Len(uint(r.Size()-1))
}

// entry holds no pointer, so the garbage collector never reads the index.
type entry struct {
	r        ueid.Range
	template uint32
	source   store.Source
}

func (e entry) Compare(o entry) int {
	if n := e.r.Compare(o.r); n != 0 {
		return n
	}
	return cmp.Compare(uint64(e.template)<<8|uint64(e.source), uint64(o.template)<<8|uint64(o.source))
}

type template struct {
	key        store.Key
	claims     sorted.Set[store.Claim]
	registered int
}

// Index holds every claim of every domain. The zero Index is empty.
type Index struct {
	templates []template
	numbers   map[store.Key]uint32 // positions in templates
	kinds     [mcs.MCVideoUE + 1][classes]sorted.Set[entry]
	domains   []string // those that have claims
}

// Hit is a claim with its template.
type Hit struct {
	Template store.Key
	store.Claim
}

// With returns the index after some changes, conflicts and all.
func (x *Index) With(changes []store.ClaimChange) *Index {
	if len(changes) == 0 {
		return x
	}
	next := *x
	next.templates = slices.Clone(x.templates)
	next.numbers = make(map[store.Key]uint32, len(x.numbers))
	maps.Copy(next.numbers, x.numbers)

	var put, remove filing
	for _, c := range changes {
		put.count(c.Template.Kind, c.Put)
		remove.count(c.Template.Kind, c.Remove)
	}
	for _, c := range changes {
		number, known := next.numbers[c.Template]
		if !known {
			number = uint32(len(next.templates))
			next.numbers[c.Template] = number
			next.templates = append(next.templates, template{key: c.Template})
		}
		next.templates[number].apply(c)
		put.add(c.Template.Kind, number, c.Put)
		remove.add(c.Template.Kind, number, c.Remove)
	}
	for _, kind := range mcs.UEKinds {
		for class := range classes {
			next.kinds[kind][class] = x.kinds[kind][class].With(put.sorted(kind, class), remove.sorted(kind, class))
		}
	}

	domains := map[string]bool{}
	for _, t := range next.templates {
		if t.claims.Len() > 0 {
			domains[t.key.Domain] = true
		}
	}
	next.domains = slices.Collect(maps.Keys(domains))
	return &next
}

func (t *template) apply(c store.ClaimChange) {
	countRegistered := func(claims []store.Claim, present bool) (n int) {
		for _, claim := range claims {
			if _, ok := t.claims.Get(claim); ok == present && claim.Source == store.Registered {
				n++
			}
		}
		return n
	}
	t.registered -= countRegistered(c.Remove, true)
	t.claims = t.claims.With(nil, c.Remove)
	t.registered += countRegistered(c.Put, false)
	t.claims = t.claims.With(c.Put, nil)
}

// filing sorts a change's claims by kind and class. It counts them first, so
// that a list of millions is allocated once.
type filing [mcs.MCVideoUE + 1][classes]struct {
	size    int
	entries []entry
}

func (f *filing) count(kind mcs.Kind, claims []store.Claim) {
	for _, c := range claims {
		f[kind][classOf(c.Range)].size++
	}
}

func (f *filing) add(kind mcs.Kind, template uint32, claims []store.Claim) {
	for _, c := range claims {
		list := &f[kind][classOf(c.Range)]
		if list.entries == nil {
			list.entries = make([]entry, 0, list.size)
		}
		list.entries = append(list.entries, entry{c.Range, template, c.Source})
	}
}

func (f *filing) sorted(kind mcs.Kind, class int) []entry {
	slices.SortFunc(f[kind][class].entries, entry.Compare)
	return f[kind][class].entries
}

// Of returns a template's claims.
func (x *Index) Of(key store.Key) sorted.Set[store.Claim] { return x.template(key).claims }

// Registered counts the claims that administrators registered for a template.
func (x *Index) Registered(key store.Key) int { return x.template(key).registered }

// Len counts all claims.
func (x *Index) Len() (n int) {
	for _, t := range x.templates {
		n += t.claims.Len()
	}
	return n
}

func (x *Index) template(key store.Key) template {
	if number, ok := x.numbers[key]; ok {
		return x.templates[number]
	}
	return template{}
}
