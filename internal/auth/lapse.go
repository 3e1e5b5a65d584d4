package auth

import (
	"net/netip"
	"sync"
	"time"

	"go.uber.org/zap"
)

// A lapse is a failed sign-in that is no guess: an expired token, one that the identity server
// did sign, or a certificate. A whole fleet can have the same one at once, so their
// log is bounded by reason and not by address. A common reason cannot hide a rare one.

// maxLapseLines is how many lapses of one reason are logged in a minute.
const maxLapseLines = 10

func (a *Authenticator) noteLapse(client netip.Addr, failure *Failure) {
	a.refused[failure.credential].Add(1)
	a.logLapse(client, failure)
}

// logLapse logs a lapse, unless its reason has had its lines.
func (a *Authenticator) logLapse(client netip.Addr, failure *Failure) {
	switch count := a.lapses.add(failure.Message, a.now()); {
	case count <= maxLapseLines:
		a.logFailure(client, failure)
	case count == maxLapseLines+1:
		a.log.Warn("many sign-ins fail for one reason; no more of them are logged this minute", zap.String("reason", failure.Message))
	}
}

// lapses counts by reason, a minute at a time. The reasons are a fixed set.
type lapses struct {
	mu     sync.Mutex
	since  time.Time
	counts map[string]int
}

func (l *lapses) add(reason string, now time.Time) int {
	l.mu.Lock()
	defer l.mu.Unlock()
	if now.Sub(l.since) >= time.Minute {
		l.since, l.counts = now, make(map[string]int)
	}
	l.counts[reason]++
	return l.counts[reason]
}
