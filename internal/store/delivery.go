package store

import (
	"cmp"
	"context"
	"time"

	"mcprov/internal/mcs"
	"mcprov/internal/ueid"
)

// Deliveries holds what each device last received. Writing them does not
// change the store's version.
type Deliveries interface {
	// RecordDeliveries merges each delivery into the record of its key, by
	// Delivery.After. The batch is in key order, has each key once, holds no DM
	// delivery, and may be hundreds of thousands long. It need not be atomic,
	// and must not keep a Commit waiting for long.
	RecordDeliveries(ctx context.Context, batch []Delivery) error
	// ScanDeliveries calls visit, in key order, with the deliveries of the
	// devices from first on, until it returns false. visit must not call the
	// store. Stopping early is cheap.
	ScanDeliveries(ctx context.Context, first ueid.Device, visit func(Delivery) bool) error
	// RemoveDeliveries deletes the records of keys, which are in order.
	RemoveDeliveries(ctx context.Context, keys []DeliveryKey) error
	// AnonymousDeliveries counts the records that are Anonymous, without a scan.
	AnonymousDeliveries(ctx context.Context) (int, error)
}

// Channel is a way to a device. Its number is part of the stored format.
type Channel uint8

// The channels.
const (
	ChannelXCAP Channel = iota + 1
	ChannelBootstrap
	ChannelDM
)

// ChannelNone is in the key of a record that is no delivery, but the last request
// for that kind in the device's name that was refused.
const ChannelNone Channel = 0

// Refusal is why a request was refused. Its number is part of the stored format.
type Refusal uint8

// The refusals.
const (
	RefusedDMPassword Refusal = iota // always of the kind UEInit
	RefusedNoCredential
	RefusedBadCredential
	RefusedBlocked
)

func (c Channel) String() string { return [...]string{"", "xcap", "bootstrap", "dm"}[c] }

// DeliveryKey identifies a record of delivery.
type DeliveryKey struct {
	Device  ueid.Device
	Kind    mcs.Kind
	Channel Channel
}

// Compare orders keys by device, kind and channel.
func (k DeliveryKey) Compare(o DeliveryKey) int {
	if n := k.Device.Compare(o.Device); n != 0 {
		return n
	}
	return cmp.Compare(int(k.Kind)<<8|int(k.Channel), int(o.Kind)<<8|int(o.Channel))
}

// Served names what a device was given. Many deliveries share one, so it is
// never modified.
type Served struct {
	Key      Key
	Revision int
	Tree     Hash // of the MO: the fingerprint of bootstrap and DM
	Copy     Hash // HashOf(Revision.Copy): the fingerprint of XCAP
	// Names, unless zero, is the hash of the rules that renamed the MO's nodes. They are stored as a Tree.
	Names Hash
}

// Nothing is what a device was given when a domain had nothing of a kind for it.
func Nothing(kind mcs.Kind, domain string) *Served {
	return &Served{Key: Key{Kind: kind, Domain: domain}}
}

// OrNil returns nil for Nothing.
func (s *Served) OrNil() *Served {
	if s == nil || *s == *Nothing(s.Key.Kind, s.Key.Domain) {
		return nil
	}
	return s
}

// Delivery is what a device last received of one kind by one channel.
type Delivery struct {
	DeliveryKey
	Served *Served    // Nothing, or nil, if there was nothing for the device
	At     int64      // when it last asked, in Unix milliseconds
	Level  ueid.Level // how it matched; 0 if it did not
	// Own, unless 0, is the fingerprint of what the channel carried, which a radio's
	// own values made differ from Served.
	Own       uint64
	Anonymous bool
	Failed    bool // the device did not confirm Served; its DMState says why
	// Refusal has a meaning only with ChannelNone.
	Refusal Refusal
}

// After returns the record that results when d follows old. The later one
// counts, but a device that got nothing still has what it got before. Stores
// may apply a delivery twice, so d.After(d.After(old)) must be d.After(old).
func (d Delivery) After(old Delivery) Delivery {
	if d.At < old.At && !old.InFuture() {
		d, old = old, d
	}
	if d.Level == 0 && old.Level != 0 {
		d.Served, d.Level, d.Own = old.Served, old.Level, old.Own
	}
	return d
}

// InFuture reports whether a wrong clock dated the delivery. It then counts as
// earlier than any other, or its radio's status could not change until that date.
func (d Delivery) InFuture() bool { return d.At > time.Now().UnixMilli() }
