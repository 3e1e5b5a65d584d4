package ledger

import (
	"context"
	"sync"
	"time"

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

// Census counts the radios that have a record or have asked.
type Census struct {
	Devices     int `json:"devices"`
	Current     int `json:"current"`
	Stale       int `json:"stale"`
	Failed      int `json:"failed"`
	Unmatched   int `json:"unmatched"`
	Never       int `json:"never"`
	Blocked     int `json:"blocked"`
	DefaultOnly int `json:"default_only"`
	// At is when they were counted; zero if the first count is still under way.
	At time.Time `json:"at,omitzero"`
}

// Add counts one more radio.
func (c *Census) Add(st Standing) {
	c.Devices++
	switch st.Status {
	case StatusCurrent:
		c.Current++
	case StatusStale:
		c.Stale++
	case StatusFailed:
		c.Failed++
	case StatusUnmatched:
		c.Unmatched++
	case StatusNever:
		c.Never++
	case StatusBlocked:
		c.Blocked++
	}
	if st.DefaultOnly() {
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

// Census returns the latest count of a domain, or of all for "". Counting goes on in
// the background, so the caller's wait does not grow with the fleet.
func (l *Ledger) Census(ctx context.Context, domain string) Census {
	c := &l.census
	c.mu.Lock()
	if c.running == nil && l.background.Err() == nil && (c.took < censusCheap || time.Since(c.at) > c.took*censusRest) {
		c.running = make(chan struct{})
		l.workers.Go(l.count)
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
	if counted := c.byDomain[domain]; counted != nil {
		result = *counted
	}
	result.At = c.at
	return result
}

func (l *Ledger) count() {
	l.Flush(l.background)
	sn, start, counts := l.catalog.Current(), time.Now().UTC().Truncate(time.Millisecond), map[string]*Census{"": {}}
	err := l.ScanFleet(l.background, sn, ueid.Device{}, func(m Member) bool {
		st := m.Standing(sn)
		if counts[st.Domain] == nil {
			counts[st.Domain] = &Census{}
		}
		counts[st.Domain].Add(st)
		counts[""].Add(st)
		return l.background.Err() == nil
	})
	l.countFindings(l.background, sn)
	c := &l.census
	c.mu.Lock()
	defer c.mu.Unlock()
	if err == nil {
		c.byDomain, c.at, c.took = counts, start, time.Since(start)
	}
	close(c.running)
	c.running = nil
}
