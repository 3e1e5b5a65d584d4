package catalog

import (
	"errors"
	"sync"
	"time"

	"mcprov/internal/store"
)

// Link is the state of the connection to the store.
type Link struct {
	// Failure says why the store could not be used when last tried; nil if it could.
	Failure error
	// Age is how long ago the snapshot was known to hold every node's changes.
	// It is 0 with a store that no other node writes to.
	Age time.Duration
}

// Link never waits for the store.
func (c *Catalog) Link() Link {
	c.link.mu.Lock()
	defer c.link.mu.Unlock()
	state := Link{Failure: c.link.failure}
	if _, shared := c.store.(store.Follower); shared {
		state.Age = time.Since(c.link.checked)
	}
	return state
}

// Observe notes, from the result of a call to the store, whether it can be used.
func (c *Catalog) Observe(err error) {
	if err == nil || errors.Is(err, store.ErrUnavailable) || errors.Is(err, store.ErrOutcomeUnknown) {
		c.link.mu.Lock()
		defer c.link.mu.Unlock()
		c.link.failure = err
	}
}

type link struct {
	mu      sync.Mutex
	checked time.Time // when the snapshot was last known to be the store's state
	failure error
	// missed is why catching up last failed, at missedAt.
	missed   error
	missedAt time.Time
}

func (l *link) miss(err error) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.missed, l.missedAt = err, time.Now()
}

// missedSince returns why catching up failed after a moment, unless it has worked again.
func (l *link) missedSince(moment time.Time) error {
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.missedAt.After(moment) && l.missedAt.After(l.checked) {
		return l.missed
	}
	return nil
}

func (l *link) inStep() {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.checked, l.failure = time.Now(), nil
}
