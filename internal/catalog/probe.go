package catalog

import (
	"context"
	"errors"
	"time"

	"go.uber.org/zap"

	"mcprov/internal/store"
)

// How often the store is probed: rarely while it works, since each probe is a write to disk.
const (
	probeWhileUp   = 5 * time.Second
	probeWhileDown = time.Second
)

// Confirm returns nil if a snapshot is the store's state, and is as durable as a
// commit would have made it. It returns store.ErrStale if the store has moved on.
// waitingSince is as for CatchUp.
func (c *Catalog) Confirm(ctx context.Context, sn *Snapshot, waitingSince time.Time) error {
	if err := c.link.unconfirmedSince(waitingSince); err != nil {
		return err
	}
	err := c.store.Probe(ctx, sn.Version)
	if ctx.Err() == nil {
		c.link.wrote(err)
	}
	if err == nil && c.Current().Epoch != sn.Epoch {
		return store.ErrStale // the store has that version, of another history
	}
	return err
}

// probe finds out that writes fail before anyone writes, and that they work again, until ctx ends.
func (c *Catalog) probe(ctx context.Context) {
	ticker := time.NewTicker(probeWhileDown)
	defer ticker.Stop()
	probed, reported := time.Now(), false
	for {
		select {
		case <-ctx.Done():
			return
		case <-ticker.C:
		}
		if c.Link().Failure == nil && !reported && time.Since(probed) < probeWhileUp {
			continue
		}
		if c.follower == nil {
			_ = c.CatchUp(ctx, time.Now()) // after a write in doubt; Link reports a failure
		}
		if !c.link.readable() {
			continue
		}
		err := c.Confirm(ctx, c.Current(), time.Now())
		if errors.Is(err, store.ErrStale) || ctx.Err() != nil {
			continue
		}
		if err != nil && !reported {
			c.log.Error("the store takes no write; devices are still served", zap.Error(err))
		}
		if err == nil && reported {
			c.log.Info("the store takes writes again")
		}
		probed, reported = time.Now(), err != nil
	}
}
