package trail

import (
	"iter"
	"math"
	"sort"
)

// period is the changes from one to another. It includes both, since the change that
// takes a radio from one document to the next concerns the two.
type period struct{ from, to uint64 }

var always = period{0, math.MaxUint64}

// timeline is a value as it was from each of some changes on. Before the first it is zero.
type timeline[T comparable] []moment[T]

type moment[T comparable] struct {
	change uint64
	value  T
}

func (t timeline[T]) last() (value T) {
	if len(t) > 0 {
		value = t[len(t)-1].value
	}
	return value
}

// with gives the value from a change on, which is no earlier than any so far.
func (t timeline[T]) with(change uint64, value T) timeline[T] {
	if len(t) > 0 && t[len(t)-1].change == change {
		t = t[:len(t)-1]
	}
	if t.last() == value {
		return t
	}
	return append(t, moment[T]{change, value})
}

// during cuts a period into those in which the value stayed the same.
func (t timeline[T]) during(p period) iter.Seq2[period, T] {
	return func(yield func(period, T) bool) {
		next := sort.Search(len(t), func(i int) bool { return t[i].change > p.from })
		from, value := p.from, t[:next].last()
		for _, m := range t[next:] {
			if m.change >= p.to {
				break
			}
			if !yield(period{from, m.change}, value) {
				return
			}
			from, value = m.change, m.value
		}
		yield(period{from, p.to}, value)
	}
}
