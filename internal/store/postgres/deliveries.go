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
	for page := range slices.Chunk(batch, deliveries.page) {
		err := s.write(ctx, func(t *tx) error {
			for {
				complete, err := mergeDeliveries(t, page)
				if err != nil || complete {
					return err
				}
			}
		})
		if err != nil {
			return err
		}
	}
	return nil
}

// mergeDeliveries reads the stored deliveries and writes what follows them. It
// is not complete if another node wrote one in between. All the rows are locked
// by then, so a second call is.
func mergeDeliveries(t *tx, page []store.Delivery) (complete bool, _ error) {
	stored, err := findDeliveries(t, page)
	if err != nil {
		return false, err
	}
	merged, versions := slices.Clone(page), make([]int64, len(page))
	for i, d := range page {
		if len(stored) > 0 && stored[0].DeliveryKey == d.DeliveryKey {
			merged[i], versions[i] = d.After(stored[0].Delivery), stored[0].version+1
			stored = stored[1:]
		}
	}
	rows, err := putServed(t, merged)
	if err != nil {
		return false, err
	}
	for i := range rows {
		rows[i].version = versions[i]
	}
	written, err := deliveries.putPage(t, rows)
	return written == len(rows), err
}

// findDeliveries returns, in order, the stored rows that have the keys of a page.
func findDeliveries(t *tx, page []store.Delivery) ([]deliveryRow, error) {
	devices, kinds, channels := make([][]byte, len(page)), make([]int16, len(page)), make([]int16, len(page))
	for i, d := range page {
		devices[i], _ = d.Device.AppendBinary(nil)
		kinds[i], channels[i] = int16(d.Kind), int16(d.Channel)
	}
	// The lateral join makes it one look-up in the index for each key, whatever the statistics say.
	found := deliveries
	found.name = `unnest($1::bytea[], $2::smallint[], $3::smallint[]) WITH ORDINALITY AS wanted (d, k, c, position),
		LATERAL (SELECT * FROM mcprov_ledger WHERE (device, kind, channel) = (d, k, c) LIMIT 1) AS found`
	rows, err := found.list(t, make([]deliveryRow, 0, len(page)), "ORDER BY position", devices, kinds, channels)
	if err != nil {
		return nil, err
	}
	return rows, servedByID{}.resolve(t, rows)
}

// putServed stores what the deliveries point at, and returns their rows.
func putServed(t *tx, list []store.Delivery) ([]deliveryRow, error) {
	rows := make([]deliveryRow, 0, len(list))
	ids := map[*store.Served][]byte{nil: nil}
	var given []servedRow
	for _, d := range list {
		id, known := ids[d.Served]
		if !known {
			hash := store.HashOf(codec.Append(nil, codec.Served, *d.Served))
			id, given = hash[:], append(given, servedRow{hash, *d.Served})
			ids[d.Served] = id
		}
		rows = append(rows, deliveryRow{Delivery: d, servedID: id})
	}
	slices.SortFunc(given, func(a, b servedRow) int { return bytes.Compare(a.id[:], b.id[:]) })
	return rows, served.put(t, slices.Compact(given)...)
}

// servedByID remembers what ids stand for.
type servedByID map[string]*store.Served

// resolve sets Served in each row.
func (known servedByID) resolve(t *tx, rows []deliveryRow) error {
	const maxKnown = 1 << 16
	if len(known) > maxKnown {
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
			page, err = deliveries.after(t, page[:0], &last, limit)
			if err != nil {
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
		rows := rowsWithKeys(page)
		if err := s.write(ctx, func(t *tx) error { return deliveries.remove(t, rows...) }); err != nil {
			return err
		}
	}
	return nil
}

func rowsWithKeys(keys []store.DeliveryKey) []deliveryRow {
	rows := make([]deliveryRow, len(keys))
	for i, key := range keys {
		rows[i].DeliveryKey = key
	}
	return rows
}

// AnonymousDeliveries implements store.Deliveries.
func (s *Store) AnonymousDeliveries(ctx context.Context) (n int, err error) {
	err = s.read(ctx, func(t *tx) error { return countAnonymous(t, &n) })
	return n, err
}

func countAnonymous(t *tx, n *int) error {
	return t.row([]any{n}, `SELECT coalesce(sum(n), 0)::bigint FROM mcprov_anonymous`)
}
