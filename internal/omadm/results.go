package omadm

import "sync/atomic"

// Outcome is how a session, or an attempt at one, ended.
type Outcome int

// The outcomes.
const (
	Delivered   Outcome = iota // the device confirmed every change
	Current                    // it needed none
	Failed                     // it did not confirm some command
	Abandoned                  // it aborted, fell silent or began another session
	Challenged                 // the credentials were missing, stale or wrong
	Refused                    // the message was malformed or too large
	Unavailable                // the store was down, or the server full
)

var outcomeNames = [...]string{"delivered", "current", "failed", "abandoned", "challenged", "refused", "unavailable"}

func (o Outcome) String() string { return outcomeNames[o] }

// Results is the server's work since start-up.
type Results struct {
	// Counts has every outcome, those that are 0 too.
	Counts map[Outcome]uint64
	// Open is the number of sessions under way.
	Open int
}

type counts [len(outcomeNames)]atomic.Uint64

func (c *counts) add(o Outcome) { c[o].Add(1) }

// Results returns the counts, for metrics.
func (s *Server) Results() Results {
	r := Results{Open: s.sessions.len(), Counts: make(map[Outcome]uint64, len(s.counts))}
	for i := range s.counts {
		r.Counts[Outcome(i)] = s.counts[i].Load()
	}
	return r
}
