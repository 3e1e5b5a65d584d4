// Package match is the index of claims: which template a device gets, and
// which claims cannot stand together. An Index never changes, so any number of
// readers share one without a lock.
package match

import (
	"maps"
	"slices"

	"mcprov/internal/mcs"
	"mcprov/internal/sorted"
	"mcprov/internal/store"
)

type template struct {
	key        store.Key
	claims     sorted.Set[store.Claim]
	registered int
}

// Index holds every claim of every domain. The zero Index is empty.
type Index struct {
	templates     []template
	numbers       map[store.Key]uint32 // positions in templates
	domainNumbers map[string]uint32
	kinds         mcs.PerKind[kindIndex]
	domains       []string // those that have claims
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
	next.domainNumbers = make(map[string]uint32, len(x.domainNumbers))
	maps.Copy(next.domainNumbers, x.domainNumbers)

	var byKind mcs.PerKind[[]store.ClaimChange]
	for _, c := range changes {
		next.assignNumbers(c.Template)
		next.templates[next.numbers[c.Template]].apply(c)
		byKind[c.Template.Kind] = append(byKind[c.Template.Kind], c)
	}
	for kind, changes := range byKind {
		if len(changes) > 0 {
			next.kinds[kind] = x.kinds[kind].with(next.file(changes))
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

// assignNumbers gives a template and its domain their numbers, if they have none.
func (x *Index) assignNumbers(key store.Key) {
	if _, known := x.numbers[key]; !known {
		x.numbers[key] = uint32(len(x.templates))
		x.templates = append(x.templates, template{key: key})
	}
	if _, known := x.domainNumbers[key.Domain]; !known {
		x.domainNumbers[key.Domain] = uint32(len(x.domainNumbers))
	}
}

// file sorts the claims in the changes of one kind.
func (x *Index) file(changes []store.ClaimChange) (put, remove *filing) {
	put, remove = &filing{}, &filing{}
	for _, c := range changes {
		put.count(c.Put)
		remove.count(c.Remove)
	}
	put.allocate()
	remove.allocate()
	for _, c := range changes {
		o := owner{x.numbers[c.Template], x.domainNumbers[c.Template.Domain]}
		put.add(o, c.Put)
		remove.add(o, c.Remove)
	}
	return put, remove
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
