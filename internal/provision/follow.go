package provision

import (
	"context"
	"errors"
	"sync"
	"time"

	"go.uber.org/zap"

	"mcprov/internal/auth"
	"mcprov/internal/store"
)

// pollInterval is how soon a missed notification heals.
const pollInterval = time.Second

// follow keeps the snapshot in step with the other nodes' changes.
func (s *Service) follow(follower store.Follower) {
	ticker := time.NewTicker(pollInterval)
	defer ticker.Stop()
	var failing bool
	for {
		select {
		case <-s.background.Done():
			return
		case <-follower.Changed():
		case <-ticker.C:
		}
		err := s.catchUp(s.background)
		if err != nil && !failing && s.background.Err() == nil {
			s.cfg.Log.Error("cannot follow the database; serving devices from the snapshot", zap.Error(err))
		} else if err == nil && failing {
			s.cfg.Log.Info("following the database again")
		}
		failing = err != nil
	}
}

// catchUp applies what other nodes have committed.
func (s *Service) catchUp(ctx context.Context) (err error) {
	s.advancing.Lock()
	defer s.advancing.Unlock()
	follower, shared := s.store.(store.Follower)
	if !shared && !s.unloaded {
		return nil
	}
	defer func() { s.link.observe(err) }()
	if s.unloaded {
		return s.load(ctx)
	}
	for {
		sn := s.current.Load()
		changes, err := follower.Changes(ctx, sn.version)
		switch {
		case errors.Is(err, store.ErrNotFound):
			return s.load(ctx)
		case err != nil:
			return err
		case len(changes) == 0:
			s.link.inStep()
			return nil
		}
		for _, c := range changes {
			if sn, err = s.advance(ctx, sn, c); err != nil {
				return err
			}
			s.current.Store(sn)
		}
	}
}

// freshSnapshot returns the snapshot after catching up, so that staff read their
// own writes through any node. It does not wait for a database that is known to be down.
func (s *Service) freshSnapshot(ctx context.Context, who auth.Principal) *snapshot {
	if isStaff(who) && s.Health().StoreError == "" {
		_ = s.catchUp(ctx) // Health reports a failure; the snapshot is still the best there is
	}
	return s.current.Load()
}

// link is the state of the connection to the store.
type link struct {
	mu      sync.Mutex
	checked time.Time // when the snapshot was last known to be the store's state
	failure error
}

func (l *link) inStep() {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.checked, l.failure = time.Now(), nil
}

// observe notes whether the store could be used.
func (l *link) observe(err error) {
	if err == nil || errors.Is(err, store.ErrUnavailable) || errors.Is(err, store.ErrOutcomeUnknown) {
		l.mu.Lock()
		defer l.mu.Unlock()
		l.failure = err
	}
}
