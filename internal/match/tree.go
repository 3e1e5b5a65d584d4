package match

import (
	"slices"
	"sort"
)

const (
	maxSpans    = 64 // in a leaf
	maxChildren = 32
)

// tree is an immutable B-tree of spans, in the order of span.compare. Every
// node knows the bounds of what is below it, so a search passes over the
// thousands of claims that may lie around or inside a range without reading
// them. The nil tree is empty.
type tree struct {
	bounds
	lowest    span // the first in order
	narrowest span // the one that beats all others
	spans     []span
	children  []tree // none in a leaf
}

func newLeaf(spans []span) tree {
	t := tree{bounds: spans[0].bounds(), lowest: spans[0], narrowest: spans[0], spans: spans}
	for _, s := range spans[1:] {
		t.include(s.bounds())
		if s.beats(t.narrowest) {
			t.narrowest = s
		}
	}
	return t
}

func newBranch(children []tree) tree {
	t := children[0]
	t.spans, t.children = nil, slices.Clone(children)
	for _, child := range children[1:] {
		t.include(child.bounds)
		if child.narrowest.beats(t.narrowest) {
			t.narrowest = child.narrowest
		}
	}
	return t
}

// with returns the tree without the spans of remove, and then with those of
// put. Both lists are in order, without repeats. The tree may keep put, and
// shares every node that the change does not touch.
func (t *tree) with(put, remove []span) *tree {
	if len(put)+len(remove) == 0 {
		return t
	}
	if t == nil {
		t = &tree{}
	}
	if len(t.spans) > 0 && len(put) > maxSpans*maxChildren {
		// Adding one leaf to a tree of put saves a copy of what may be millions.
		var empty *tree
		return empty.with(put, nil).with(merge(t.spans, nil, remove), nil)
	}
	nodes := t.changed(put, remove)
	for len(nodes) > 1 {
		nodes = pack(nodes, maxChildren, newBranch)
	}
	if len(nodes) == 0 {
		return nil
	}
	root := nodes[0]
	for len(root.children) == 1 {
		root = root.children[0]
	}
	return &root
}

// changed returns the nodes, of t's height, that take its place.
func (t *tree) changed(put, remove []span) []tree {
	if t.children == nil {
		return pack(merge(t.spans, put, remove), maxSpans, newLeaf)
	}
	children := make([]tree, 0, len(t.children)+1)
	for i := range t.children {
		puts, removes := len(put), len(remove)
		if i+1 < len(t.children) {
			next := t.children[i+1].lowest
			puts, _ = slices.BinarySearchFunc(put, next, span.compare)
			removes, _ = slices.BinarySearchFunc(remove, next, span.compare)
		}
		if puts+removes == 0 {
			children = append(children, t.children[i])
			continue
		}
		children = append(children, t.children[i].changed(put[:puts], remove[:removes])...)
		put, remove = put[puts:], remove[removes:]
	}
	return pack(children, maxChildren, newBranch)
}

func merge(old, put, remove []span) []span {
	if len(old) == 0 {
		return put
	}
	merged := make([]span, 0, len(old)+len(put))
	for _, s := range old {
		before, replaced := slices.BinarySearchFunc(put, s, span.compare)
		merged = append(merged, put[:before]...)
		put = put[before:]
		_, removed := slices.BinarySearchFunc(remove, s, span.compare)
		if !replaced && !removed {
			merged = append(merged, s)
		}
	}
	return append(merged, put...)
}

// pack shares items evenly among as few nodes as can hold them.
func pack[T span | tree](items []T, capacity int, newNode func([]T) tree) []tree {
	nodes := make([]tree, (len(items)+capacity-1)/capacity)
	for i := range nodes {
		size := len(items) / (len(nodes) - i)
		nodes[i] = newNode(items[:size:size])
		items = items[size:]
	}
	return nodes
}

// search yields, in order, the spans that start within starts and pass one of
// the tests of bounds. It stops, and returns false, when yield does.
func (t *tree) search(starts interval, test func(bounds) bool, yield func(span) bool) bool {
	i := sort.Search(len(t.spans), func(i int) bool { return t.spans[i].first >= starts.first })
	for ; i < len(t.spans) && t.spans[i].first <= starts.last; i++ {
		if test(t.spans[i].bounds()) && !yield(t.spans[i]) {
			return false
		}
	}
	i = sort.Search(len(t.children), func(i int) bool { return t.children[i].maxFirst >= starts.first })
	for ; i < len(t.children) && t.children[i].minFirst <= starts.last; i++ {
		child := &t.children[i]
		if test(child.bounds) && !child.search(starts, test, yield) {
			return false
		}
	}
	return true
}

// narrowestAt returns the span that beats all others that hold an IMEI, or best
// if that beats it. None of them starts before earliest. It goes backwards,
// because in a nest the innermost span is the last to start.
func (t *tree) narrowestAt(imei, earliest uint64, best *span) *span {
	if t.maxLast < imei || (best != nil && best.beats(t.narrowest)) {
		return best
	}
	if t.narrowest.holds(imei) {
		return &t.narrowest
	}
	i := sort.Search(len(t.spans), func(i int) bool { return t.spans[i].first > imei })
	for i--; i >= 0 && t.spans[i].first >= earliest; i-- {
		s := &t.spans[i]
		if s.last() >= imei && (best == nil || s.beats(*best)) {
			best = s
		}
	}
	i = sort.Search(len(t.children), func(i int) bool { return t.children[i].minFirst > imei })
	for i--; i >= 0 && t.children[i].maxFirst >= earliest; i-- {
		best = t.children[i].narrowestAt(imei, earliest, best)
	}
	return best
}
