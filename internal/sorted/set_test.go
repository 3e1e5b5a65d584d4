package sorted

import (
	"maps"
	"math/rand/v2"
	"slices"
	"testing"
)

type pair struct{ key, value int }

func (p pair) Compare(o pair) int { return p.key - o.key }

func TestSetAgreesWithAMapAndNeverChanges(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 2))
	some := func(value int) (list []pair) {
		for range []int{0, 1, 3, 2000}[rng.IntN(4)] {
			list = append(list, pair{rng.IntN(5000), value})
		}
		return Order(list)
	}
	var set Set[pair]
	var previous []pair
	model := map[int]pair{}
	for step := range 200 {
		put, remove := some(step), some(0)
		if step%20 == 0 { // so that a large change meets a small set again
			remove = previous[min(step/20, len(previous)):]
		}
		for _, p := range remove {
			delete(model, p.key)
		}
		for _, p := range put {
			model[p.key] = p
		}
		next := set.With(put, remove)
		want := slices.SortedFunc(maps.Values(model), pair.Compare)
		if got := slices.Collect(next.All()); !slices.Equal(got, want) || next.Len() != len(want) {
			t.Fatalf("step %d: %d items, want %d", step, len(got), len(want))
		}
		if !slices.Equal(slices.Collect(set.All()), previous) {
			t.Fatalf("step %d changed the set that it started from", step)
		}
		probe := pair{key: rng.IntN(5100)}
		at, found := slices.BinarySearchFunc(want, probe, pair.Compare)
		if got, ok := next.Get(probe); ok != found || got != model[probe.key] || !slices.Equal(slices.Collect(next.From(probe)), want[at:]) {
			t.Fatalf("step %d: looking for %d gave %v, %v", step, probe.key, got, ok)
		}
		set, previous = next, want
	}
}
