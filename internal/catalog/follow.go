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

// follow keeps the snapshot in step with other nodes' changes until ctx ends.
func (c *Catalog) follow(ctx context.Context) {
	if c.follower == nil {
		return
	}
	ticker := time.NewTicker(pollInterval)
	defer ticker.Stop()
	var reported Fault
	for {
		select {
		case <-ctx.Done():
			return
		case <-c.follower.Changed():
		case <-ticker.C:
		}
		err := c.CatchUp(ctx, time.Now())
		var fault Fault
		switch {
		case errors.Is(err, store.ErrForeign):
			fault = Foreign
		case err != nil:
			fault = Unreachable
		}
		if fault == reported || ctx.Err() != nil {
			continue
		}
		reported = fault
		if err != nil {
			c.log.Error("cannot follow the database; serving devices from the snapshot", zap.Error(err))
		} else {
			c.log.Info("following the database again")
		}
	}
}

// Fresh returns the snapshot after catching up, so that staff read their own
// writes through any node. It does not wait for a database that is known to be down.
func (c *Catalog) Fresh(ctx context.Context) *Snapshot {
	if c.link.readable() {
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
	switch {
	case c.mustLoad:
		err = c.load(ctx)
	case c.follower != nil:
		err = c.applyChanges(ctx)
	}
	if err != nil && ctx.Err() == nil {
		c.link.miss(err)
	}
	return err
}

func (c *Catalog) applyChanges(ctx context.Context) error {
	for {
		changes, err := c.follower.Changes(ctx, c.Current().Version)
		switch {
		case errors.Is(err, store.ErrNotFound), errors.Is(err, store.ErrForeign):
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
