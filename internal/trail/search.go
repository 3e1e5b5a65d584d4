package trail

import (
	"cmp"
	"iter"
	"slices"
	"strconv"

	"mcprov/internal/match"
	"mcprov/internal/mcs"
	"mcprov/internal/store"
	"mcprov/internal/ueid"
)

// Radio is a radio as it is now.
type Radio struct {
	Choice // with its Device
	Domain string
	// Gets are the documents that it gets. Every change to those concerns it, also from before it got them.
	Gets []store.Key
	// OnlyDomain, if set, leaves out the ranges and documents of other domains.
	OnlyDomain string
}

// About is the sort of thing by which a change concerns a radio.
type About uint8

// The sorts.
const (
	AboutRecord About = iota + 1
	AboutDMAccount
	AboutRange
	// AboutDocument is one that the radio gets, and AboutFormerDocument one that it got at the time.
	AboutDocument
	AboutFormerDocument
)

// Event is one way in which a change concerns a radio.
type Event struct {
	Change uint64
	About  About
	Op     Op // of a record or a range
	Range  ueid.Range
	// Document is also the template of a Range.
	Document store.Key

	source store.Source
}

// Found is the changes that concern one radio. It stays valid when the Index grows.
type Found struct {
	concerns []bool  // by change
	events   []Event // ascending, and without those about documents
	spells   []spell
}

// spell is the changes to a document that concern the radio, ascending.
type spell struct {
	document store.Key
	about    About
	changes  []uint64
}

// Before yields the changes before one, newest first. 0 is after all.
func (f *Found) Before(change uint64) iter.Seq[uint64] {
	return func(yield func(uint64) bool) {
		end := uint64(len(f.concerns))
		for id := min(cmp.Or(change, end), end); id > 0; id-- {
			if f.concerns[id-1] && !yield(id-1) {
				return
			}
		}
	}
}

// Events says how a change concerns the radio.
func (f *Found) Events(change uint64) (events []Event) {
	first, _ := slices.BinarySearchFunc(f.events, change, func(e Event, id uint64) int { return cmp.Compare(e.Change, id) })
	for i := first; i < len(f.events) && f.events[i].Change == change; i++ {
		events = append(events, f.events[i])
	}
	for _, s := range f.spells {
		_, changed := slices.BinarySearch(s.changes, change)
		event := Event{Change: change, About: s.about, Document: s.document}
		if changed && !slices.Contains(events, event) {
			events = append(events, event)
		}
	}
	return events
}

// search is one radio's past, as it is worked out.
type search struct {
	*Index
	radio Radio
	found Found
	// sides has where each kind of template came from, as the radio's ranges came and went.
	sides   mcs.PerKind[timeline[side]]
	domains timeline[string] // "" while no range held it
	choices timeline[Choice]
}

// side is the template that claims a radio or, if none does, the domain whose default it gets.
type side struct {
	template store.Key
	domain   string // "" is the one that it is in now
}

// Search returns the changes to a radio's record and DM account, to each range that
// holds or held it, to the documents that it gets, and to those that it got, while it did.
func (x *Index) Search(radio Radio) *Found {
	s := &search{Index: x, radio: radio, found: Found{concerns: make([]bool, x.newest+1)}}
	s.findEvents()
	s.replayClaims()
	for _, key := range radio.Gets {
		s.note(key, AboutDocument, always)
	}
	for _, kind := range mcs.UEKinds {
		for p, from := range s.sides[kind].during(always) {
			s.noteSide(kind, from, p)
		}
	}
	for p, domain := range s.domains.during(always) {
		for _, kind := range mcs.ServiceKinds {
			s.noteFormer(store.Key{Kind: kind, Domain: cmp.Or(domain, radio.Domain), Name: kind.DocumentName(0)}, p)
		}
	}
	s.found.events = slices.DeleteFunc(s.found.events, func(e Event) bool { return e.About == AboutRange && s.hides(e.Document) })
	for _, e := range s.found.events {
		s.found.concerns[e.Change] = true
	}
	return &s.found
}

func (s *search) hides(key store.Key) bool {
	return s.radio.OnlyDomain != "" && key.Domain != s.radio.OnlyDomain
}

// findEvents finds the sets that hold the radio, and from those of its record, what it chose when.
func (s *search) findEvents() {
	device := s.radio.Device
	n := number(device)
	var since uint64 // the last change to its choice
	for _, set := range s.sets {
		if n < set.low || n > set.high {
			continue
		}
		for _, r := range set.holding(device) {
			event := set.event
			if event.About == AboutRange {
				event.Range = r
			}
			s.found.events = append(s.found.events, event)
			if former, altered := set.choiceBefore(device); altered {
				s.choices, since = s.choices.with(since, former), event.Change
			}
		}
	}
	s.choices = s.choices.with(since, s.radio.Choice)
}

// choiceBefore returns what a radio of the set chose until the set's change, if that may have altered it.
func (set *setOf) choiceBefore(device ueid.Device) (Choice, bool) {
	at, listed := slices.BinarySearchFunc(set.choices, device, func(c Choice, d ueid.Device) int { return c.Device.Compare(d) })
	if listed {
		return set.choices[at], true
	}
	return Choice{}, set.event.About == AboutRecord && set.event.Op == Put
}

func (s *search) replayClaims() {
	var held []match.Hit
	for _, e := range s.found.events {
		if e.About != AboutRange || e.Op == Touched {
			continue
		}
		hit := match.Hit{Template: e.Document, Claim: store.Claim{Range: e.Range, Source: e.source}}
		held = slices.DeleteFunc(held, func(other match.Hit) bool { return other == hit })
		if e.Op == Put {
			held = append(held, hit)
		}
		var domain string
		if len(held) > 0 {
			domain = held[len(held)-1].Template.Domain
		}
		s.domains = s.domains.with(e.Change, domain)
		for _, kind := range mcs.UEKinds {
			s.sides[kind] = s.sides[kind].with(e.Change, side{winner(held, kind), domain})
		}
	}
}

// winner returns the template of the most specific claim of a kind, or the zero Key.
func winner(held []match.Hit, kind mcs.Kind) store.Key {
	var best match.Hit
	for _, hit := range held {
		if hit.Template.Kind == kind && (best.Range.IsZero() || match.Precedence(hit.Range, best.Range) < 0) {
			best = hit
		}
	}
	return best.Template
}

func (s *search) noteSide(kind mcs.Kind, from side, p period) {
	if from.template != (store.Key{}) {
		s.noteTemplate(from.template, p)
		return
	}
	for p, template := range s.defaults[slot{kind, cmp.Or(from.domain, s.radio.Domain)}].during(p) {
		s.noteTemplate(template, p)
	}
}

// noteTemplate notes a template, and the profiles that it and the radio's own values named meanwhile.
func (s *search) noteTemplate(template store.Key, p period) {
	s.noteFormer(template, p)
	for p, named := range s.names[template].during(p) {
		if named.User == "" {
			continue
		}
		for p, choice := range s.choices.during(p) {
			index, err := strconv.Atoi(choice.Index)
			if err != nil {
				index = named.Index
			}
			for _, kind := range mcs.ProfileKinds {
				s.noteFormer(store.Key{Kind: kind, Domain: template.Domain, User: cmp.Or(choice.User, named.User), Name: kind.DocumentName(index)}, p)
			}
		}
	}
}

func (s *search) noteFormer(key store.Key, p period) {
	if !slices.Contains(s.radio.Gets, key) {
		s.note(key, AboutFormerDocument, p)
	}
}

func (s *search) note(key store.Key, about About, p period) {
	changes := s.changes[key]
	first, _ := slices.BinarySearch(changes, p.from)
	end, atEnd := slices.BinarySearch(changes, p.to)
	if atEnd {
		end++
	}
	if first == end || s.hides(key) {
		return
	}
	s.found.spells = append(s.found.spells, spell{key, about, changes[first:end]})
	for _, change := range changes[first:end] {
		s.found.concerns[change] = true
	}
}
