package provision

import (
	"iter"
	"time"

	"mcprov/internal/catalog"
	"mcprov/internal/ledger"
	"mcprov/internal/store"
)

// Health is the state of one node.
type Health struct {
	Version   uint64 // of the snapshot
	Documents int
	Claims    int
	// StoreError says why a write would fail; "" if it would work.
	StoreError string
	StoreFault catalog.Fault
	// LastLoss is the newest entry about changes that a failover or a restore took back; zero if there is none.
	LastLoss store.AuditEntry
	// LostChanges counts those that this node had served, since start-up.
	LostChanges int
	// SnapshotSaveError says why the snapshot cannot be kept in the data folder; "" if it can.
	SnapshotSaveError string
	// SnapshotAge is how long ago the snapshot was known to hold every node's
	// changes. It is 0 with a store that no other node writes to.
	SnapshotAge time.Duration

	DeliveriesQueued                      int
	DeliveriesRecorded, DeliveriesDropped uint64
}

// Health never waits for the store.
func (s *Service) Health() Health {
	sn, link := s.catalog.Current(), s.catalog.Link()
	h := Health{Version: sn.Version, Documents: sn.DocumentCount(), Claims: sn.Claims.Len(), SnapshotAge: link.Age}
	h.DeliveriesQueued, h.DeliveriesRecorded, h.DeliveriesDropped = s.ledger.Progress()
	if link.Failure != nil {
		h.StoreError, h.StoreFault = link.Failure.Error(), link.Fault
	}
	h.LastLoss, h.LostChanges = link.LastLoss, link.LostChanges
	if link.SaveFailure != nil {
		h.SnapshotSaveError = link.SaveFailure.Error()
	}
	return h
}

// lossShownFor is how long a loss of changes counts as recent.
const lossShownFor = 24 * time.Hour

// LostRecently reports whether staff should still be told of LastLoss.
func (h Health) LostRecently() bool { return time.Since(h.LastLoss.At) < lossShownFor }

// Answers returns how many requests of each sort were answered since start-up.
func (s *Service) Answers() iter.Seq[ledger.AnswerCount] { return s.ledger.Answers() }
