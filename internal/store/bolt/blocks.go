package bolt

import (
	"bytes"
	"hash/crc32"
	"sync"

	"go.etcd.io/bbolt"
)

const (
	entriesPerBlock = blockSize / entrySize
	// arenaSize is how many bytes of blocks one transaction rewrites, which
	// bounds its memory and how long others wait for it.
	arenaSize = 2 << 20
)

// editor applies sorted entries to the blocks of deliveries.
type editor struct {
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

// readBlock returns the entries of a block.
func readBlock(key, value []byte) ([]byte, error) {
	entries, err := unseal(deliveriesBucket, key, value)
	if err == nil && len(entries)%entrySize != 0 {
		err = damaged("block %x of deliveries is malformed", key)
	}
	return entries, err
}

// apply applies all the edits.
func (ed *editor) apply(tx *bbolt.Tx, edits []entry) error {
	b := bucket(tx, deliveriesBucket)
	c := b.Cursor()
	for len(edits) > 0 {
		var old []byte
		key, value := c.Seek(edits[0].key())
		if key == nil {
			key = []byte{lastBlock}
		} else {
			var err error
			if old, err = readBlock(key, value); err != nil {
				return err
			}
		}
		n := 1
		for n < len(edits) && bytes.Compare(edits[n].key(), key) <= 0 {
			n++
		}
		if err := ed.write(b, key, ed.merge(old, edits[:n])); err != nil {
			return err
		}
		edits = edits[n:]
	}
	return nil
}

// merge returns a block's entries with the edits made, valid until the next call.
func (ed *editor) merge(old []byte, edits []entry) []byte {
	merged := ed.merged[:0]
	for _, e := range edits {
		var n int
		order := 1
		for ; n < len(old); n += entrySize {
			if order = bytes.Compare(old[n:n+entryKeySize], e.key()); order >= 0 {
				break
			}
		}
		merged, old = append(merged, old[:n]...), old[n:]
		if order == 0 {
			stored := (*entry)(old)
			old = old[entrySize:]
			ed.anonymous -= stored.anonymous()
			if e[flagsAt]&(replaceBit|removeBit) == 0 {
				e.follow(*stored)
			}
		}
		if e[flagsAt]&removeBit == 0 {
			e[flagsAt] &^= replaceBit
			ed.anonymous += e.anonymous()
			merged = append(merged, e[:]...)
		}
	}
	ed.merged = append(merged, old...)
	return ed.merged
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
		ed.arena = append(append(ed.arena, entries[:size]...), make([]byte, crc32.Size)...)
		if err := b.Put(blockKey, seal(blockKey, ed.arena[start:start+size])); err != nil {
			return err
		}
		entries = entries[size:]
	}
	return nil
}
