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
		err := s.catchUp(s.background, time.Now())
		if err != nil && !failing && s.background.Err() == nil {
			s.cfg.Log.Error("cannot follow the database; serving devices from the snapshot", zap.Error(err))
		} else if err == nil && failing {
			s.cfg.Log.Info("following the database again")
		}
		failing = err != nil
	}
}

// catchUp applies what other nodes have committed. Those who have waited since
// asked take the failure of whoever was ahead of them: if each tried for itself,
// a silent database would cost the last of a queue the time-outs of all.
func (s *Service) catchUp(ctx context.Context, asked time.Time) (err error) {
	if err := s.link.missedSince(asked); err != nil {
		return err
	}
	s.advancing.Lock()
	defer s.advancing.Unlock()
	if err := s.link.missedSince(asked); err != nil {
		return err
	}
	follower, shared := s.store.(store.Follower)
	if !shared && !s.unloaded {
		return nil
	}
	defer func() {
		s.link.observe(err)
		if errors.Is(err, store.ErrUnavailable) && ctx.Err() == nil {
			s.link.miss(err)
		}
	}()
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
		_ = s.catchUp(ctx, time.Now()) // Health reports a failure; the snapshot is still the best there is
	}
	return s.current.Load()
}

// link is the state of the connection to the store.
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

// observe notes whether the store could be used.
func (l *link) observe(err error) {
	if err == nil || errors.Is(err, store.ErrUnavailable) || errors.Is(err, store.ErrOutcomeUnknown) {
		l.mu.Lock()
		defer l.mu.Unlock()
		l.failure = err
	}
}
