package format1

import (
	"bytes"

	"mcprov/internal/store"
	"mcprov/internal/store/codec"
)

// Copies finds the hash of the copy that a device was given, which format 1 did not keep.
type Copies map[store.Served]*store.Served

// Add notes what a revision gives to devices.
func (copies Copies) Add(given store.Served) {
	recorded := store.Served{Key: given.Key, Revision: given.Revision, Tree: given.Tree}
	copies[recorded] = &given
}

// Complete returns s with its Copy. That stays zero for store.Nothing, and if the
// revision has since been rendered to another tree: what the device got is gone.
func (copies Copies) Complete(s *store.Served) *store.Served {
	if s == nil {
		return nil
	}
	if whole, found := copies[*s]; found {
		return whole
	}
	return s
}

// Upgrade returns a visitor for one dump of format 1, which completes each record
// in place and hands it to visit.
func Upgrade(visit func(store.Record) error) func(store.Record) error {
	copies := Copies{}
	return func(record store.Record) error {
		switch r := record.(type) {
		case store.Revision:
			copies.Add(store.Served{Key: r.Key, Revision: r.Number, Tree: r.Tree, Copy: store.HashOf(r.Copy)})
		case store.DMState:
			for i := range r.Objects {
				r.Objects[i].Confirmed = copies.Complete(r.Objects[i].Confirmed)
			}
		case store.DeliveryRun:
			for i := range r {
				r[i].Served = copies.Complete(r[i].Served)
			}
		}
		return visit(record)
	}
}

// WriteChange returns a change as followers of format 1 read it, and whether
// that says all that it does to today's followers.
func WriteChange(c *store.Change) (body []byte, whole bool) {
	body = codec.Append(nil, Change, *c)
	understood, err := codec.Read(body, Change)
	if err != nil {
		return nil, false
	}
	return body, bytes.Equal(codec.Append(nil, codec.Change, understood), codec.Append(nil, codec.Change, *c))
}
