package catalog

import (
	"context"
	"errors"
	"time"

	"go.uber.org/zap"

	"mcprov/internal/store"
)

const (
	// clockSlack is how far the store's clock may be behind this node's.
	clockSlack = time.Minute
	// maxLoads bounds how often a load starts again because another node wrote meanwhile.
	maxLoads = 10
)

// load replaces the snapshot with the store's whole state. It keeps the snapshot if
// the store is foreign, or if revocations that the store has lost cannot be made again.
// The caller holds c.advancing.
func (c *Catalog) load(ctx context.Context) (err error) {
	c.mustLoad = true
	for range maxLoads {
		err = c.loadOnce(ctx)
		if !errors.Is(err, store.ErrStale) {
			break
		}
	}
	if err != nil {
		return err
	}
	c.mustLoad, c.restoredHere, c.reported = false, false, nil
	c.link.inStep()
	return nil
}

func (c *Catalog) loadOnce(ctx context.Context) error {
	known := c.Current()
	identity, state, err := c.readStore(ctx, known)
	if err != nil {
		return err
	}
	c.loads++
	next, err := c.Next(ctx, emptySnapshot(c.domains, c.loads), state)
	if err != nil {
		return err
	}
	next.restored = identity.Restored
	next.trail, err = readTrail(ctx, c.store, state.Version)
	if err != nil {
		return err
	}
	if known != nil {
		restored := c.restoredHere || identity.Restored.After(known.restored)
		next, err = c.answerLoss(ctx, known, next, state, restored)
		if err != nil {
			return err
		}
		next, err = c.keepSignIns(ctx, known, next)
		if err != nil {
			return err
		}
	}
	c.link.noteLoss(next.trail.lastLoss(), 0)
	c.publish(next, state)
	return nil
}

// readStore returns the store's state, if it may follow a snapshot. known is nil at a first start.
func (c *Catalog) readStore(ctx context.Context, known *Snapshot) (store.Identity, *store.Change, error) {
	if c.follower == nil {
		state, err := c.store.Load(ctx)
		return store.Identity{}, state, err
	}
	identity, err := c.follower.Identity(ctx)
	if err != nil {
		return identity, nil, err
	}
	if !c.accepts(known, identity) {
		return identity, nil, store.ErrForeign
	}
	c.follower.Expect(identity.Installation)
	state, err := c.store.Load(ctx)
	if err != nil {
		return identity, nil, err
	}
	after, err := c.follower.Identity(ctx)
	if err == nil && !after.Restored.Equal(identity.Restored) {
		err = store.ErrStale
	}
	return identity, state, err
}

// accepts passes the installation that the node has served, and any other that
// someone has restored since the node was last in step.
func (c *Catalog) accepts(known *Snapshot, found store.Identity) bool {
	if known == nil || known.ServerKey == nil || found.Installation == known.installation() || c.restoredHere {
		return true
	}
	return found.Restored.After(known.restored) && found.Restored.After(c.link.lastInStep().Add(-clockSlack))
}

func (sn *Snapshot) installation() store.Installation { return store.InstallationOf(sn.ServerKey) }

// answerLoss reports the changes of known that the loaded state lacks, and returns the
// snapshot to serve. After a failover it first makes the lost revocations again.
func (c *Catalog) answerLoss(ctx context.Context, known, loaded *Snapshot, state *store.Change, restored bool) (*Snapshot, error) {
	lost, err := known.trail.lostFrom(ctx, c.store)
	if err != nil || len(lost) == 0 {
		return loaded, err
	}
	revocations := known.RevocationsSince(state)
	entry := loss{changes: lost, revocations: revocations.Lines, restored: restored}.entry()
	if c.reported != known {
		c.reported = known
		c.link.noteLoss(entry, len(lost))
		c.log.Error("the store has gone back in history", zap.String("summary", entry.Summary), zap.Strings("lost", entry.Details))
	}
	var change store.Change
	mustRevoke := !restored && len(revocations.Lines) > 0
	if mustRevoke {
		change = revocations.Again
	} else if loaded.trail.records(entry) { // another node was first
		return loaded, nil
	}
	entry.ID = loaded.Version + 1
	change.Version, change.Audit = entry.ID, &entry
	if lost.mayHaveReachedRadios() {
		change.LostAt = entry.At.UnixMilli()
	}
	next, err := c.Next(ctx, loaded, &change)
	if err != nil {
		return nil, err
	}
	next.trail = next.trail.with(&entry)
	err = c.store.Commit(ctx, &change)
	c.link.wrote(err)
	switch {
	case err == nil:
		return next, nil
	case mustRevoke, errors.Is(err, store.ErrStale):
		return nil, err
	}
	c.log.Error("the loss could not be written to the audit trail", zap.Error(err))
	return loaded, nil
}
