package provision

import (
	"context"
	"sync"
	"time"

	"mcprov/internal/auth"
	"mcprov/internal/store"
	"mcprov/internal/ueid"
)

const (
	// censusWait is how long a reader waits for a count before it takes the last one.
	censusWait = 200 * time.Millisecond
	// A count that took longer than censusCheap is repeated only after censusRest
	// times as long, so that watching a large fleet costs little.
	censusCheap = 20 * time.Millisecond
	censusRest  = 20
)

// Census counts the known devices.
type Census struct {
	Devices     int `json:"devices"`
	Current     int `json:"current"`
	Stale       int `json:"stale"`
	Failed      int `json:"failed"`
	Unmatched   int `json:"unmatched"`
	DefaultOnly int `json:"default_only"`
	// At is when they were counted; zero if the first count is still under way.
	At time.Time `json:"at,omitzero"`
}

func (c *Census) add(st standing) {
	c.Devices++
	switch st.status {
	case StatusCurrent:
		c.Current++
	case StatusStale:
		c.Stale++
	case StatusFailed:
		c.Failed++
	case StatusUnmatched:
		c.Unmatched++
	}
	if st.defaultOnly() {
		c.DefaultOnly++
	}
}

type census struct {
	mu       sync.Mutex
	byDomain map[string]*Census // "" is all
	at       time.Time
	took     time.Duration
	running  chan struct{} // closed when the count under way ends
}

// Census returns the latest count. Counting goes on in the background, so the
// caller's wait does not grow with the fleet.
func (s *Service) Census(ctx context.Context, who auth.Principal, domain string) (Census, error) {
	scope, err := s.current.Load().scope(who, domain)
	if err != nil {
		return Census{}, err
	}
	c := &s.census
	c.mu.Lock()
	if c.running == nil && s.background.Err() == nil && (c.took < censusCheap || time.Since(c.at) > c.took*censusRest) {
		c.running = make(chan struct{})
		s.workers.Go(s.count)
	}
	running := c.running
	c.mu.Unlock()
	if running != nil {
		select {
		case <-running:
		case <-time.After(censusWait):
		case <-ctx.Done():
		}
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	var result Census
	if counted := c.byDomain[scope]; counted != nil {
		result = *counted
	}
	result.At = c.at
	return result, nil
}

func (s *Service) count() {
	s.flushQueue(s.background)
	sn, start, counts := s.current.Load(), now(), map[string]*Census{"": {}}
	err := s.scanDevices(s.background, ueid.Device{}, func(records []store.Delivery) bool {
		st := sn.standing(records)
		if counts[st.domain] == nil {
			counts[st.domain] = &Census{}
		}
		counts[st.domain].add(st)
		counts[""].add(st)
		return s.background.Err() == nil
	})
	c := &s.census
	c.mu.Lock()
	defer c.mu.Unlock()
	if err == nil {
		c.byDomain, c.at, c.took = counts, start, time.Since(start)
	}
	close(c.running)
	c.running = nil
}
