package bolt

import (
	"context"
	"encoding/binary"
	"errors"
	"math"
	"slices"

	"go.etcd.io/bbolt"

	"mcprov/internal/store"
	"mcprov/internal/store/codec"
)

// Revisions implements store.History.
func (s *Store) Revisions(ctx context.Context, key store.Key, before, limit int) (list []store.Revision, err error) {
	if before == 0 {
		before = math.MaxInt
	}
	err = s.view(ctx, func(tx *bbolt.Tx) error {
		return backwards(tx, revisionsBucket, documentKey(key), revisionKey(key, max(before, 0)), codec.RevisionHead, func(r store.Revision) bool {
			list = append(list, r)
			return len(list) != limit
		})
	})
	return list, err
}

// Revision implements store.History.
func (s *Store) Revision(ctx context.Context, key store.Key, number int) (store.Revision, error) {
	return look(ctx, s, func(tx *bbolt.Tx) (store.Revision, error) { return readWholeRevision(tx, key, number) })
}

// readRevision leaves out Text.
func readRevision(tx *bbolt.Tx, key store.Key, number int) (store.Revision, error) {
	r, err := get(tx, revisionsBucket, revisionKey(key, number), codec.RevisionHead)
	if err != nil {
		return r, err
	}
	r.Copy, err = get(tx, copiesBucket, revisionKey(key, number), codec.Bytes)
	return r, required(err, "a device's copy of "+key.String())
}

func readWholeRevision(tx *bbolt.Tx, key store.Key, number int) (store.Revision, error) {
	r, err := readRevision(tx, key, number)
	if err != nil {
		return r, err
	}
	r.Text, err = get(tx, textsBucket, revisionKey(key, number), codec.Bytes)
	return r, required(err, "a text of "+key.String())
}

func writeRevision(tx *bbolt.Tx, r store.Revision) error {
	key := revisionKey(r.Key, r.Number)
	return errors.Join(
		put(tx, revisionsBucket, key, codec.RevisionHead, r),
		put(tx, copiesBucket, key, codec.Bytes, r.Copy),
		put(tx, textsBucket, key, codec.Bytes, r.Text))
}

// Tree implements store.History.
func (s *Store) Tree(ctx context.Context, hash store.Hash) ([]byte, error) {
	return look(ctx, s, func(tx *bbolt.Tx) ([]byte, error) {
		t, err := get(tx, treesBucket, hash[:], codec.Tree)
		return t.Data, err
	})
}

func writeTree(tx *bbolt.Tx, t store.Tree) error {
	return put(tx, treesBucket, t.Hash[:], codec.Tree, t)
}

// Audit implements store.History.
func (s *Store) Audit(ctx context.Context, filter store.AuditFilter) (list []store.AuditEntry, err error) {
	below := filter.Before
	if below == 0 {
		below = math.MaxUint64
	}
	take := func(e store.AuditEntry) (more bool) {
		if !filter.Passes(e) {
			return true
		}
		list = append(list, e)
		return len(list) != filter.Limit
	}
	err = s.view(ctx, func(tx *bbolt.Tx) error {
		if filter.IDs == nil {
			return backwards(tx, auditBucket, nil, numberKey(below), codec.AuditEntry, take)
		}
		for _, id := range filter.IDs {
			e, err := get(tx, auditBucket, numberKey(id), codec.AuditEntry)
			if errors.Is(err, store.ErrNotFound) {
				continue
			}
			if err != nil || !take(e) {
				return err
			}
		}
		return nil
	})
	return list, err
}

func writeAudit(tx *bbolt.Tx, e store.AuditEntry) error {
	return put(tx, auditBucket, numberKey(e.ID), codec.AuditEntry, e)
}

// Undo implements store.History.
func (s *Store) Undo(ctx context.Context, version uint64) ([]byte, error) {
	return look(ctx, s, func(tx *bbolt.Tx) ([]byte, error) { return readUndo(tx, version) })
}

func readUndo(tx *bbolt.Tx, version uint64) ([]byte, error) {
	var pieces [][]byte
	err := each(tx, undoBucket, numberKey(version), codec.Bytes, func(piece []byte) error {
		pieces = append(pieces, piece)
		return nil
	})
	if err == nil && pieces == nil {
		err = store.ErrNotFound
	}
	return slices.Concat(pieces...), err
}

// writeUndo stores pieces, since bbolt would write a large value again with
// each of the next few that share its page.
func writeUndo(tx *bbolt.Tx, u store.Undo) error {
	var n uint32
	for piece := range slices.Chunk(u.Data, blockSize) {
		if err := put(tx, undoBucket, binary.BigEndian.AppendUint32(numberKey(u.Version), n), codec.Bytes, piece); err != nil {
			return err
		}
		n++
	}
	return nil
}
