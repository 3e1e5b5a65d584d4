package ledger

import (
	"context"

	"mcprov/internal/store"
	"mcprov/internal/ueid"
)

// Records are the deliveries of one device, by kind and channel.
type Records []store.Delivery

// Device returns the device that the records are of. There must be one.
func (r Records) Device() ueid.Device { return r[0].Device }

// Scan calls visit with the records of each device from first on, until it returns
// false. They are valid only during the call. Flush first to see the latest.
func (l *Ledger) Scan(ctx context.Context, first ueid.Device, visit func(Records) bool) error {
	return l.scanHistories(ctx, first, func(_ ueid.Device, h History) bool { return len(h.Records) == 0 || visit(h.Records) })
}

// scanHistories is Scan with each device's refusals too, and so also for those that have nothing else.
func (l *Ledger) scanHistories(ctx context.Context, first ueid.Device, visit func(ueid.Device, History) bool) error {
	var device ueid.Device
	var history History
	more := true
	finish := func() {
		if len(history.Records)+len(history.Refusals) > 0 {
			more = visit(device, history)
		}
	}
	err := l.store.ScanDeliveries(ctx, first, func(d store.Delivery) bool {
		if d.Device != device {
			finish()
			device, history = d.Device, History{history.Records[:0], history.Refusals[:0]}
		}
		history.add(d)
		return more
	})
	if err == nil && more {
		finish()
	}
	return err
}

// Of returns the records of one device, with those that were still queued.
func (l *Ledger) Of(ctx context.Context, device ueid.Device) (Records, error) {
	l.Flush(ctx)
	history, err := l.HistoryOf(ctx, device)
	return history.Records, err
}
