package store

import (
	"iter"
	"strings"

	"mcprov/internal/ueid"
)

// Radio is the record of one radio: what administrators have said about it.
type Radio struct {
	Device ueid.Device
	Domain string
	Name   string // the call sign; "" for none
	Labels Pairs
	// Values replace those of whatever templates the radio gets. A key is KIND:PATH.
	Values  Pairs
	Blocked bool
	Wipe    bool // a blocked radio's objects are to be deleted by DM
}

// Compare orders records by device.
func (r Radio) Compare(o Radio) int { return r.Device.Compare(o.Device) }

// RadioRun is some records, in order.
type RadioRun []Radio

func (RadioRun) record() {}

// Pairs is a small map in one string, so that a million of them take little memory
// and compare with ==. Each pair is its key, a tab, its value and a newline, in the
// order of the keys. Neither a key nor a value holds a control character.
type Pairs string

// All returns each key with its value, in order.
func (p Pairs) All() iter.Seq2[string, string] {
	return func(yield func(string, string) bool) {
		for rest := string(p); rest != ""; {
			var pair string
			pair, rest, _ = strings.Cut(rest, "\n")
			key, value, _ := strings.Cut(pair, "\t")
			if !yield(key, value) {
				return
			}
		}
	}
}

// Len returns the number of pairs.
func (p Pairs) Len() int { return strings.Count(string(p), "\n") }

// Get returns a key's value, or "".
func (p Pairs) Get(key string) string {
	for k, value := range p.All() {
		if k == key {
			return value
		}
	}
	return ""
}

// With returns the pairs with a key set to a value, or without the key if the value is "".
func (p Pairs) With(key, value string) Pairs {
	var start, end int
	for k, v := range p.All() {
		if k > key {
			break
		}
		end += len(k) + len(v) + 2
		if k < key {
			start = end
		}
	}
	if value == "" {
		return p[:start] + p[end:]
	}
	return Pairs(string(p[:start]) + key + "\t" + value + "\n" + string(p[end:]))
}
