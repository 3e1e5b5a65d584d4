package catalog

import (
	"cmp"
	"context"
	"errors"
	"sync"
	"time"

	"mcprov/internal/store"
)

// Fault says why a write would fail. Metrics use these words.
type Fault string

// The faults.
const (
	Unreachable Fault = "unreachable" // the store cannot be read
	Unwritable  Fault = "unwritable"  // it can be read, and takes no write
	Foreign     Fault = "foreign"     // it is empty or another installation's, and nobody restored it
)

// Faults lists them all.
var Faults = []Fault{Unreachable, Unwritable, Foreign}

// Link is the state of the connection to the store.
type Link struct {
	// Failure says why a write would fail, and Fault of what sort that is. Both are zero if it would work.
	Failure error
	Fault   Fault
	// Age is how long ago the snapshot was known to hold every node's changes.
	// It is 0 with a store that no other node writes to.
	Age time.Duration
	// LastLoss is the newest entry about changes that a failover or a restore took
	// back, without its Details; zero if this node knows of none.
	LastLoss store.AuditEntry
	// LostChanges counts those that this node had served, since start-up.
	LostChanges int
	// SaveFailure says why the snapshot cannot be kept in the data folder.
	SaveFailure error
}

// Link never waits for the store.
func (c *Catalog) Link() Link {
	l := &c.link
	l.mu.Lock()
	defer l.mu.Unlock()
	state := Link{Failure: cmp.Or(l.readFailure, l.writeFailure), LastLoss: l.lastLoss, LostChanges: l.lostChanges, SaveFailure: l.saveFailure}
	switch {
	case errors.Is(state.Failure, store.ErrForeign):
		state.Fault = Foreign
	case l.readFailure != nil:
		state.Fault = Unreachable
	case l.writeFailure != nil:
		state.Fault = Unwritable
	}
	if c.follower != nil {
		state.Age = time.Since(l.checked)
	}
	return state
}

// Observe notes the failure of a write. A success proves nothing, since other
// writes may need room or privileges that this one did not.
func (c *Catalog) Observe(err error) {
	if err != nil {
		c.link.wrote(err)
	}
}

// link keeps reading and writing apart, since a store that can be read may take
// no write. Catching up sets and clears readFailure. Any write sets writeFailure,
// and only a commit or a probe clears it.
type link struct {
	mu           sync.Mutex
	checked      time.Time // when the snapshot was last known to be the store's state
	readFailure  error
	readFailedAt time.Time
	writeFailure error
	wroteAt      time.Time

	lastLoss    store.AuditEntry
	lostChanges int
	saveFailure error
}

func (l *link) inStep() {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.checked, l.readFailure = time.Now(), nil
}

func (l *link) lastInStep() time.Time {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.checked
}

func (l *link) miss(err error) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.readFailure, l.readFailedAt = err, time.Now()
}

// missedSince returns why catching up failed after a moment, unless it has worked again.
func (l *link) missedSince(moment time.Time) error {
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.readFailedAt.After(moment) {
		return l.readFailure
	}
	return nil
}

func (l *link) readable() bool { return l.missedSince(time.Time{}) == nil }

// wrote takes the result of a commit or a probe.
func (l *link) wrote(err error) {
	if errors.Is(err, store.ErrStale) || errors.Is(err, context.Canceled) {
		return
	}
	l.mu.Lock()
	defer l.mu.Unlock()
	l.writeFailure, l.wroteAt = err, time.Now()
}

// unconfirmedSince returns why a write went unconfirmed after a moment, unless one has worked since.
func (l *link) unconfirmedSince(moment time.Time) error {
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.wroteAt.After(moment) && errors.Is(l.writeFailure, store.ErrOutcomeUnknown) {
		return l.writeFailure
	}
	return nil
}

// noteLoss takes an audit entry about a loss, and how many changes to count for it.
func (l *link) noteLoss(entry store.AuditEntry, changes int) {
	l.mu.Lock()
	defer l.mu.Unlock()
	if entry.At.After(l.lastLoss.At) {
		entry.Details = nil
		l.lastLoss = entry
	}
	l.lostChanges += changes
}

// saved takes the result of keeping the snapshot, and reports whether the last one failed.
func (l *link) saved(err error) (wasFailing bool) {
	l.mu.Lock()
	defer l.mu.Unlock()
	wasFailing, l.saveFailure = l.saveFailure != nil, err
	return wasFailing
}
