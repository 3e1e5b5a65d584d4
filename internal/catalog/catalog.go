// Package catalog holds the configuration in memory, and says what each radio
// gets. A Snapshot is the configuration at one version, an Answer is what one
// radio gets of one kind, and the Catalog keeps the current snapshot in step with
// the store. Nothing here decides who may ask, and nothing records a request.
package catalog

import (
	"cmp"
	"context"
	"errors"
	"sync"
	"sync/atomic"

	"go.uber.org/zap"

	"mcprov/internal/dmnames"
	"mcprov/internal/store"
)

// Store is the part of a store that a Catalog needs. If it is also a
// store.Follower, the Catalog follows the changes of other nodes.
type Store interface {
	store.Config
	Tree(ctx context.Context, hash store.Hash) ([]byte, error)
	Audit(ctx context.Context, filter store.AuditFilter) ([]store.AuditEntry, error)
}

// Config is what a Catalog needs beside its store.
type Config struct {
	// Domains are those served. The first is for devices that nothing places.
	Domains []string
	// Names rename nodes for DM and TNDS.
	Names dmnames.Names
	// SnapshotFile, if set, is where the snapshot of a shared store is kept, for a
	// start while that store is down.
	SnapshotFile string
	Log          *zap.Logger
}

// Catalog is safe for concurrent use.
type Catalog struct {
	names    dmnames.Names
	store    Store
	follower store.Follower // nil if no other node writes to the store
	domains  []string
	log      *zap.Logger

	current atomic.Pointer[Snapshot]
	link    link
	keeper  *keeper // nil if the snapshot is not kept

	// advancing is held to replace the snapshot, and guards the fields below it.
	// Reading the snapshot takes no lock.
	advancing sync.Mutex
	// mustLoad is set while the snapshot is of a history that the store may no longer have.
	mustLoad bool
	// restoredHere is set from a restore through this node until it has been loaded.
	restoredHere bool
	loads        uint64
	// reported is the snapshot whose loss has been logged.
	reported *Snapshot

	watchers watchers
}

// Open loads a store. If that is unavailable it starts from the kept snapshot,
// provided there is one. The caller must then call Run.
func Open(ctx context.Context, st Store, cfg Config) (*Catalog, error) {
	c := &Catalog{store: st, domains: cfg.Domains, names: cfg.Names, log: cfg.Log}
	c.follower, _ = st.(store.Follower)
	if c.follower != nil && cfg.SnapshotFile != "" {
		c.keeper = newKeeper(cfg.SnapshotFile, &c.link, c.log)
		return c, c.resume(ctx)
	}
	return c, c.load(ctx)
}

// Run follows other nodes, probes the store and keeps the snapshot, until ctx ends.
func (c *Catalog) Run(ctx context.Context) {
	var workers sync.WaitGroup
	workers.Go(func() { c.follow(ctx) })
	workers.Go(func() { c.probe(ctx) })
	if c.keeper != nil {
		workers.Go(func() { c.keeper.run(ctx) })
	}
	workers.Wait()
}

// Current returns the snapshot that is being served. It never waits.
func (c *Catalog) Current() *Snapshot { return c.current.Load() }

// Next returns the snapshot that a change leads to, ready to serve from. It publishes nothing.
func (c *Catalog) Next(ctx context.Context, base *Snapshot, change *store.Change) (*Snapshot, error) {
	next := base.with(change)
	if change.AltersDocuments() {
		if err := c.prepareObjects(ctx, next, change.Trees); err != nil {
			return nil, err
		}
	}
	next.ownProfiles = cmp.Or(next.ownProfiles, &renderedProfiles{names: c.names})
	next.prepareOverlays()
	return next, nil
}

// Commit stores a change, and publishes the snapshot that Next made of it and
// base. It returns store.ErrStale if another node committed first.
func (c *Catalog) Commit(ctx context.Context, base, next *Snapshot, change *store.Change) error {
	// A client that hangs up now must not leave the outcome in doubt.
	err := c.store.Commit(context.WithoutCancel(ctx), change)
	c.link.wrote(err)
	if err != nil {
		c.reloadIfInDoubt(err)
		return err
	}
	c.advancing.Lock()
	defer c.advancing.Unlock()
	// Following the store may have brought the change already.
	if c.Current() == base {
		c.publish(next, change)
	}
	c.link.inStep()
	return nil
}

// reloadIfInDoubt takes the error of a write to a store that cannot be followed. Only
// loading it tells whether it holds a change that it did not confirm.
func (c *Catalog) reloadIfInDoubt(err error) {
	inDoubt := errors.Is(err, store.ErrOutcomeUnknown) || errors.Is(err, store.ErrStale)
	if c.follower == nil && inDoubt {
		c.advancing.Lock()
		defer c.advancing.Unlock()
		c.mustLoad = true
	}
}

// Restored replaces the snapshot with the store's whole state, after a restore through this node.
func (c *Catalog) Restored(ctx context.Context) error {
	c.advancing.Lock()
	defer c.advancing.Unlock()
	c.restoredHere = true
	c.link.wrote(nil)
	return c.load(ctx)
}

// publish is the one place where a snapshot becomes current: at start-up, after a
// commit or a restore, and when following another node. The caller holds c.advancing.
func (c *Catalog) publish(next *Snapshot, change *store.Change) {
	if c.follower != nil && change.ServerKey != nil {
		c.follower.Expect(next.installation())
	}
	next.trail = next.trail.with(change.Audit)
	previous := c.current.Swap(next)
	if change.Audit != nil && change.Audit.Action == ActionLost {
		c.link.noteLoss(*change.Audit, 0)
	}
	if c.keeper != nil {
		c.keeper.add(previous, next, change)
	}
	c.watchers.tell(previous, next, change)
}
