package bolt

import (
	"encoding/binary"
	"errors"
	"slices"

	"go.etcd.io/bbolt"

	"mcprov/internal/mcs"
	"mcprov/internal/store"
	"mcprov/internal/store/codec"
	"mcprov/internal/store/format1"
	"mcprov/internal/ueid"
)

// This file reads format 1, which is released. It gains no field and no bucket.

func dumpFormat1(tx *bbolt.Tx, visit func(store.Record) error) error {
	for _, name := range []string{
		"trees", "revisions", "copies", "texts", "documents", "claims", "tokens", "dm-accounts", "audit", "undo", "dm-states", "deliveries", "served",
	} {
		if tx.Bucket([]byte(name)) == nil {
			return damaged("its bucket %q is missing", name)
		}
	}
	for _, step := range []dumpStep{
		dumpFormat1Header,
		dumpBucket("trees", format1.Tree),
		dumpFormat1Revisions,
		dumpBucket("documents", format1.Current),
		dumpBucket("claims", format1.ClaimRun),
		dumpBucket("tokens", format1.Token),
		dumpBucket("dm-accounts", format1.DMAccount),
		dumpBucket("audit", format1.AuditEntry),
		dumpUndo, // its pieces have no fields
		dumpBucket("dm-states", format1.DMState),
		dumpFormat1Deliveries,
	} {
		if err := step(tx, visit); err != nil {
			return err
		}
	}
	return nil
}

func dumpFormat1Header(tx *bbolt.Tx, visit func(store.Record) error) error {
	h, err := get(tx, "meta", []byte("header"), format1.Header)
	if err != nil {
		return required(err, "its header")
	}
	return visit(h)
}

func dumpFormat1Revisions(tx *bbolt.Tx, visit func(store.Record) error) error {
	return each(tx, "revisions", nil, format1.RevisionHead, func(r store.Revision) error {
		var copyErr, textErr error
		key := revisionKey(r.Key, r.Number)
		r.Copy, copyErr = get(tx, "copies", key, codec.Bytes)
		r.Text, textErr = get(tx, "texts", key, codec.Bytes)
		if err := errors.Join(copyErr, textErr); err != nil {
			return required(err, "a text or a device's copy of "+r.Key.String())
		}
		return visit(r)
	})
}

func dumpFormat1Deliveries(tx *bbolt.Tx, visit func(store.Record) error) error {
	const size = 32
	served := map[uint32]*store.Served{0: nil}
	var run store.DeliveryRun
	c := bucket(tx, "deliveries").Cursor()
	for key, value := c.First(); key != nil; key, value = c.Next() {
		block, err := unseal("deliveries", key, value)
		if err != nil {
			return err
		}
		if len(block)%size != 0 {
			return damaged("block %x of deliveries is malformed", key)
		}
		for e := range slices.Chunk(block, size) {
			d, err := readFormat1Delivery(tx, e, served)
			if err != nil {
				return err
			}
			run = append(run, d)
		}
		if len(run) >= runLength {
			if err := visit(run); err != nil {
				return err
			}
			run = run[:0]
		}
	}
	return visit(run)
}

func readFormat1Delivery(tx *bbolt.Tx, e []byte, served map[uint32]*store.Served) (store.Delivery, error) {
	flags, number := e[19], binary.BigEndian.Uint32(e[20:])
	if _, known := served[number]; !known {
		s, err := get(tx, "served", numberKey(uint64(number)), format1.Served)
		if err != nil {
			return store.Delivery{}, required(err, "what a delivery points at")
		}
		served[number] = &s
	}
	d := store.Delivery{
		DeliveryKey: store.DeliveryKey{Kind: mcs.Kind(e[17]), Channel: store.Channel(e[18])},
		Served:      served[number], At: int64(binary.BigEndian.Uint64(e[24:])),
		Level: ueid.Level(flags & 0x07), Anonymous: flags&0x08 != 0, Failed: flags&0x10 != 0,
	}
	if err := d.Device.UnmarshalBinary(e[:17]); err != nil {
		return d, damaged("delivery %x is malformed", e[:19])
	}
	return d, nil
}
