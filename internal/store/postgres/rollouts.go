package postgres

import (
	"context"
	"errors"
	"strings"

	"mcprov/internal/store"
	"mcprov/internal/store/codec"
)

var rollouts = table[store.Rollout]{
	name: "mcprov_rollouts", columns: strings.Fields("number record"), keys: 1, page: 500,
	fields: func(r *store.Rollout) []any { return []any{number(&r.Number), code(r, codec.Rollout)} },
}

var rolloutLogs = table[store.RolloutLog]{
	name: "mcprov_rollout_logs", columns: strings.Fields("number record"), keys: 1, page: largeRows,
	fields: func(l *store.RolloutLog) []any { return []any{number(&l.Number), code(l, codec.RolloutLog)} },
}

func commitRollouts(t *tx, c *store.Change) error {
	if err := revisions.put(t, c.Tried...); err != nil {
		return err
	}
	return rollouts.put(t, c.Rollouts...)
}

func loadRollouts(t *tx, c *store.Change) (err error) {
	c.Rollouts, err = rollouts.all(t)
	if err != nil {
		return err
	}
	for _, tried := range store.TriedBy(c.Rollouts) {
		r, err := revisions.without(1).find(t, store.Revision{Key: tried.Key, Number: tried.Number})
		if err != nil {
			return required(err, "the tried revision of "+tried.Key.String())
		}
		c.Tried = append(c.Tried, r)
	}
	return nil
}

// RolloutLog implements store.RolloutLogs.
func (s *Store) RolloutLog(ctx context.Context, number int) (store.RolloutLog, error) {
	log, err := find(ctx, s, rolloutLogs, store.RolloutLog{Number: number})
	if errors.Is(err, store.ErrNotFound) {
		return store.RolloutLog{Number: number}, nil
	}
	return log, err
}

// SaveRolloutLog implements store.RolloutLogs.
func (s *Store) SaveRolloutLog(ctx context.Context, log store.RolloutLog) error {
	return s.write(ctx, func(t *tx) error { return rolloutLogs.put(t, log) })
}
