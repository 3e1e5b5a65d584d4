package bolt

import (
	"bytes"
	"context"
	"encoding/binary"
	"encoding/json"
	"errors"
	"fmt"
	"strings"

	"go.etcd.io/bbolt"

	"mcprov/internal/mcs"
	"mcprov/internal/store"
	"mcprov/internal/store/codec"
	"mcprov/internal/ueid"
)

// The steps of a dump that read history report damage as a store.Loss and go on.
// Dump stops at the first; Salvage hands them to its caller.

// Salvage implements store.Salvager.
func (s *Store) Salvage(ctx context.Context, visit func(store.Record) error) error {
	return s.dump(ctx, visit)
}

func lose(visit func(store.Record) error, format string, args ...any) error {
	return visit(store.Loss{What: fmt.Sprintf(format, args...)})
}

// dumpHistory is dumpBucket for records that can be done without. name says which a key stands for.
func dumpHistory[T store.Record](bucketName string, layout func(*codec.Coder, *T), name func(key []byte) string) dumpStep {
	return func(tx *bbolt.Tx, visit func(store.Record) error) error {
		return bucket(tx, bucketName).ForEach(func(key, value []byte) error {
			record, err := decode(bucketName, key, value, layout)
			if err != nil {
				return lose(visit, "%s", name(key))
			}
			return visit(record)
		})
	}
}

func auditEntryAt(key []byte) string { return fmt.Sprintf("audit entry %d", numberAt(key)) }

func dmStateAt(key []byte) string { return "the DM state of " + deviceAt(key) }

func numberAt(key []byte) uint64 {
	if len(key) < 8 {
		return 0
	}
	return binary.BigEndian.Uint64(key)
}

func deviceAt(key []byte) string {
	var device ueid.Device
	if len(key) < kindAt || device.UnmarshalBinary(key[:kindAt]) != nil {
		return "the last device"
	}
	return device.Label()
}

func dumpTrees(tx *bbolt.Tx, visit func(store.Record) error) error {
	return bucket(tx, treesBucket).ForEach(func(key, value []byte) error {
		tree, err := decode(treesBucket, key, value, codec.Tree)
		if err == nil {
			return visit(tree)
		}
		tree, rebuilt, needed := rebuildTree(tx, key)
		switch {
		case rebuilt:
			if err := lose(visit, "the stored managed object %x, which was rendered again from its document", key); err != nil {
				return err
			}
			return visit(tree)
		case needed:
			return err
		}
		return lose(visit, "the managed object %x of an earlier revision", key)
	})
}

// rebuildTree looks for a revision whose text still gives a tree; the hash proves
// it. needed is set if a revision that is served has that tree.
func rebuildTree(tx *bbolt.Tx, hash []byte) (tree store.Tree, rebuilt, needed bool) {
	c := bucket(tx, revisionsBucket).Cursor()
	for key, value := c.First(); key != nil; key, value = c.Next() {
		head, err := decode(revisionsBucket, key, value, codec.RevisionHead)
		if err != nil || !bytes.Equal(head.Tree[:], hash) {
			continue
		}
		needed = needed || mayBeServed(tx, head)
		text, _ := get(tx, textsBucket, key, codec.Bytes) // a text that cannot be read gives no tree
		data, err := json.Marshal(mcs.Read(text, mcs.Options{Kind: head.Key.Kind}).Tree)
		if err == nil && store.HashOf(data) == head.Tree {
			return store.Tree{Hash: head.Tree, Data: data}, true, needed
		}
	}
	return tree, false, needed
}

func mayBeServed(tx *bbolt.Tx, r store.Revision) bool {
	current, err := get(tx, documentsBucket, documentKey(r.Key), codec.Current)
	if errors.Is(err, store.ErrNotFound) {
		return false
	}
	return err != nil || current.Number == r.Number || mayBeTried(tx, r)
}

// dumpRevisions keeps the place of a damaged revision, so that the numbers have no gap.
func dumpRevisions(tx *bbolt.Tx, visit func(store.Record) error) error {
	return bucket(tx, revisionsBucket).ForEach(func(key, value []byte) error {
		var lost []string
		r, headErr := decode(revisionsBucket, key, value, codec.RevisionHead)
		if headErr != nil {
			var named bool
			r, named = revisionAt(key)
			if !named {
				return headErr
			}
			lost = append(lost, "the author and date")
		}
		var copyErr, textErr error
		r.Copy, copyErr = get(tx, copiesBucket, key, codec.Bytes)
		if err := errors.Join(headErr, required(copyErr, "a device's copy of "+r.Key.String())); err != nil && mayBeServed(tx, r) {
			return err
		}
		if copyErr != nil {
			r.Copy, r.IDAt = nil, 0
			lost = append(lost, "the device's copy")
		}
		r.Text, textErr = get(tx, textsBucket, key, codec.Bytes)
		if textErr != nil {
			r.Text = nil
			lost = append(lost, "the text")
		}
		if lost != nil {
			what := strings.Join(lost, " and ")
			r.TextHash, r.Note = store.HashOf(r.Text), "lost to damage: "+what
			if err := lose(visit, "%s of revision %d of %s in %s", what, r.Number, r.Key, r.Key.Domain); err != nil {
				return err
			}
		}
		return visit(r)
	})
}

// revisionAt undoes revisionKey.
func revisionAt(key []byte) (r store.Revision, ok bool) {
	if len(key) == 0 {
		return r, false
	}
	parts := bytes.SplitN(key[1:], []byte{0}, 4)
	if len(parts) != 4 {
		return r, false
	}
	r.Key = store.Key{Kind: mcs.Kind(key[0]), User: string(parts[0]), Domain: string(parts[1]), Name: string(parts[2])}
	r.Number = int(numberAt(parts[3]))
	return r, r.Key.Kind.Valid() && r.Number > 0
}

func dumpUndo(tx *bbolt.Tx, visit func(store.Record) error) error {
	c := bucket(tx, undoBucket).Cursor()
	for key, _ := c.First(); key != nil; {
		version := numberAt(key)
		data, err := readUndo(tx, version)
		if err != nil {
			err = lose(visit, "the means to undo change %d", version)
		} else {
			err = visit(store.Undo{Version: version, Data: data})
		}
		if err != nil {
			return err
		}
		for key != nil && numberAt(key) == version {
			key, _ = c.Next()
		}
	}
	return nil
}

func dumpDeliveries(tx *bbolt.Tx, visit func(store.Record) error) error {
	var u unpacker
	var run store.DeliveryRun
	err := bucket(tx, deliveriesBucket).ForEach(func(key, value []byte) error {
		longer := run
		entries, err := readBlock(key, value)
		if err == nil {
			longer, err = u.unpackAll(tx, run, entries)
		}
		if err != nil {
			return lose(visit, "up to %d delivery records, as far as %s", entriesPerBlock, deviceAt(key))
		}
		run = longer
		if len(run) < runLength {
			return nil
		}
		run = run[:0]
		return visit(longer)
	})
	if err != nil || len(run) == 0 {
		return err
	}
	return visit(run)
}
