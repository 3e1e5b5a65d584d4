package bolt

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"go.etcd.io/bbolt"

	"mcprov/internal/store"
	"mcprov/internal/store/codec"
)

func commitRollouts(tx *bbolt.Tx, c *store.Change) error {
	for _, r := range c.Tried {
		if err := writeRevision(tx, r); err != nil {
			return err
		}
	}
	for _, r := range c.Rollouts {
		if err := writeRollout(tx, r); err != nil {
			return err
		}
	}
	return nil
}

func writeRollout(tx *bbolt.Tx, r store.Rollout) error {
	return put(tx, rolloutsBucket, numberKey(uint64(r.Number)), codec.Rollout, r)
}

func loadRollouts(tx *bbolt.Tx, c *store.Change) (err error) {
	c.Rollouts, err = all(tx, rolloutsBucket, codec.Rollout)
	if err != nil {
		return err
	}
	for _, tried := range store.TriedBy(c.Rollouts) {
		r, err := readRevision(tx, tried.Key, tried.Number)
		if err != nil {
			return required(err, "the tried revision of "+tried.Key.String())
		}
		c.Tried = append(c.Tried, r)
	}
	return nil
}

// mayBeTried reports whether an open rollout serves a revision, or may do so.
func mayBeTried(tx *bbolt.Tx, r store.Revision) bool {
	rollouts, err := all(tx, rolloutsBucket, codec.Rollout)
	return err != nil || slices.Contains(store.TriedBy(rollouts), store.Current{Key: r.Key, Number: r.Number})
}

// RolloutLog implements store.RolloutLogs.
func (s *Store) RolloutLog(ctx context.Context, number int) (store.RolloutLog, error) {
	return look(ctx, s, func(tx *bbolt.Tx) (store.RolloutLog, error) {
		log, err := get(tx, rolloutLogsBucket, numberKey(uint64(number)), codec.RolloutLog)
		if errors.Is(err, store.ErrNotFound) {
			return store.RolloutLog{Number: number}, nil
		}
		return log, err
	})
}

// SaveRolloutLog implements store.RolloutLogs.
func (s *Store) SaveRolloutLog(ctx context.Context, log store.RolloutLog) error {
	return s.update(ctx, func(tx *bbolt.Tx) error { return writeRolloutLog(tx, log) })
}

func writeRolloutLog(tx *bbolt.Tx, log store.RolloutLog) error {
	return put(tx, rolloutLogsBucket, numberKey(uint64(log.Number)), codec.RolloutLog, log)
}

func rolloutLogAt(key []byte) string {
	return fmt.Sprintf("the progress over time of rollout %d", numberAt(key))
}
