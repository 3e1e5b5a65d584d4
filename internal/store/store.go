// Package store says what mcprov keeps and what every store must do. The
// comments on the interfaces are the contract; package storetest holds each
// store to it. A store applies no rule of the domain.
package store

import (
	"context"
	"errors"
)

var (
	// ErrNotFound is returned for a record that was never stored.
	ErrNotFound = errors.New("no such record")
	// ErrStale is returned when someone else wrote first. Nothing was changed.
	ErrStale = errors.New("the store changed meanwhile")
	// ErrUnavailable is in the error when the disk is full or failing, or the
	// database cannot be reached. Nothing was changed.
	ErrUnavailable = errors.New("the store is unavailable")
	// ErrOutcomeUnknown is in the error when a write may or may not have happened.
	ErrOutcomeUnknown = errors.New("the outcome of the write is unknown")
)

// Store is all that a server needs. Its methods are safe for concurrent use,
// and a write is durable when it returns nil.
type Store interface {
	Config
	History
	Deliveries
	DMStates
	TokenUses
	RolloutLogs
	Dumper
	Restorer
	// Check looks for damage and for records that disagree, and describes each
	// problem in a line. The error is for a check that could not be made.
	Check(ctx context.Context) (problems []string, err error)
	Close() error
}

// Config holds what administrators decide, as a sequence of changes.
type Config interface {
	// Load returns the one change that leads from nothing to the current
	// state: the current revision of each document and those that TriedBy names (without
	// Text), every claim, radio, rollout, token, sign-in and DM account, the server key, the render
	// version and LostAt. Each list is in the order of its keys. It leaves out Trees, Audit
	// and Undo. A new store has Version 0.
	Load(ctx context.Context) (*Change, error)
	// Commit applies all of c or none of it. It returns ErrStale unless
	// c.Version is one more than the store's version.
	Commit(ctx context.Context, c *Change) error
	// Probe makes a write that changes nothing, and returns ErrStale unless the store
	// is at a version. If it returns nil, a Commit would work, and that version is as
	// durable as a Commit makes it, even if its own had an unknown outcome.
	Probe(ctx context.Context, version uint64) error
}

// History reads what commits left behind. None of it is ever deleted.
type History interface {
	// Revisions returns up to limit revisions of a document, removed or not,
	// newest first and without Text or Copy. A before of 0 starts at the newest;
	// any other starts below that number. A limit of 0 is none.
	Revisions(ctx context.Context, key Key, before, limit int) ([]Revision, error)
	// Revision returns one whole revision, or ErrNotFound.
	Revision(ctx context.Context, key Key, number int) (Revision, error)
	// Tree returns a managed object as it was committed, or ErrNotFound.
	Tree(ctx context.Context, hash Hash) ([]byte, error)
	// Audit returns the entries that pass the filter, newest first.
	Audit(ctx context.Context, filter AuditFilter) ([]AuditEntry, error)
	// Undo returns the Undo of the change with this version, or ErrNotFound if
	// it had none.
	Undo(ctx context.Context, version uint64) ([]byte, error)
}

// Follower is a store that other servers write to as well.
type Follower interface {
	// Changes returns the changes after a version, oldest first, without Text,
	// Trees, Undo or the Details of Audit. It may return only the first few, and returns
	// ErrNotFound if it no longer has them, or if a restore or a failover has
	// replaced the state that this Store last loaded, followed or committed.
	// The caller must then Load; until it does, Commit returns ErrStale.
	Changes(ctx context.Context, after uint64) ([]*Change, error)
	// Changed receives a value soon after another server commits. It is a hint
	// that can be lost, so callers poll as well.
	Changed() <-chan struct{}
	// Identity says whose state the store now holds. It returns ErrForeign if the
	// store has been taken away.
	Identity(ctx context.Context) (Identity, error)
	// Expect makes every method but Identity and Restore return ErrForeign while the
	// store is not that installation's. The zero Installation lets any pass.
	Expect(Installation)
}
