package store

import (
	"context"
	"slices"

	"mcprov/internal/mcs"
	"mcprov/internal/ueid"
	"mcprov/mo"
)

// DMStates holds what the DM server knows of the devices that have
// authenticated. Writing it does not change the store's version.
type DMStates interface {
	// DMState returns a device's state; if there is none, one with Version 0.
	DMState(ctx context.Context, device ueid.Device) (DMState, error)
	// SaveDMState stores the state and, unless deliveries is nil, replaces all
	// the device's DM deliveries with them, atomically. It returns ErrStale
	// unless state.Version is one more than the stored one. Concurrent calls
	// share their disk writes, and a lone call does not wait for company.
	SaveDMState(ctx context.Context, state DMState, deliveries []Delivery) error
}

// DMState is one device's standing with the DM server.
type DMState struct {
	Device  ueid.Device
	Version uint64

	// Generation is that of the DMAccount which the nonces belong to.
	Generation int
	// Nonce is for the device's next digest and ServerNonce for the server's.
	// Nil stands for the account's first.
	Nonce, ServerNonce []byte

	Objects []DMObject
}

// DMObject is what a device holds of one kind.
type DMObject struct {
	Kind mcs.Kind
	// Confirmed is the last tree whose every command the device confirmed, or nil.
	Confirmed *Served
	// Unsure is set from the first write towards another tree until that one
	// is confirmed: the device may hold anything in between.
	Unsure bool
	// FailedNode and FailedStatus say why the last attempt failed; "" and 0 if it did not.
	FailedNode   string
	FailedStatus int
	// Partial is a later tree than Confirmed, which the device holds but for the
	// nodes of the Findings of that time; or nil.
	Partial *Served
	// Findings are those of the last session that came to its end.
	Findings []DMFinding
	// ConfirmedOwn and PartialOwn are what the radio's own values made of those two trees.
	ConfirmedOwn, PartialOwn DMOwn
	// WipedAt, unless 0, is when a blocked device showed that it no longer has the kind (Unix milliseconds).
	WipedAt int64
}

// DMOwn is how a radio's own values made a tree differ from its Served. It is zero if they did not.
type DMOwn struct {
	Fingerprint uint64    // as Delivery.Own
	Leaves      []mo.Leaf // under our names
}

// Equal reports whether two say the same.
func (o DMOwn) Equal(other DMOwn) bool {
	return o.Fingerprint == other.Fingerprint && slices.Equal(o.Leaves, other.Leaves)
}

// Equal reports whether two records say the same.
func (o DMObject) Equal(other DMObject) bool {
	same := func(a, b *Served) bool { return a == b || (a != nil && b != nil && *a == *b) }
	return o.Kind == other.Kind && o.Unsure == other.Unsure && o.FailedNode == other.FailedNode && o.FailedStatus == other.FailedStatus &&
		same(o.Confirmed, other.Confirmed) && same(o.Partial, other.Partial) && slices.Equal(o.Findings, other.Findings) &&
		o.ConfirmedOwn.Equal(other.ConfirmedOwn) && o.PartialOwn.Equal(other.PartialOwn) && o.WipedAt == other.WipedAt
}

// RejectedServer reports whether the last attempt failed on the server's credentials.
func (o DMObject) RejectedServer() bool {
	const badCredentials = 401
	return o.Unsure && o.FailedStatus == badCredentials
}

// DMFindingCode says what a DMFinding is about. It is part of the stored format.
type DMFindingCode string

// The codes.
const (
	DMRefused     DMFindingCode = "dm-refused"     // the device answered a command with Status
	DMUnconfirmed DMFindingCode = "dm-unconfirmed" // it did not show that it had carried one out
	DMUnread      DMFindingCode = "dm-unread"      // its list of the node's children could not be believed
	DMWrongType   DMFindingCode = "dm-wrong-type"  // it has the node with the type or format Held
	DMNormalised  DMFindingCode = "dm-normalised"  // it confirmed a value, and holds Held instead
	DMKept        DMFindingCode = "dm-kept"        // the node may be needed in the place of a refused one
)

// DMFinding is one way in which a device's tree is not what it was sent.
type DMFinding struct {
	Code DMFindingCode
	// Node is the URI on the device, and Path the same in the object's tree: "" for all of it.
	Node, Path string
	// Surplus is set if the node is one to delete. It then has no Path.
	Surplus bool
	Status  int
	// Held is the start of what the device has. It is never a secret.
	Held string
	// Pair identifies what a leaf was sent together with what the device made of
	// it, at WrittenAt (Unix milliseconds). For a value that the next session must
	// check, Pair is of the value alone. Both are zero for other findings.
	Pair      Hash
	WrittenAt int64
}

// DMDeliveryKeys returns, in order, the key of each DM delivery that a device can have.
func DMDeliveryKeys(device ueid.Device) []DeliveryKey {
	keys := make([]DeliveryKey, len(mcs.Kinds))
	for i, kind := range mcs.Kinds {
		keys[i] = DeliveryKey{Device: device, Kind: kind, Channel: ChannelDM}
	}
	slices.SortFunc(keys, DeliveryKey.Compare)
	return keys
}
