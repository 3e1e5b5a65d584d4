package sip

import (
	"iter"
	"maps"
)

// index finds subscriptions by a key. Most keys have only one, which takes no set of its own.
type index[K comparable] map[K]members

type members struct {
	one    *subscription
	others map[*subscription]struct{}
}

func (x index[K]) add(key K, sub *subscription) {
	m := x[key]
	switch {
	case m.one == nil:
		m.one = sub
	case m.others == nil:
		m.others = map[*subscription]struct{}{sub: {}}
	default:
		m.others[sub] = struct{}{}
	}
	x[key] = m
}

func (x index[K]) remove(key K, sub *subscription) {
	m := x[key]
	if m.one == sub {
		m.one = nil
	}
	delete(m.others, sub)
	x[key] = m
	if m.one == nil && len(m.others) == 0 {
		delete(x, key)
	}
}

func (x index[K]) all(key K) iter.Seq[*subscription] {
	return func(yield func(*subscription) bool) {
		m := x[key]
		if m.one == nil || yield(m.one) {
			maps.Keys(m.others)(yield)
		}
	}
}
