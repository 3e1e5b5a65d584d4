package provision

import (
	"iter"
	"sync/atomic"
	"time"

	"mcprov/internal/mcs"
	"mcprov/internal/store"
	"mcprov/internal/ueid"
)

// Health is the state of one node.
type Health struct {
	Version   uint64 // of the snapshot
	Documents int
	Claims    int
	// StoreError says why the store could not be used when last tried; "" if it could.
	StoreError string
	// SnapshotAge is how long ago the snapshot was known to hold every node's
	// changes. It is 0 with a store that no other node writes to.
	SnapshotAge time.Duration

	DeliveriesQueued                      int
	DeliveriesRecorded, DeliveriesDropped uint64
}

// Health never waits for the store.
func (s *Service) Health() Health {
	sn := s.current.Load()
	h := Health{
		Version: sn.version, Documents: sn.documents.Len(), Claims: sn.claims.Len(), DeliveriesQueued: s.deliveries.queued(),
		DeliveriesRecorded: s.deliveries.recorded.Load(), DeliveriesDropped: s.deliveries.dropped.Load(),
	}
	s.link.mu.Lock()
	defer s.link.mu.Unlock()
	if s.link.failure != nil {
		h.StoreError = s.link.failure.Error()
	}
	if _, shared := s.store.(store.Follower); shared {
		h.SnapshotAge = time.Since(s.link.checked)
	}
	return h
}

// counters are bumped on the request path, so they are a plain array.
type counters struct {
	answers [store.ChannelDM + 1][mcs.MCVideoService + 1][ueid.LevelDefault + 1]atomic.Uint64
}

// AnswerCount is how many requests of one sort were answered. Level 0 is no match.
type AnswerCount struct {
	Channel store.Channel
	Kind    mcs.Kind
	Level   ueid.Level
	Count   uint64
}

// Answers returns every count since start-up, those that are 0 too.
func (s *Service) Answers() iter.Seq[AnswerCount] {
	return func(yield func(AnswerCount) bool) {
		for channel := store.ChannelXCAP; channel <= store.ChannelDM; channel++ {
			for _, kind := range mcs.Kinds {
				for level := range ueid.LevelDefault + 1 {
					if !yield(AnswerCount{channel, kind, level, s.counters.answers[channel][kind][level].Load()}) {
						return
					}
				}
			}
		}
	}
}
