package bolt

import (
	"bytes"
	"context"
	"errors"
	"slices"

	"go.etcd.io/bbolt"

	"mcprov/internal/store"
	"mcprov/internal/ueid"
)

// RecordDeliveries implements store.Deliveries.
func (s *Store) RecordDeliveries(ctx context.Context, batch []store.Delivery) error {
	if err := store.CheckBatch(batch); err != nil {
		return err
	}
	return editAll(s.updater(ctx), batch, recording)
}

// RemoveDeliveries implements store.Deliveries.
func (s *Store) RemoveDeliveries(ctx context.Context, keys []store.DeliveryKey) error {
	if !slices.IsSortedFunc(keys, store.DeliveryKey.Compare) {
		return errors.New("the deliveries to remove are out of order")
	}
	return editAll(s.updater(ctx), keys, removing)
}

func (s *Store) updater(ctx context.Context) func(func(*bbolt.Tx) error) error {
	return func(fn func(*bbolt.Tx) error) error { return s.update(ctx, fn) }
}

// editAll makes an edit of each item, in as many transactions as that takes.
func editAll[T any](transact func(func(*bbolt.Tx) error) error, items []T, prepare func(*edit, *T)) error {
	edits := make([]edit, min(len(items), 2*entriesPerBlock))
	for len(items) > 0 {
		err := editBlocks(transact, func(tx *bbolt.Tx, ed *editor) error {
			for len(items) > 0 && !ed.full() {
				n := min(len(items), len(edits))
				for i := range n {
					prepare(&edits[i], &items[i])
				}
				if err := ed.apply(tx, edits[:n]); err != nil {
					return err
				}
				items = items[n:]
			}
			return nil
		})
		if err != nil {
			return err
		}
	}
	return nil
}

// ScanDeliveries implements store.Deliveries. No transaction is open while
// visit runs, so a slow one holds nothing up.
func (s *Store) ScanDeliveries(ctx context.Context, first ueid.Device, visit func(store.Delivery) bool) error {
	var u unpacker
	var run []store.Delivery
	for from, want := deviceKey(first), 1; from != nil; want = min(4*want, runLength) {
		err := s.view(ctx, func(tx *bbolt.Tx) (err error) {
			run, from, err = u.readRun(tx, run[:0], from, want)
			return err
		})
		if err != nil {
			return err
		}
		for i := range run {
			if !visit(run[i]) {
				return nil
			}
		}
	}
	return nil
}

// runLength is about how many deliveries are read at a time.
const runLength = 1024

// readRun appends the deliveries from a key on, in whole blocks, until it has
// want of them. It returns the key to go on from, or nil at the end.
func (u *unpacker) readRun(tx *bbolt.Tx, run []store.Delivery, from []byte, want int) (_ []store.Delivery, next []byte, _ error) {
	c := bucket(tx, deliveriesBucket).Cursor()
	for key, value := c.Seek(from); key != nil; key, value = c.Next() {
		entries, err := readBlock(key, value)
		if err != nil {
			return nil, nil, err
		}
		for len(entries) > 0 && bytes.Compare(entries[:entryKeySize], from) < 0 {
			entries = entries[entrySize:]
		}
		run, err = u.unpackAll(tx, slices.Grow(run, len(entries)/entrySize), entries)
		if err != nil {
			return nil, nil, err
		}
		if len(run) >= want {
			return run, append(bytes.Clone(key), 0), nil
		}
	}
	return run, nil, nil
}

// AnonymousDeliveries implements store.Deliveries.
func (s *Store) AnonymousDeliveries(ctx context.Context) (int, error) {
	h, err := look(ctx, s, readHeader)
	return h.Anonymous, err
}
