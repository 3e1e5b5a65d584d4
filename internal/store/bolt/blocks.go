package bolt

import (
	"bytes"
	"hash/crc32"
	"sync"

	"go.etcd.io/bbolt"

	"mcprov/internal/store"
)

const (
	entriesPerBlock = blockSize / entrySize
	// arenaSize is how many bytes of blocks one transaction rewrites, which
	// bounds its memory and how long others wait for it.
	arenaSize = 2 << 20
)

// edit is what is to become of the entry with a key.
type edit struct {
	entry // only its key is set
	// delivery is merged with the stored one. Nil removes that.
	delivery *store.Delivery
	// replace has delivery take the stored one's place instead.
	replace bool
}

func recording(e *edit, d *store.Delivery) {
	e.setKey(d.DeliveryKey)
	e.delivery = d
}

func removing(e *edit, k *store.DeliveryKey) { e.setKey(*k) }

// editor applies sorted edits to the blocks of deliveries.
type editor struct {
	packer
	unpacker
	// arena holds the new blocks, which bbolt needs until it has committed.
	arena     []byte
	merged    []byte
	anonymous int // how the count has changed
}

var editors = sync.Pool{New: func() any { return &editor{arena: make([]byte, 0, arenaSize+pageSize)} }}

// editBlocks runs a transaction with an editor, and keeps the count of anonymous deliveries.
func editBlocks(transact func(func(*bbolt.Tx) error) error, fn func(*bbolt.Tx, *editor) error) error {
	ed := editors.Get().(*editor)
	defer editors.Put(ed)
	return transact(func(tx *bbolt.Tx) error {
		ed.packer, ed.unpacker = newPacker(tx), unpacker{}
		ed.arena, ed.anonymous = ed.arena[:0], 0
		if err := fn(tx, ed); err != nil || ed.anonymous == 0 {
			return err
		}
		h, err := readHeader(tx)
		if err != nil {
			return err
		}
		h.Anonymous += ed.anonymous
		return writeHeader(tx, h)
	})
}

func (ed *editor) full() bool { return len(ed.arena) >= arenaSize }

// readBlock returns the entries of a block, each entrySize long. The block's
// first byte says how long they were when it was written.
func readBlock(key, value []byte) ([]byte, error) {
	block, err := unseal(deliveriesBucket, key, value)
	if err != nil {
		return nil, err
	}
	if len(block) == 0 || block[0] < entryKeySize || (len(block)-1)%int(block[0]) != 0 {
		return nil, damaged("block %x of deliveries is malformed", key)
	}
	size, entries := int(block[0]), block[1:]
	switch {
	case size == entrySize:
		return entries, nil
	case size > entrySize:
		return nil, damaged("block %x of deliveries has a field that only a newer mcprov knows", key)
	}
	widened := make([]byte, len(entries)/size*entrySize)
	for i := range len(entries) / size {
		copy(widened[i*entrySize:], entries[i*size:][:size])
	}
	return widened, nil
}

// apply applies all the edits.
func (ed *editor) apply(tx *bbolt.Tx, edits []edit) error {
	b := bucket(tx, deliveriesBucket)
	c := b.Cursor()
	for len(edits) > 0 {
		var old []byte
		key, value := c.Seek(edits[0].key())
		if key == nil {
			key = []byte{lastBlock}
		} else {
			var err error
			old, err = readBlock(key, value)
			if err != nil {
				return err
			}
		}
		n := 1
		for n < len(edits) && bytes.Compare(edits[n].key(), key) <= 0 {
			n++
		}
		merged, err := ed.merge(old, edits[:n])
		if err != nil {
			return err
		}
		if err := ed.write(b, key, merged); err != nil {
			return err
		}
		edits = edits[n:]
	}
	return nil
}

// merge returns a block's entries with the edits made, valid until the next call.
func (ed *editor) merge(old []byte, edits []edit) ([]byte, error) {
	merged := ed.merged[:0]
	for i := range edits {
		e := &edits[i]
		var before int
		for before < len(old) && bytes.Compare(old[before:before+entryKeySize], e.key()) < 0 {
			before += entrySize
		}
		merged, old = append(merged, old[:before]...), old[before:]
		var stored *entry
		if bytes.HasPrefix(old, e.key()) {
			stored, old = (*entry)(old), old[entrySize:]
			ed.anonymous -= stored.anonymous()
		}
		if e.delivery == nil {
			continue
		}
		if err := ed.complete(e, stored); err != nil {
			return nil, err
		}
		ed.anonymous += e.anonymous()
		merged = append(merged, e.entry[:]...)
	}
	ed.merged = append(merged, old...)
	return ed.merged, nil
}

// complete sets an edit's entry to what follows the stored one, which may be nil.
func (ed *editor) complete(e *edit, stored *entry) error {
	if stored == nil || e.replace {
		return ed.pack(&e.entry, e.delivery)
	}
	old := store.Delivery{DeliveryKey: e.delivery.DeliveryKey}
	if err := ed.unpack(ed.tx, &old, stored); err != nil {
		return err
	}
	next := e.delivery.After(old)
	return ed.pack(&e.entry, &next)
}

// write replaces the block at key with as many blocks as entries need, of equal size.
func (ed *editor) write(b *bbolt.Bucket, key, entries []byte) error {
	if len(entries) == 0 {
		return b.Delete(key)
	}
	for blocks := (len(entries)/entrySize-1)/entriesPerBlock + 1; blocks > 0; blocks-- {
		size := len(entries) / entrySize / blocks * entrySize
		blockKey := key
		if blocks > 1 {
			blockKey = entries[size-entrySize:][:entryKeySize]
		}
		start := len(ed.arena)
		ed.arena = append(ed.arena, entrySize)
		ed.arena = append(ed.arena, entries[:size]...)
		ed.arena = append(ed.arena, make([]byte, crc32.Size)...)
		if err := b.Put(blockKey, seal(blockKey, ed.arena[start:start+1+size])); err != nil {
			return err
		}
		entries = entries[size:]
	}
	return nil
}
