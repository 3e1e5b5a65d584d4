package bolt

import (
	"encoding/binary"
	"errors"
	"math"

	"go.etcd.io/bbolt"

	"mcprov/internal/mcs"
	"mcprov/internal/store"
	"mcprov/internal/store/codec"
	"mcprov/internal/ueid"
)

// entry is a stored delivery. Its first entryKeySize bytes sort as its key does.
type entry [entrySize]byte

// Where an entry's fields begin. A new field goes at the end, and into pack and
// unpack; entries that were stored without it read as zero there.
const (
	kindAt       = ueid.DeviceSize
	channelAt    = kindAt + 1
	entryKeySize = channelAt + 1
	flagsAt      = entryKeySize
	servedAt     = flagsAt + 1
	timeAt       = servedAt + 4
	ownAt        = timeAt + 8
	entrySize    = ownAt + 8
)

// The bits of an entry's flags.
const (
	levelBits    = 0x07
	anonymousBit = 0x08
	failedBit    = 0x10
	refusalShift = 5 // the three highest
)

func (e *entry) key() []byte    { return e[:entryKeySize] }
func (e *entry) served() uint32 { return binary.BigEndian.Uint32(e[servedAt:]) }
func (e *entry) anonymous() int { return int(e[flagsAt]&anonymousBit) / anonymousBit }

func (e *entry) setKey(k store.DeliveryKey) {
	_, _ = k.Device.AppendBinary(e[:0])
	e[kindAt], e[channelAt] = byte(k.Kind), byte(k.Channel)
}

// packer turns deliveries into entries within one transaction. Each Served is
// stored once, under a number.
type packer struct {
	tx      *bbolt.Tx
	numbers map[*store.Served]uint32
}

func newPacker(tx *bbolt.Tx) packer { return packer{tx, map[*store.Served]uint32{nil: 0}} }

// pack sets all of an entry but its key.
func (p packer) pack(e *entry, d *store.Delivery) error {
	number, known := p.numbers[d.Served]
	if !known {
		n, err := p.number(*d.Served)
		if err != nil {
			return err
		}
		number, p.numbers[d.Served] = uint32(n), uint32(n)
	}
	e[flagsAt] = byte(d.Level)&levelBits | byte(d.Refusal)<<refusalShift
	if d.Anonymous {
		e[flagsAt] |= anonymousBit
	}
	if d.Failed {
		e[flagsAt] |= failedBit
	}
	binary.BigEndian.PutUint32(e[servedAt:], number)
	binary.BigEndian.PutUint64(e[timeAt:], uint64(d.At))
	binary.BigEndian.PutUint64(e[ownAt:], d.Own)
	return nil
}

func (p packer) number(served store.Served) (uint64, error) {
	key := codec.Append(nil, codec.Served, served)
	n, err := get(p.tx, numbersBucket, key, codec.Uint)
	if !errors.Is(err, store.ErrNotFound) {
		return n, err
	}
	if last, _ := bucket(p.tx, servedBucket).Cursor().Last(); last != nil {
		n = binary.BigEndian.Uint64(last)
	}
	n++
	if n > math.MaxUint32 {
		return 0, damaged("bucket %q is out of numbers", servedBucket)
	}
	return n, errors.Join(put(p.tx, numbersBucket, key, codec.Uint, n), put(p.tx, servedBucket, numberKey(n), codec.Served, served))
}

// unpacker turns entries into deliveries, and remembers what numbers stand for.
type unpacker struct{ known map[uint32]*store.Served }

// unpack sets all of a delivery but its key.
func (u *unpacker) unpack(tx *bbolt.Tx, d *store.Delivery, e *entry) (err error) {
	d.At, d.Level = int64(binary.BigEndian.Uint64(e[timeAt:])), ueid.Level(e[flagsAt]&levelBits)
	d.Anonymous, d.Failed = e[flagsAt]&anonymousBit != 0, e[flagsAt]&failedBit != 0
	d.Refusal = store.Refusal(e[flagsAt] >> refusalShift)
	d.Own = binary.BigEndian.Uint64(e[ownAt:])
	d.Served, err = u.lookUp(tx, e.served())
	return err
}

// unpackAll appends the deliveries of a block's entries.
func (u *unpacker) unpackAll(tx *bbolt.Tx, dst []store.Delivery, entries []byte) ([]store.Delivery, error) {
	for ; len(entries) > 0; entries = entries[entrySize:] {
		e := (*entry)(entries)
		dst = append(dst, store.Delivery{})
		d := &dst[len(dst)-1]
		if err := u.unpack(tx, d, e); err != nil {
			return nil, err
		}
		d.Kind, d.Channel = mcs.Kind(e[kindAt]), store.Channel(e[channelAt])
		err := d.Device.UnmarshalBinary(e[:kindAt])
		if err != nil || !d.Kind.Valid() || d.Channel > store.ChannelDM || d.Level > ueid.LevelDefault || d.Refusal > store.RefusedBlocked {
			return nil, damaged("delivery %x is malformed", e.key())
		}
	}
	return dst, nil
}

func (u *unpacker) lookUp(tx *bbolt.Tx, number uint32) (*store.Served, error) {
	if served := u.known[number]; served != nil || number == 0 {
		return served, nil
	}
	served, err := get(tx, servedBucket, numberKey(uint64(number)), codec.Served)
	if err != nil {
		return nil, required(err, "what a delivery points at")
	}
	const maxKnown = 1 << 16
	if u.known == nil || len(u.known) == maxKnown {
		u.known = map[uint32]*store.Served{}
	}
	u.known[number] = &served
	return &served, nil
}
