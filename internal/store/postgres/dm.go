package postgres

import (
	"context"
	"errors"
	"fmt"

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
		rows, err := putServed(t, list)
		if err != nil {
			return err
		}
		old := rowsWithKeys(store.DMDeliveryKeys(state.Device))
		if err := deliveries.remove(t, old...); err != nil {
			return err
		}
		return deliveries.put(t, rows...)
	})
}

func advanceState(t *tx, state store.DMState) error {
	sql := states.update() + ` WHERE device = $1 AND version = $2::bigint - 1 RETURNING true`
	if state.Version == 1 {
		sql = fmt.Sprintf(`INSERT INTO %s (%s) VALUES (%s) ON CONFLICT DO NOTHING RETURNING true`,
			states.name, join(states.columns), parameters(len(states.columns)))
	}
	err := t.row([]any{nil}, sql, states.fields(&state)...)
	if errors.Is(err, store.ErrNotFound) {
		return store.ErrStale
	}
	return err
}
