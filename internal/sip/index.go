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
type index[K comparable] struct {
	one    map[K]*subscription
	others map[K]map[*subscription]bool
}

func newIndex[K comparable]() index[K] {
	return index[K]{one: map[K]*subscription{}, others: map[K]map[*subscription]bool{}}
}

func (x index[K]) add(key K, sub *subscription) {
	switch {
	case x.one[key] == nil:
		x.one[key] = sub
	case x.others[key] == nil:
		x.others[key] = map[*subscription]bool{sub: true}
	default:
		x.others[key][sub] = true
	}
}

func (x index[K]) remove(key K, sub *subscription) {
	if x.one[key] == sub {
		delete(x.one, key)
	}
	delete(x.others[key], sub)
	if len(x.others[key]) == 0 {
		delete(x.others, key)
	}
}

func (x index[K]) all(key K) iter.Seq[*subscription] {
	return func(yield func(*subscription) bool) {
		if one := x.one[key]; one == nil || yield(one) {
			maps.Keys(x.others[key])(yield)
		}
	}
}
