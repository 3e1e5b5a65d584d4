// Package ledger keeps what radios asked for and got, and compares that with what
// they would get now. It records, evicts, counts, and gives each radio its status.
package ledger

import (
	"cmp"
	"context"
	"sync"
	"sync/atomic"

	"go.uber.org/zap"

	"mcprov/internal/catalog"
	"mcprov/internal/store"
)

// DefaultMaxAnonymous is how many records of anonymous requests are kept unless configured.
const DefaultMaxAnonymous = 5_000_000

// Store is the part of a store that a Ledger needs.
type Store interface {
	store.Deliveries
	store.DMStates
}

// Ledger is safe for concurrent use.
type Ledger struct {
	store        Store
	catalog      *catalog.Catalog
	maxAnonymous int
	log          *zap.Logger

	queue   queue
	answers answerCounts
	census  census
	// findings are counted with the census.
	findings atomic.Pointer[findingCounts]

	// background ends at Close, which waits for the workers.
	background context.Context
	stop       context.CancelFunc
	workers    sync.WaitGroup
}

// Open starts to record. A maxAnonymous of 0 is DefaultMaxAnonymous.
func Open(ctx context.Context, st Store, cat *catalog.Catalog, maxAnonymous int, log *zap.Logger) *Ledger {
	l := &Ledger{store: st, catalog: cat, maxAnonymous: cmp.Or(maxAnonymous, DefaultMaxAnonymous), log: log}
	l.background, l.stop = context.WithCancel(context.WithoutCancel(ctx))
	l.workers.Go(l.writeBatches)
	return l
}

// Close writes the deliveries that are still queued.
func (l *Ledger) Close(ctx context.Context) error {
	l.stop()
	l.workers.Wait()
	return l.flush(ctx)
}
