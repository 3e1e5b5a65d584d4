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
	var records Records
	more := true
	err := l.store.ScanDeliveries(ctx, first, func(d store.Delivery) bool {
		if d.Channel == store.ChannelNone {
			return true
		}
		if len(records) > 0 && records.Device() != d.Device {
			more = visit(records)
			records = records[:0]
		}
		records = append(records, d)
		return more
	})
	if err == nil && more && len(records) > 0 {
		visit(records)
	}
	return err
}

// Of returns the records of one device, with those that were still queued.
func (l *Ledger) Of(ctx context.Context, device ueid.Device) (Records, error) {
	l.Flush(ctx)
	history, err := l.HistoryOf(ctx, device)
	return history.Records, err
}
