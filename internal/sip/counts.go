package sip

import (
	"sync/atomic"
	"time"

	"mcprov/internal/ueid"
)

type counts struct {
	accepted, refused                        atomic.Uint64
	confirmed, failed                        atomic.Uint64
	notPeer, malformed, overload, connection atomic.Uint64
	failedSaves                              atomic.Uint64
}

// Stats are a Notifier's numbers. The maps count from its start.
type Stats struct {
	Subscriptions int
	Waiting       int // subscriptions that are still to be checked after a change, or told of it
	InFlight      int // NOTIFYs that await their answer
	Connections   int

	Subscribes  map[string]uint64 // by result
	Notifies    map[string]uint64 // by result
	Dropped     map[string]uint64 // messages and connections, by cause
	FailedSaves uint64
}

// Stats takes no time that grows with the subscriptions.
func (n *Notifier) Stats() Stats {
	c := &n.counts
	stats := Stats{
		InFlight: n.transactions.len(), Connections: n.network.connectionCount(), FailedSaves: c.failedSaves.Load(),
		Subscribes: map[string]uint64{"accepted": c.accepted.Load(), "refused": c.refused.Load()},
		Notifies:   map[string]uint64{"confirmed": c.confirmed.Load(), "failed": c.failed.Load()},
		Dropped: map[string]uint64{
			"not-a-peer": c.notPeer.Load(), "malformed": c.malformed.Load(),
			"overload": c.overload.Load(), "too-many-connections": c.connection.Load(),
		},
	}
	stats.Subscriptions, stats.Waiting = n.table.size()
	return stats
}

// Standing is what a node knows of one radio's subscriptions.
type Standing struct {
	Subscriptions int
	Until         time.Time // when the last of them expires
	LastTold      time.Time // when the radio last confirmed a NOTIFY; zero if it has not yet
}

// Standing looks among this node's subscriptions only.
func (n *Notifier) Standing(radio ueid.Device) Standing {
	t := n.table
	t.mu.Lock()
	defer t.mu.Unlock()
	var standing Standing
	for sub := range t.byRadio.all(radio) {
		standing.Subscriptions++
		if expires := sub.expires.time(); expires.After(standing.Until) {
			standing.Until = expires
		}
		if toldAt := sub.toldAt.time(); toldAt.After(standing.LastTold) {
			standing.LastTold = toldAt
		}
	}
	return standing
}
