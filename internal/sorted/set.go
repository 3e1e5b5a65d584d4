// Package sorted is an immutable ordered set that is cheap to derive from.
//
// A set is a list of sorted chunks, and a changed set shares every chunk that
// the change did not touch. A copy-on-write B-tree would do the same, but its
// nodes are half empty after a sorted load and it takes a million additions one
// by one; here they are one merge, and memory is the items and no more.
package sorted

import (
	"iter"
	"slices"
)

const chunkSize = 512

// Item is a value with a total order.
type Item[T any] interface{ Compare(T) int }

// Set holds items that differ by Compare. The zero Set is empty.
type Set[T Item[T]] struct {
	chunks [][]T
	lasts  []T // each chunk's last item, side by side for the sake of the CPU's cache
	size   int
}

// Len is the number of items.
func (s Set[T]) Len() int { return s.size }

// Get returns the item that equals probe.
func (s Set[T]) Get(probe T) (T, bool) {
	c := s.Seek(probe)
	item, ok := c.Next()
	if ok && item.Compare(probe) == 0 {
		return item, true
	}
	var none T
	return none, false
}

// Cursor walks a set in order.
type Cursor[T any] struct {
	items []T
	rest  [][]T
}

// Seek returns a cursor at the first item that is not below probe.
func (s Set[T]) Seek(probe T) Cursor[T] {
	i := firstNotBelow(s.lasts, probe)
	if i == len(s.chunks) {
		return Cursor[T]{}
	}
	return Cursor[T]{items: s.chunks[i][firstNotBelow(s.chunks[i], probe):], rest: s.chunks[i+1:]}
}

// Next returns the item at the cursor and moves on.
func (c *Cursor[T]) Next() (item T, ok bool) {
	if len(c.items) == 0 {
		if len(c.rest) == 0 {
			return item, false
		}
		c.items, c.rest = c.rest[0], c.rest[1:]
	}
	item, c.items = c.items[0], c.items[1:]
	return item, true
}

// All returns every item in order.
func (s Set[T]) All() iter.Seq[T] { return Cursor[T]{rest: s.chunks}.remaining }

// From returns the items that are not below probe, in order.
func (s Set[T]) From(probe T) iter.Seq[T] { return s.Seek(probe).remaining }

func (c Cursor[T]) remaining(yield func(T) bool) {
	for item, ok := c.Next(); ok; item, ok = c.Next() {
		if !yield(item) {
			return
		}
	}
}

// With returns the set without the items of remove, and then with those of put,
// which replace their equals. Both lists are in order, without repeats. The
// set may keep put, which must not be modified afterwards.
func (s Set[T]) With(put, remove []T) Set[T] {
	if len(put)+len(remove) == 0 {
		return s
	}
	chunks := s.chunks
	if len(chunks) == 0 {
		chunks = [][]T{nil}
	}
	// When put is most of the new set, sharing its array wastes little and saves a copy.
	share := len(put) > 8*s.size
	room := len(chunks) + len(put)/chunkSize + 1
	next := Set[T]{chunks: make([][]T, 0, room), lasts: make([]T, 0, room)}
	for i := 0; i < len(chunks); i++ {
		// Skip to the next chunk that the change touches; the last takes all that is left.
		touched := len(chunks)
		for _, list := range [][]T{put, remove} {
			if len(list) > 0 {
				touched = min(touched, firstNotBelow(s.lasts, list[0]), len(chunks)-1)
			}
		}
		for ; i < touched; i++ {
			next.add(chunks[i])
		}
		if i == len(chunks) {
			break
		}
		p, r := len(put), len(remove)
		if i < len(chunks)-1 {
			p, r = countUpTo(put, s.lasts[i]), countUpTo(remove, s.lasts[i])
		}
		next.merge(chunks[i], put[:p], remove[:r], share)
		put, remove = put[p:], remove[r:]
	}
	return next
}

// merge adds the changed content of one chunk, in pieces of even size.
func (s *Set[T]) merge(old, put, remove []T, share bool) {
	total := len(old) + len(put)
	size := total/(total/chunkSize+1) + 1
	var chunk []T
	for len(old)+len(put) > 0 {
		if share && chunk == nil && len(put) >= size && (len(old) == 0 || put[size-1].Compare(old[0]) < 0) {
			s.add(put[:size:size])
			put = put[size:]
			continue
		}
		var item T
		if len(put) > 0 && (len(old) == 0 || put[0].Compare(old[0]) <= 0) {
			if len(old) > 0 && put[0].Compare(old[0]) == 0 {
				old = old[1:]
			}
			item, put = put[0], put[1:]
		} else {
			item, old = old[0], old[1:]
			for len(remove) > 0 && remove[0].Compare(item) < 0 {
				remove = remove[1:]
			}
			if len(remove) > 0 && remove[0].Compare(item) == 0 {
				continue
			}
		}
		if chunk == nil {
			chunk = make([]T, 0, size)
		}
		chunk = append(chunk, item)
		if len(chunk) == size {
			s.add(chunk)
			chunk = nil
		}
	}
	if len(chunk) > 0 {
		s.add(slices.Clone(chunk))
	}
}

func (s *Set[T]) add(chunk []T) {
	s.chunks = append(s.chunks, chunk)
	s.lasts = append(s.lasts, chunk[len(chunk)-1])
	s.size += len(chunk)
}

func firstNotBelow[T Item[T]](items []T, probe T) int {
	low, high := 0, len(items)
	for low < high {
		mid := int(uint(low+high) >> 1)
		if items[mid].Compare(probe) < 0 {
			low = mid + 1
		} else {
			high = mid
		}
	}
	return low
}

func countUpTo[T Item[T]](items []T, last T) int {
	n := firstNotBelow(items, last)
	if n < len(items) && items[n].Compare(last) == 0 {
		n++
	}
	return n
}

// Order sorts items for With, and keeps the first of those that are equal.
func Order[T Item[T]](items []T) []T {
	slices.SortStableFunc(items, T.Compare)
	return slices.CompactFunc(items, func(a, b T) bool { return a.Compare(b) == 0 })
}
