package ledger

import (
	"context"
	"slices"
	"time"

	"mcprov/internal/catalog"
	"mcprov/internal/mcs"
	"mcprov/internal/store"
	"mcprov/internal/ueid"
)

// RecordRefusal notes that a request in a device's name was refused. Anyone can make one,
// so it is none of the device's Records, and counts as anonymous. Only the attempts of
// blocked radios, which nobody can invent, are never evicted. It never waits for the store.
func (l *Ledger) RecordRefusal(device ueid.Device, kind mcs.Kind, domain string, why store.Refusal) {
	if device.IsZero() {
		return
	}
	l.queue.add(store.Delivery{
		DeliveryKey: store.DeliveryKey{Device: device, Kind: kind, Channel: store.ChannelNone},
		Served:      l.catalog.Current().Nothing(kind, domain),
		At:          time.Now().UnixNano(),
		Anonymous:   why != store.RefusedBlocked,
		Refusal:     why,
	})
}

// History is all that the ledger has of one device.
type History struct {
	Records Records
	// Refusals has the last one of each kind.
	Refusals Records
}

func (h *History) add(d store.Delivery) {
	if d.Channel == store.ChannelNone {
		h.Refusals = append(h.Refusals, d)
	} else {
		h.Records = append(h.Records, d)
	}
}

// HistoryOf returns a device's history. Flush first to see the latest.
func (l *Ledger) HistoryOf(ctx context.Context, device ueid.Device) (History, error) {
	var history History
	err := l.store.ScanDeliveries(ctx, device, func(d store.Delivery) bool {
		if d.Device == device {
			history.add(d)
		}
		return d.Device == device
	})
	return history, err
}

// Unresolved returns the refusals of credentials that no success has followed. A Digest
// client is always refused once, and so is a radio whose token has just expired.
func (h History) Unresolved() (refusals Records) {
	for _, refusal := range h.Refusals {
		resolves := func(d store.Delivery) bool {
			if refusal.Refusal == store.RefusedDMPassword {
				return d.Channel == store.ChannelDM && d.At > refusal.At
			}
			return d.Kind == refusal.Kind && d.At >= refusal.At
		}
		if refusal.Refusal != store.RefusedBlocked && !slices.ContainsFunc(h.Records, resolves) {
			refusals = append(refusals, refusal)
		}
	}
	return refusals
}

// LastBlocked returns when the device last asked while it was blocked, in Unix milliseconds, or 0.
func (h History) LastBlocked() (at int64) {
	for _, refusal := range h.Refusals {
		if refusal.Refusal == store.RefusedBlocked {
			at = max(at, refusal.At)
		}
	}
	return at
}

// FailedByDM reports whether the device has left a DM delivery unconfirmed.
func (r Records) FailedByDM() bool {
	return slices.ContainsFunc(r, func(d store.Delivery) bool { return d.Failed })
}

// LastDomain returns the domain that last answered the device, else the one that last refused it, else the first.
func (h History) LastDomain(sn *catalog.Snapshot) string {
	if len(h.Records) > 0 {
		return h.Records.LastDomain(sn)
	}
	return h.Refusals.LastDomain(sn)
}
