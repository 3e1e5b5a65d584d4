package mcs

import (
	"cmp"
	"slices"
	"strings"
)

// maxPairings bounds the comparisons among the entries of one list.
const maxPairings = 1 << 20

// pairChildren says which stored child each edited one was. Entries of a list may have been
// added, removed and moved, so those with masks are known by the values that they show.
func pairChildren(now, was *place) (map[*place]*place, error) {
	if was == nil || !now.masked {
		return nil, nil
	}
	edited, stored := byName(now.children), byName(was.children)
	pairs := map[*place]*place{}
	for _, child := range now.children {
		if list := edited[child.name]; list[0] == child {
			if err := pairEntries(list, stored[child.name], pairs); err != nil {
				return nil, err
			}
		}
	}
	return pairs, nil
}

func byName(places []*place) map[string][]*place {
	lists := map[string][]*place{}
	for _, p := range places {
		lists[p.name] = append(lists[p.name], p)
	}
	return lists
}

// sibling is an entry of a list: one of several places of one name.
type sibling struct {
	*place
	position int
	shown    map[[2]string]bool // its paths and values, masked
}

func entriesWith(list []*place, chosen func(*place) bool) (entries []sibling) {
	for i, p := range list {
		if chosen(p) {
			e := sibling{place: p, position: i, shown: map[[2]string]bool{}}
			e.collect(p)
			entries = append(entries, e)
		}
	}
	return entries
}

func (e sibling) collect(p *place) {
	var value string
	if !p.secret {
		value = maskValue(strings.TrimSpace(p.text), false)
	}
	e.shown[[2]string{p.path, value}] = true
	for _, child := range p.children {
		e.collect(child)
	}
}

// distance counts what only one of two entries shows.
func (e sibling) distance(other sibling) int {
	n := len(e.shown) + len(other.shown)
	for value := range e.shown {
		if other.shown[value] {
			n -= 2
		}
	}
	return n
}

// pairing is an edited entry and a stored one that it may have been.
type pairing struct {
	now, was *place
	distance int
	moved    int // 0 if the list is as long as it was, and both stand at one position
}

func (p pairing) compare(o pairing) int { return cmp.Or(p.distance-o.distance, p.moved-o.moved) }

// pairEntries pairs the most alike first, and refuses to guess between equals: an entry with another's secret would fail unseen.
func pairEntries(edited, stored []*place, pairs map[*place]*place) error {
	if len(edited) == 1 && len(stored) == 1 {
		pairs[edited[0]] = stored[0]
		return nil
	}
	masked := entriesWith(edited, func(p *place) bool { return p.masked })
	if len(masked) == 0 {
		return nil
	}
	hiding := entriesWith(stored, func(p *place) bool { return p.hides })
	sameLength := len(edited) == len(stored)
	taken := map[*place]bool{}
	if sameLength {
		masked, hiding = pairUnchanged(masked, hiding, pairs)
	}
	if len(masked)*len(hiding) > maxPairings {
		return refuseMask(masked[0].place, "is in too long a list to tell which secret it stands for; change fewer entries at a time, and add or remove none")
	}
	var possible []pairing
	for _, now := range masked {
		for _, was := range hiding {
			p := pairing{now: now.place, was: was.place, distance: now.distance(was), moved: 1}
			if sameLength && now.position == was.position {
				p.moved = 0
			}
			possible = append(possible, p)
		}
	}
	slices.SortStableFunc(possible, pairing.compare)
	isOpen := func(p pairing) bool { return pairs[p.now] == nil && !taken[p.was] }
	for i, p := range possible {
		if !isOpen(p) {
			continue
		}
		for _, rival := range possible[i+1:] {
			if rival.compare(p) != 0 {
				break
			}
			if isOpen(rival) && (rival.now == p.now || rival.was == p.was) {
				return refuseMask(p.now, "could stand for the secret of more than one entry; keep the entries apart by their other values, or give the secret itself")
			}
		}
		pairs[p.now], taken[p.was] = p.was, true
	}
	return nil
}

// pairUnchanged pairs the entries that show the same at the same position, and returns the others.
func pairUnchanged(masked, hiding []sibling, pairs map[*place]*place) (restMasked, restHiding []sibling) {
	at := make(map[int]sibling, len(hiding))
	for _, was := range hiding {
		at[was.position] = was
	}
	for _, now := range masked {
		was, ok := at[now.position]
		if ok && now.distance(was) == 0 {
			pairs[now.place] = was.place
			delete(at, now.position)
		} else {
			restMasked = append(restMasked, now)
		}
	}
	return restMasked, slices.DeleteFunc(hiding, func(was sibling) bool { return at[was.position].place == nil })
}
