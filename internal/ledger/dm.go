package ledger

import (
	"context"
	"errors"
	"time"

	"mcprov/internal/catalog"
	"mcprov/internal/mcs"
	"mcprov/internal/store"
	"mcprov/internal/ueid"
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
			record(r.Kind, store.Delivery{Served: o.Answer.Served(), Level: o.Answer.Level, Failed: true})
		case r.Unsure || r.Confirmed != nil:
			record(r.Kind, store.Delivery{Served: r.Confirmed, Level: o.Answer.Level, Failed: r.Unsure})
		default:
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

// RecordWrongDMPassword notes that someone gave a wrong DM password in a device's
// name. Anyone can, so the record is anonymous, and is none of the device's Records.
func (l *Ledger) RecordWrongDMPassword(device ueid.Device, domain string) {
	if device.IsZero() {
		return
	}
	l.queue.add(store.Delivery{
		DeliveryKey: store.DeliveryKey{Device: device, Kind: mcs.UEInit, Channel: store.ChannelNone},
		Served:      store.Nothing(mcs.UEInit, domain),
		At:          time.Now().UnixNano(),
		Anonymous:   true,
	})
}

// WrongDMPassword returns the last record of RecordWrongDMPassword, or nil if there
// is none or the device has authenticated since. Flush first to see the latest.
func (l *Ledger) WrongDMPassword(ctx context.Context, device ueid.Device) (*store.Delivery, error) {
	var wrong *store.Delivery
	var lastSession int64
	err := l.store.ScanDeliveries(ctx, device, func(d store.Delivery) bool {
		switch {
		case d.Device != device:
			return false
		case d.Channel == store.ChannelNone:
			wrong = &d
		case d.Channel == store.ChannelDM:
			lastSession = max(lastSession, d.At)
		}
		return true
	})
	if err != nil || wrong == nil || wrong.At < lastSession {
		return nil, err
	}
	return wrong, nil
}
