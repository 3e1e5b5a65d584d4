package bolt

import (
	"encoding/binary"
	"fmt"
	"hash/fnv"
	"os"
)

// The layout of a bbolt file, version 2.
const (
	boltMagic   = 0xED0CDAED
	pageHeader  = 16
	elementSize = 16
	metaSize    = 64

	branchPage   = 0x01
	leafPage     = 0x02
	freelistPage = 0x10
	bucketLeaf   = 0x01
)

var native = binary.NativeEndian

// checkPages follows every pointer in a bbolt file by plain reads. bbolt itself
// trusts them, and on a damaged file would fault, or loop for ever.
func checkPages(path string) error {
	f, err := os.Open(path)
	if err != nil {
		return fmt.Errorf("cannot read the store: %w", err)
	}
	defer f.Close()
	info, err := f.Stat()
	if err != nil {
		return err
	}
	newest, err := readMeta(f, 0)
	if err != nil {
		return err
	}
	// bbolt would make do with one meta page, and so drop the last change in silence.
	other, err := readMeta(f, newest.pageSize)
	if err != nil {
		return err
	}
	if other.txid > newest.txid {
		newest = other
	}
	if newest.pages > uint64(info.Size())/newest.pageSize {
		return damaged("it is cut short, at %d of %d bytes", info.Size(), newest.pages*newest.pageSize)
	}
	w := pageWalk{file: f, meta: newest, seen: make([]bool, newest.pages)}
	if err := w.freelist(); err != nil {
		return err
	}
	return w.tree(newest.root)
}

type meta struct{ pageSize, root, freelist, pages, txid uint64 }

func readMeta(f *os.File, offset uint64) (meta, error) {
	m := make([]byte, metaSize)
	if _, err := f.ReadAt(m, int64(offset+pageHeader)); err != nil {
		return meta{}, damaged("it is empty or cut short (%v)", err)
	}
	sum := fnv.New64a()
	_, _ = sum.Write(m[:metaSize-8])
	size := uint64(native.Uint32(m[8:]))
	if native.Uint32(m) != boltMagic || native.Uint64(m[metaSize-8:]) != sum.Sum64() || size < 1024 {
		return meta{}, damaged("the header at byte %d is overwritten, or it is not a store at all", offset)
	}
	return meta{size, native.Uint64(m[16:]), native.Uint64(m[32:]), native.Uint64(m[40:]), native.Uint64(m[48:])}, nil
}

type pageWalk struct {
	file *os.File
	meta
	seen []bool
	buf  []byte
}

// claim notes that a page has been reached, which must happen only once.
func (w *pageWalk) claim(id uint64) error {
	if id < 2 || id >= w.pages || w.seen[id] {
		return damaged("page %d is out of range or used twice", id)
	}
	w.seen[id] = true
	return nil
}

// read returns a page with its overflow, valid until the next call.
func (w *pageWalk) read(id uint64) ([]byte, error) {
	w.buf = w.buf[:0]
	for next, last := id, id; next <= last; next++ {
		if err := w.claim(next); err != nil {
			return nil, err
		}
		w.buf = append(w.buf, make([]byte, w.pageSize)...)
		if _, err := w.file.ReadAt(w.buf[(next-id)*w.pageSize:], int64(next*w.pageSize)); err != nil {
			return nil, damaged("page %d cannot be read (%v)", next, err)
		}
		last = id + uint64(native.Uint32(w.buf[12:]))
		if native.Uint64(w.buf) != id || last >= w.pages {
			return nil, damaged("page %d is overwritten", id)
		}
	}
	return w.buf, nil
}

func (w *pageWalk) freelist() error {
	page, err := w.read(w.meta.freelist)
	if err != nil {
		return err
	}
	count, ids := uint64(native.Uint16(page[10:])), page[pageHeader:]
	if count == 0xFFFF {
		count, ids = native.Uint64(ids), ids[8:]
	}
	if native.Uint16(page[8:]) != freelistPage || count > uint64(len(ids)/8) {
		return damaged("the list of free pages is overwritten")
	}
	for i := range count {
		if err := w.claim(native.Uint64(ids[i*8:])); err != nil {
			return err
		}
	}
	return nil
}

func (w *pageWalk) tree(root uint64) error {
	for todo := []uint64{root}; len(todo) > 0; {
		id := todo[len(todo)-1]
		page, err := w.read(id)
		if err != nil {
			return err
		}
		var ok bool
		todo, ok = appendChildren(todo[:len(todo)-1], page)
		if !ok {
			return damaged("page %d is overwritten", id)
		}
	}
	for id := 2; id < len(w.seen); id++ {
		if !w.seen[id] {
			return damaged("page %d is neither used nor free", id)
		}
	}
	return nil
}

// appendChildren appends the pages that a page points at, and reports whether
// its elements lie end to end within it, in the order of their keys.
func appendChildren(ids []uint64, page []byte) (_ []uint64, ok bool) {
	if len(page) < pageHeader {
		return nil, false
	}
	kind, count := native.Uint16(page[8:]), uint64(native.Uint16(page[10:]))
	end := pageHeader + count*elementSize
	known := kind == leafPage || (kind == branchPage && count > 0)
	if !known || end > uint64(len(page)) {
		return nil, false
	}
	var lastKey []byte
	for i := range count {
		at := pageHeader + i*elementSize
		field := func(n uint64) uint64 { return uint64(native.Uint32(page[at+4*n:])) }
		flags, start, keySize, valueSize := field(0), at+field(1), field(2), field(3)
		if kind == branchPage {
			flags, start, keySize, valueSize = 0, at+field(0), field(1), 0
			ids = append(ids, native.Uint64(page[at+8:]))
		}
		if start != end || start+keySize+valueSize > uint64(len(page)) {
			return nil, false
		}
		end = start + keySize + valueSize
		key, value := page[start:start+keySize], page[start+keySize:end]
		if string(key) <= string(lastKey) {
			return nil, false
		}
		lastKey = key
		if flags&bucketLeaf == 0 {
			continue
		}
		const bucketHeader = 16
		if len(value) < bucketHeader {
			return nil, false
		}
		if root := native.Uint64(value); root != 0 {
			ids = append(ids, root)
		} else if inline, ok := appendChildren(nil, value[bucketHeader:]); !ok || len(inline) > 0 {
			return nil, false
		}
	}
	return ids, true
}
