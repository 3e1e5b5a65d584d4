package bolt

import (
	"bytes"
	"encoding/binary"
	"errors"
	"hash/crc32"

	"go.etcd.io/bbolt"

	"mcprov/internal/store"
	"mcprov/internal/store/codec"
	"mcprov/internal/ueid"
)

// The buckets, whose keys and values docs/contributing/stored-formats.md lists.
const (
	metaBucket       = "meta"
	treesBucket      = "trees"
	revisionsBucket  = "revisions"
	copiesBucket     = "copies"
	textsBucket      = "texts"
	documentsBucket  = "documents"
	claimsBucket     = "claims"
	radiosBucket     = "radios"
	tokensBucket     = "tokens"
	signInsBucket    = "sign-ins"
	accountsBucket   = "dm-accounts"
	auditBucket      = "audit"
	undoBucket       = "undo"
	statesBucket     = "dm-states"
	deliveriesBucket = "deliveries"
	servedBucket     = "served"
	numbersBucket    = "served-numbers"

	rolloutsBucket    = "rollouts"
	rolloutLogsBucket = "rollout-logs"
)

var buckets = []string{
	metaBucket, treesBucket, revisionsBucket, copiesBucket, textsBucket, documentsBucket, claimsBucket, radiosBucket, tokensBucket,
	accountsBucket, auditBucket, undoBucket, statesBucket, deliveriesBucket, servedBucket, numbersBucket, signInsBucket, rolloutsBucket, rolloutLogsBucket,
}

var formatKey, headerKey = []byte("format"), []byte("header")

// Claims and deliveries lie in blocks of at most blockSize bytes, four to a
// page. A block holds the records above the key of the block before it, up to
// its own key; lastBlock is the key above all.
const (
	blockSize = 4032
	lastBlock = 0xFF
)

func createBuckets(tx *bbolt.Tx) error {
	for _, name := range buckets {
		if _, err := tx.CreateBucket([]byte(name)); err != nil {
			return err
		}
	}
	if err := put(tx, metaBucket, formatKey, codec.Uint, format); err != nil {
		return err
	}
	return writeHeader(tx, store.Header{})
}

func bucket(tx *bbolt.Tx, name string) *bbolt.Bucket {
	b := tx.Bucket([]byte(name))
	if name == claimsBucket || name == deliveriesBucket || name == undoBucket || name == auditBucket {
		b.FillPercent = 1
	}
	return b
}

func readHeader(tx *bbolt.Tx) (store.Header, error) {
	h, err := get(tx, metaBucket, headerKey, codec.Header)
	return h, required(err, "its header")
}

func writeHeader(tx *bbolt.Tx, h store.Header) error {
	return put(tx, metaBucket, headerKey, codec.Header, h)
}

// documentKey sorts as store.Key.Compare does, and is no other key's prefix.
func documentKey(k store.Key) []byte {
	key := []byte{byte(k.Kind)}
	for _, part := range []string{k.User, k.Domain, k.Name} {
		key = append(append(key, part...), 0)
	}
	return key
}

func revisionKey(k store.Key, number int) []byte {
	return binary.BigEndian.AppendUint64(documentKey(k), uint64(number))
}

func numberKey(n uint64) []byte { return binary.BigEndian.AppendUint64(nil, n) }

func deviceKey(d ueid.Device) []byte {
	key, _ := d.AppendBinary(nil)
	return key
}

var castagnoli = crc32.MakeTable(crc32.Castagnoli)

func checksum(key, body []byte) uint32 {
	return crc32.Update(crc32.Checksum(key, castagnoli), castagnoli, body)
}

// seal appends a checksum to a value, since bbolt has none for its data.
func seal(key, body []byte) []byte { return binary.BigEndian.AppendUint32(body, checksum(key, body)) }

func unseal(name string, key, value []byte) ([]byte, error) {
	n := len(value) - crc32.Size
	if n < 0 || binary.BigEndian.Uint32(value[n:]) != checksum(key, value[:n]) {
		return nil, damaged("record %.40x in bucket %q fails its checksum", key, name)
	}
	return value[:n:n], nil
}

func put[T any](tx *bbolt.Tx, name string, key []byte, layout func(*codec.Coder, *T), v T) error {
	return bucket(tx, name).Put(key, seal(key, codec.Append(nil, layout, v)))
}

func decode[T any](name string, key, value []byte, layout func(*codec.Coder, *T)) (v T, err error) {
	body, err := unseal(name, key, value)
	if err != nil {
		return v, err
	}
	v, err = codec.Read(body, layout)
	if errors.Is(err, codec.ErrUnknownField) {
		return v, damaged("record %.40x in bucket %q is malformed, or has a field that only a newer mcprov knows", key, name)
	}
	if err != nil {
		return v, damaged("record %.40x in bucket %q is malformed", key, name)
	}
	return v, nil
}

func get[T any](tx *bbolt.Tx, name string, key []byte, layout func(*codec.Coder, *T)) (v T, err error) {
	value := bucket(tx, name).Get(key)
	if value == nil {
		return v, store.ErrNotFound
	}
	return decode(name, key, value, layout)
}

// each visits the records whose keys have a prefix.
func each[T any](tx *bbolt.Tx, name string, prefix []byte, layout func(*codec.Coder, *T), visit func(T) error) error {
	c := bucket(tx, name).Cursor()
	for key, value := c.Seek(prefix); key != nil && bytes.HasPrefix(key, prefix); key, value = c.Next() {
		v, err := decode(name, key, value, layout)
		if err == nil {
			err = visit(v)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func all[T any](tx *bbolt.Tx, name string, layout func(*codec.Coder, *T)) (list []T, err error) {
	err = each(tx, name, nil, layout, func(v T) error {
		list = append(list, v)
		return nil
	})
	return list, err
}

// backwards visits the records below a key that have a prefix, last first,
// until visit returns false.
func backwards[T any](tx *bbolt.Tx, name string, prefix, below []byte, layout func(*codec.Coder, *T), visit func(T) bool) error {
	c := bucket(tx, name).Cursor()
	first := c.Prev
	if key, _ := c.Seek(below); key == nil {
		first = c.Last
	}
	for key, value := first(); key != nil && bytes.HasPrefix(key, prefix); key, value = c.Prev() {
		if v, err := decode(name, key, value, layout); err != nil || !visit(v) {
			return err
		}
	}
	return nil
}
