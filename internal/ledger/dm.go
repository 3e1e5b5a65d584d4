package ledger

import (
	"context"
	"errors"
	"time"

	"mcprov/internal/catalog"
	"mcprov/internal/mcs"
	"mcprov/internal/store"
)

// DMOutcome is how far a DM session has come with one kind.
type DMOutcome struct {
	Record store.DMObject
	// Answer is what the device is to hold.
	Answer catalog.Answer
}

// SaveDM stores a device's state, with the outcomes as its objects and as its DM
// deliveries, and returns what it stored. An object that the device has not
// confirmed shows as failed until it does. The error is store.ErrStale if another
// session saved first.
func (l *Ledger) SaveDM(ctx context.Context, state store.DMState, domain string, outcomes []DMOutcome) (store.DMState, error) {
	state.Version++
	state.Objects = nil
	var deliveries []store.Delivery
	record := func(kind mcs.Kind, d store.Delivery) {
		d.DeliveryKey = store.DeliveryKey{Device: state.Device, Kind: kind, Channel: store.ChannelDM}
		d.At = time.Now().UnixMilli()
		deliveries = append(deliveries, d)
	}
	for _, o := range outcomes {
		switch r := o.Record; {
		case r.Unsure && o.Answer.Document != nil:
			record(r.Kind, store.Delivery{Served: o.Answer.Served(), Own: o.Answer.Own(store.ChannelDM), Level: o.Answer.Level, Failed: true})
		case r.Unsure || r.Confirmed != nil:
			record(r.Kind, store.Delivery{Served: r.Confirmed, Own: r.ConfirmedOwn.Fingerprint, Level: o.Answer.Level, Failed: r.Unsure})
		case r.WipedAt == 0:
			continue
		}
		state.Objects = append(state.Objects, o.Record)
	}
	if deliveries == nil {
		record(mcs.UEInit, store.Delivery{Served: store.Nothing(mcs.UEInit, domain)}) // so that it is listed as unmatched
	}
	err := l.store.SaveDMState(context.WithoutCancel(ctx), state, deliveries)
	if !errors.Is(err, store.ErrStale) {
		l.catalog.Observe(err)
	}
	return state, err
}

// WipedAt returns when a device confirmed that it holds no object, in Unix milliseconds.
// It is 0 if it has not, or if it has been given anything since.
func WipedAt(state store.DMState, records Records) (at int64) {
	for _, o := range state.Objects {
		if o.WipedAt == 0 {
			return 0
		}
		at = max(at, o.WipedAt)
	}
	for _, d := range records {
		if d.Served.OrNil() != nil && d.At > at {
			return 0
		}
	}
	return at
}
