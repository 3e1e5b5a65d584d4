package store

import (
	"cmp"
	"context"
	"errors"
)

// ErrNotEmpty is returned by a Restore that would overwrite data unasked.
var ErrNotEmpty = errors.New("the store already holds data")

// Dumper gives up everything that it holds.
type Dumper interface {
	// Dump calls visit with every record as of one moment, and stops at its
	// first error. Writers are not kept waiting, however slow visit is.
	//
	// The order is: one Header, then each Tree, Revision, Current, ClaimRun,
	// Token, DMAccount, AuditEntry, Undo, DMState, DeliveryRun, RadioRun, Rollout,
	// RolloutLog and SignIn, each type in the order of its keys. The slice of a run is valid only
	// during the call.
	Dump(ctx context.Context, visit func(Record) error) error
}

// Restorer takes the place of a whole installation.
type Restorer interface {
	// Restore makes the store hold exactly what from dumps, or on any error
	// changes nothing. Unless replace is set, it returns ErrNotEmpty if
	// anything was ever committed or is recorded. Whoever had loaded the store
	// must Load again.
	Restore(ctx context.Context, from Dumper, replace bool) error
}

// Record is one piece of a dump.
type Record interface{ record() }

// Header holds the values that a store has one of.
type Header struct {
	Version       uint64
	RenderVersion int
	ServerKey     []byte
	LostAt        int64
	Anonymous     int // what AnonymousDeliveries says
}

// Take copies the single values that a change sets, other than its version.
func (h *Header) Take(c *Change) {
	if c.ServerKey != nil {
		h.ServerKey = c.ServerKey
	}
	h.RenderVersion = cmp.Or(c.RenderVersion, h.RenderVersion)
	h.LostAt = cmp.Or(c.LostAt, h.LostAt)
}

// Tree is a managed object as it was committed.
type Tree struct {
	Hash Hash
	Data []byte
}

// Current names the current revision of a document that is not removed.
type Current struct {
	Key    Key
	Number int
}

// ClaimRun is some of a template's claims, in order.
type ClaimRun struct {
	Template Key
	Claims   []Claim
}

// Undo is the Undo of the change with a version.
type Undo struct {
	Version uint64
	Data    []byte
}

// DeliveryRun is some deliveries, in order.
type DeliveryRun []Delivery

func (Header) record()      {}
func (Tree) record()        {}
func (Revision) record()    {}
func (Current) record()     {}
func (ClaimRun) record()    {}
func (Token) record()       {}
func (DMAccount) record()   {}
func (AuditEntry) record()  {}
func (Undo) record()        {}
func (DMState) record()     {}
func (DeliveryRun) record() {}
