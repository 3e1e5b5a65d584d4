package ledger

import (
	"context"
	"slices"
	"time"

	"mcprov/internal/store"
	"mcprov/internal/ueid"
)

// evict keeps the records of anonymous requests under their cap, since anyone
// can invent devices. Unclaimed devices go first, and the oldest of them first.
// It makes room for a tenth of the cap, so that its two scans are rare.
func (l *Ledger) evict(ctx context.Context) error {
	count, err := l.store.AnonymousDeliveries(ctx)
	if err != nil || count <= l.maxAnonymous {
		return err
	}
	sn := l.catalog.Current()
	now := time.Now().UnixMilli()
	scan := func(visit func(d store.Delivery, worth int64)) error {
		return l.store.ScanDeliveries(ctx, ueid.Device{}, func(d store.Delivery) bool {
			if d.Anonymous {
				worth := d.At
				if d.At > now {
					worth = 0 // a wrong clock dated it
				}
				if _, claimed := sn.PlacedIn(d.Device); claimed {
					worth |= 1 << 62
				}
				visit(d, worth)
			}
			return ctx.Err() == nil
		})
	}
	worths := make([]int64, 0, count)
	if err := scan(func(_ store.Delivery, worth int64) { worths = append(worths, worth) }); err != nil {
		return err
	}
	excess := len(worths) - (l.maxAnonymous - l.maxAnonymous/10)
	if excess <= 0 || ctx.Err() != nil {
		return ctx.Err()
	}
	slices.Sort(worths)
	limit := worths[excess-1]
	below, _ := slices.BinarySearch(worths, limit)
	atLimit := excess - below

	keys := make([]store.DeliveryKey, 0, excess)
	err = scan(func(d store.Delivery, worth int64) {
		switch {
		case worth < limit:
			keys = append(keys, d.DeliveryKey)
		case worth == limit && atLimit > 0:
			keys = append(keys, d.DeliveryKey)
			atLimit--
		}
	})
	if err != nil {
		return err
	}
	return l.store.RemoveDeliveries(ctx, keys)
}
