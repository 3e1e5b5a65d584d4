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

// Where an entry's fields begin.
const (
	kindAt       = ueid.DeviceSize
	channelAt    = kindAt + 1
	entryKeySize = channelAt + 1
	flagsAt      = entryKeySize
	servedAt     = flagsAt + 1
	timeAt       = servedAt + 4
	entrySize    = timeAt + 8
)

// The bits of an entry's flags. The last two are never stored: they say what to
// do with the stored entry of the same key, if not to merge with it.
const (
	levelBits    = 0x07
	anonymousBit = 0x08
	failedBit    = 0x10
	replaceBit   = 0x40
	removeBit    = 0x80
)

func (e *entry) key() []byte    { return e[:entryKeySize] }
func (e *entry) served() uint32 { return binary.BigEndian.Uint32(e[servedAt:]) }
func (e *entry) at() int64      { return int64(binary.BigEndian.Uint64(e[timeAt:])) }
func (e *entry) anonymous() int { return int(e[flagsAt]&anonymousBit) / anonymousBit }

func (e *entry) setKey(k store.DeliveryKey) {
	_, _ = k.Device.AppendBinary(e[:0])
	e[kindAt], e[channelAt] = byte(k.Kind), byte(k.Channel)
}

func removal(k store.DeliveryKey) (e entry) {
	e.setKey(k)
	e[flagsAt] = removeBit
	return e
}

// follow is store.Delivery.After on the stored form.
func (e *entry) follow(old entry) {
	if e.at() < old.at() {
		*e, old = old, *e
	}
	if e[flagsAt]&levelBits == 0 && old[flagsAt]&levelBits != 0 {
		copy(e[servedAt:timeAt], old[servedAt:])
		e[flagsAt] = e[flagsAt]&^levelBits | old[flagsAt]&levelBits
	}
}

// packer turns deliveries into entries within one transaction. Each Served is
// stored once, under a number.
type packer struct {
	tx      *bbolt.Tx
	numbers map[*store.Served]uint32
}

func newPacker(tx *bbolt.Tx) packer { return packer{tx, map[*store.Served]uint32{nil: 0}} }

func (p packer) pack(e *entry, d *store.Delivery) error {
	number, known := p.numbers[d.Served]
	if !known {
		n, err := p.number(*d.Served)
		if err != nil {
			return err
		}
		number, p.numbers[d.Served] = uint32(n), uint32(n)
	}
	e.setKey(d.DeliveryKey)
	e[flagsAt] = byte(d.Level) & levelBits
	if d.Anonymous {
		e[flagsAt] |= anonymousBit
	}
	if d.Failed {
		e[flagsAt] |= failedBit
	}
	binary.BigEndian.PutUint32(e[servedAt:], number)
	binary.BigEndian.PutUint64(e[timeAt:], uint64(d.At))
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
	if n++; n > math.MaxUint32 {
		return 0, damaged("bucket %q is out of numbers", servedBucket)
	}
	return n, errors.Join(put(p.tx, numbersBucket, key, codec.Uint, n), put(p.tx, servedBucket, numberKey(n), codec.Served, served))
}

// unpacker turns entries into deliveries, and remembers what numbers stand for.
type unpacker struct {
	known  map[uint32]*store.Served
	recent [256]struct {
		number uint32
		served *store.Served
	}
}

// unpack appends the deliveries of a block's entries.
func (u *unpacker) unpack(tx *bbolt.Tx, dst []store.Delivery, entries []byte) ([]store.Delivery, error) {
	lastKind := mcs.Kinds[len(mcs.Kinds)-1]
	for ; len(entries) > 0; entries = entries[entrySize:] {
		e := (*entry)(entries)
		slot := &u.recent[e.served()%uint32(len(u.recent))]
		if slot.number != e.served() {
			served, err := u.lookUp(tx, e.served())
			if err != nil {
				return nil, err
			}
			slot.number, slot.served = e.served(), served
		}
		dst = append(dst, store.Delivery{})
		d := &dst[len(dst)-1]
		d.Kind, d.Channel = mcs.Kind(e[kindAt]), store.Channel(e[channelAt])
		d.Served, d.At, d.Level = slot.served, e.at(), ueid.Level(e[flagsAt]&levelBits)
		d.Anonymous, d.Failed = e[flagsAt]&anonymousBit != 0, e[flagsAt]&failedBit != 0
		if d.Device.UnmarshalBinary(e[:kindAt]) != nil || d.Kind > lastKind || d.Channel > store.ChannelDM || d.Level > ueid.LevelDefault {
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
	const mostKnown = 1 << 16
	if u.known == nil || len(u.known) == mostKnown {
		u.known = map[uint32]*store.Served{}
	}
	u.known[number] = &served
	return &served, nil
}
