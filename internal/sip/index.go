package sip

import (
	"crypto/sha256"
	"iter"
	"maps"
)

// digest stands for some texts as a map's key, so that the map keeps none of them alive.
type digest [16]byte

func digestOf(texts ...string) digest {
	w := packer{data: make([]byte, 0, 128)}
	for _, text := range texts {
		w.text(text)
	}
	sum := sha256.Sum256(w.data)
	return digest(sum[:])
}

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
