package store

import (
	"context"
	"slices"

	"mcprov/internal/mcs"
	"mcprov/internal/ueid"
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
