// Package catalog holds the configuration in memory, and says what each radio
// gets. A Snapshot is the configuration at one version, an Answer is what one
// radio gets of one kind, and the Catalog keeps the current snapshot in step with
// the store. Nothing here decides who may ask, and nothing records a request.
package catalog

import (
	"context"
	"sync"
	"sync/atomic"

	"go.uber.org/zap"

	"mcprov/internal/store"
)

// Store is the part of a store that a Catalog needs. If it is also a
// store.Follower, the Catalog follows the changes of other nodes.
type Store interface {
	store.Config
	Tree(ctx context.Context, hash store.Hash) ([]byte, error)
}

// Catalog is safe for concurrent use.
type Catalog struct {
	store   Store
	domains []string
	log     *zap.Logger

	current atomic.Pointer[Snapshot]
	link    link

	// advancing is held to replace the snapshot, and guards the fields below it.
	// Reading the snapshot takes no lock.
	advancing sync.Mutex
	// mustLoad is set while the snapshot is of a history that the store no longer has.
	mustLoad bool
	loads    uint64

	watchers watchers
}

// Open loads a store. The first of the domains is for devices that nothing places.
func Open(ctx context.Context, st Store, domains []string, log *zap.Logger) (*Catalog, error) {
	c := &Catalog{store: st, domains: domains, log: log}
	if err := c.Reload(ctx); err != nil {
		return nil, err
	}
	return c, nil
}

// Current returns the snapshot that is being served. It never waits.
func (c *Catalog) Current() *Snapshot { return c.current.Load() }

// Next returns the snapshot that a change leads to, ready to serve from. It publishes nothing.
func (c *Catalog) Next(ctx context.Context, base *Snapshot, change *store.Change) (*Snapshot, error) {
	next := base.with(change)
	if len(change.Documents)+len(change.Removed) == 0 {
		return next, nil
	}
	return next, c.prepareObjects(ctx, next, change.Trees)
}

// Commit stores a change, and publishes the snapshot that Next made of it and
// base. It returns store.ErrStale if another node committed first.
func (c *Catalog) Commit(ctx context.Context, base, next *Snapshot, change *store.Change) error {
	// A client that hangs up now must not leave the outcome in doubt.
	if err := c.store.Commit(context.WithoutCancel(ctx), change); err != nil {
		c.Observe(err)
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

// Reload replaces the snapshot with the store's whole state, as is needed after a restore.
func (c *Catalog) Reload(ctx context.Context) error {
	c.advancing.Lock()
	defer c.advancing.Unlock()
	return c.load(ctx)
}

// load is Reload for a caller that holds c.advancing.
func (c *Catalog) load(ctx context.Context) error {
	c.mustLoad = true
	state, err := c.store.Load(ctx)
	if err != nil {
		return err
	}
	c.loads++
	next, err := c.Next(ctx, emptySnapshot(c.domains, c.loads), state)
	if err != nil {
		return err
	}
	c.publish(next, state)
	c.mustLoad = false
	c.link.inStep()
	return nil
}

// publish is the one place where a snapshot becomes current: at start-up, after a
// commit or a restore, and when following another node. The caller holds c.advancing.
func (c *Catalog) publish(next *Snapshot, change *store.Change) {
	previous := c.current.Swap(next)
	c.watchers.tell(previous, next, change)
}
