package postgres

import (
	"bytes"
	"context"
	"errors"
	"slices"

	"mcprov/internal/store"
	"mcprov/internal/store/codec"
	"mcprov/internal/ueid"
)

// Every writer takes its locks in one order, so none can deadlock: a DM state,
// then what was served by id, then deliveries by key.

// RecordDeliveries implements store.Deliveries.
func (s *Store) RecordDeliveries(ctx context.Context, batch []store.Delivery) error {
	if err := store.CheckBatch(batch); err != nil {
		return err
	}
	var rows []deliveryRow
	for page := range slices.Chunk(batch, deliveries.page) {
		err := s.write(ctx, func(t *tx) (err error) {
			if rows, err = putServed(t, rows[:0], page); err != nil {
				return err
			}
			return deliveries.put(t, rows...)
		})
		if err != nil {
			return err
		}
	}
	return nil
}

// putServed stores what the deliveries point at, and appends their rows.
func putServed(t *tx, rows []deliveryRow, list []store.Delivery) ([]deliveryRow, error) {
	ids := map[*store.Served][]byte{nil: nil}
	var given []servedRow
	for _, d := range list {
		id, known := ids[d.Served]
		if !known {
			hash := store.HashOf(codec.Append(nil, codec.Served, *d.Served))
			id, given = hash[:], append(given, servedRow{hash, *d.Served})
			ids[d.Served] = id
		}
		rows = append(rows, deliveryRow{d, id})
	}
	slices.SortFunc(given, func(a, b servedRow) int { return bytes.Compare(a.id[:], b.id[:]) })
	return rows, served.put(t, slices.Compact(given)...)
}

// servedByID remembers what ids stand for.
type servedByID map[string]*store.Served

// resolve sets Served in each row.
func (known servedByID) resolve(t *tx, rows []deliveryRow) error {
	const mostKnown = 1 << 16
	if len(known) > mostKnown {
		clear(known)
	}
	var wanted [][]byte
	for _, row := range rows {
		if _, ok := known[string(row.servedID)]; !ok && row.servedID != nil {
			known[string(row.servedID)], wanted = nil, append(wanted, row.servedID)
		}
	}
	if wanted != nil {
		found, err := served.list(t, nil, `WHERE id = ANY ($1)`, wanted)
		if err != nil {
			return err
		}
		if len(found) < len(wanted) {
			return required(store.ErrNotFound, "what a delivery points at")
		}
		for _, row := range found {
			known[string(row.id[:])] = &row.Served
		}
	}
	for i := range rows {
		rows[i].Served = known[string(rows[i].servedID)]
	}
	return nil
}

// ScanDeliveries implements store.Deliveries. It holds no connection while visit runs.
func (s *Store) ScanDeliveries(ctx context.Context, first ueid.Device, visit func(store.Delivery) bool) error {
	known := servedByID{}
	var page []deliveryRow
	var last deliveryRow // kind 0 lies before all of a device's deliveries
	last.Device = first
	for limit := 32; ; limit = min(8*limit, deliveries.page) {
		err := s.read(ctx, func(t *tx) (err error) {
			if page, err = deliveries.after(t, page[:0], &last, limit); err != nil {
				return err
			}
			return known.resolve(t, page)
		})
		if err != nil {
			return err
		}
		for _, last = range page {
			if !visit(last.Delivery) {
				return nil
			}
		}
		if len(page) < limit {
			return nil
		}
	}
}

// RemoveDeliveries implements store.Deliveries.
func (s *Store) RemoveDeliveries(ctx context.Context, keys []store.DeliveryKey) error {
	if !slices.IsSortedFunc(keys, store.DeliveryKey.Compare) {
		return errors.New("the deliveries to remove are out of order")
	}
	for page := range slices.Chunk(keys, deliveries.page) {
		rows := make([]deliveryRow, len(page))
		for i, key := range page {
			rows[i].DeliveryKey = key
		}
		if err := s.write(ctx, func(t *tx) error { return deliveries.remove(t, rows...) }); err != nil {
			return err
		}
	}
	return nil
}

// AnonymousDeliveries implements store.Deliveries.
func (s *Store) AnonymousDeliveries(ctx context.Context) (n int, err error) {
	err = s.read(ctx, func(t *tx) error { return countAnonymous(t, &n) })
	return n, err
}

func countAnonymous(t *tx, n *int) error {
	return t.row([]any{n}, `SELECT coalesce(sum(n), 0)::bigint FROM mcprov_anonymous`)
}
