package postgres

import (
	"context"
	"errors"

	"mcprov/internal/mcs"
	"mcprov/internal/store"
	"mcprov/internal/ueid"
)

// DMState implements store.DMStates.
func (s *Store) DMState(ctx context.Context, device ueid.Device) (store.DMState, error) {
	state, err := find(ctx, s, states, store.DMState{Device: device})
	if errors.Is(err, store.ErrNotFound) {
		return store.DMState{Device: device}, nil
	}
	return state, err
}

// SaveDMState implements store.DMStates. PostgreSQL itself flushes concurrent commits together.
func (s *Store) SaveDMState(ctx context.Context, state store.DMState, list []store.Delivery) error {
	if err := state.CheckDeliveries(list); err != nil {
		return err
	}
	return s.write(ctx, func(t *tx) error {
		if err := advanceState(t, state); err != nil || list == nil {
			return err
		}
		rows, err := putServed(t, nil, list)
		if err != nil {
			return err
		}
		old := make([]deliveryRow, len(mcs.Kinds))
		for i, kind := range mcs.Kinds {
			old[i].DeliveryKey = store.DeliveryKey{Device: state.Device, Kind: kind, Channel: store.ChannelDM}
		}
		if err := deliveries.remove(t, old...); err != nil {
			return err
		}
		return deliveries.put(t, rows...)
	})
}

func advanceState(t *tx, state store.DMState) error {
	sql := `UPDATE mcprov_dm_states SET (version, generation, nonce, server_nonce, objects) = ($2, $3, $4, $5, $6)
		WHERE device = $1 AND version = $2::bigint - 1 RETURNING true`
	if state.Version == 1 {
		sql = `INSERT INTO mcprov_dm_states VALUES ($1, $2, $3, $4, $5, $6) ON CONFLICT DO NOTHING RETURNING true`
	}
	err := t.row([]any{nil}, sql, states.fields(&state)...)
	if errors.Is(err, store.ErrNotFound) {
		return store.ErrStale
	}
	return err
}
