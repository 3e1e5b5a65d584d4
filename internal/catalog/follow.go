package catalog

import (
	"context"
	"errors"
	"time"

	"go.uber.org/zap"

	"mcprov/internal/store"
)

// pollInterval is how soon a missed notification heals.
const pollInterval = time.Second

// Follow keeps the snapshot in step with other nodes' changes until ctx ends. It
// returns at once if no other node can write to the store.
func (c *Catalog) Follow(ctx context.Context) {
	follower, shared := c.store.(store.Follower)
	if !shared {
		return
	}
	ticker := time.NewTicker(pollInterval)
	defer ticker.Stop()
	var failing bool
	for {
		select {
		case <-ctx.Done():
			return
		case <-follower.Changed():
		case <-ticker.C:
		}
		err := c.CatchUp(ctx, time.Now())
		if err != nil && !failing && ctx.Err() == nil {
			c.log.Error("cannot follow the database; serving devices from the snapshot", zap.Error(err))
		} else if err == nil && failing {
			c.log.Info("following the database again")
		}
		failing = err != nil
	}
}

// Fresh returns the snapshot after catching up, so that staff read their own
// writes through any node. It does not wait for a database that is known to be down.
func (c *Catalog) Fresh(ctx context.Context) *Snapshot {
	if c.Link().Failure == nil {
		_ = c.CatchUp(ctx, time.Now()) // Link reports a failure; the snapshot is still the best there is
	}
	return c.Current()
}

// CatchUp applies what other nodes have committed. waitingSince is when the caller
// began to wait. Callers that were already waiting when an attempt failed get the
// same error, so that each does not wait out its own time-out.
func (c *Catalog) CatchUp(ctx context.Context, waitingSince time.Time) error {
	if err := c.link.missedSince(waitingSince); err != nil {
		return err
	}
	c.advancing.Lock()
	defer c.advancing.Unlock()
	if err := c.link.missedSince(waitingSince); err != nil {
		return err
	}
	var err error
	switch follower, shared := c.store.(store.Follower); {
	case c.mustLoad:
		err = c.load(ctx)
	case shared:
		err = c.applyChanges(ctx, follower)
	default:
		return nil
	}
	c.Observe(err)
	if errors.Is(err, store.ErrUnavailable) && ctx.Err() == nil {
		c.link.miss(err)
	}
	return err
}

func (c *Catalog) applyChanges(ctx context.Context, follower store.Follower) error {
	for {
		changes, err := follower.Changes(ctx, c.Current().Version)
		switch {
		case errors.Is(err, store.ErrNotFound):
			return c.load(ctx)
		case err != nil:
			return err
		case len(changes) == 0:
			c.link.inStep()
			return nil
		}
		for _, change := range changes {
			next, err := c.Next(ctx, c.Current(), change)
			if err != nil {
				return err
			}
			c.publish(next, change)
		}
	}
}
