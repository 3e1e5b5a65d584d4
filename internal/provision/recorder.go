package provision

import (
	"cmp"
	"context"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"go.uber.org/zap"

	"mcprov/internal/store"
)

const (
	// flushInterval is how long a delivery waits to be written, and so about
	// what a crash can lose. Larger batches cost the store less for each.
	flushInterval = 2 * time.Second
	// maxQueued bounds the memory that a stalled store can cost.
	maxQueued = 500_000
)

// recorder queues deliveries, so that no device waits for the disk.
type recorder struct {
	mu    sync.Mutex
	queue []store.Delivery

	flushing sync.Mutex
	spare    []store.Delivery // the last batch's array, to be the next queue

	recorded, dropped atomic.Uint64
}

func (r *recorder) add(d store.Delivery) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if len(r.queue) == maxQueued {
		r.dropped.Add(1)
		return
	}
	r.queue = append(r.queue, d)
}

func (r *recorder) discard() {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.dropped.Add(uint64(len(r.queue)))
	r.queue = r.queue[:0]
}

func (r *recorder) queued() int {
	r.mu.Lock()
	defer r.mu.Unlock()
	return len(r.queue)
}

// recordDeliveries writes the queue in batches until the service closes.
func (s *Service) recordDeliveries() {
	ticker := time.NewTicker(flushInterval)
	defer ticker.Stop()
	var seen uint64
	for {
		select {
		case <-s.background.Done():
			return
		case <-ticker.C:
		}
		s.flushQueue(s.background)
		if recorded := s.deliveries.recorded.Load(); recorded != seen {
			seen = recorded
			if err := s.evict(s.background); err != nil && s.background.Err() == nil {
				s.cfg.Log.Error("the records of anonymous requests could not be trimmed", zap.Error(err))
			}
		}
	}
}

// flushDeliveries writes what is queued. What cannot be written is dropped, and counted.
func (s *Service) flushDeliveries(ctx context.Context) error {
	r := &s.deliveries
	r.flushing.Lock()
	defer r.flushing.Unlock()
	r.mu.Lock()
	batch := r.queue
	r.queue, r.spare = r.spare[:0], batch
	r.mu.Unlock()
	if len(batch) == 0 {
		return nil
	}
	n := uint64(len(batch))
	err := s.store.RecordDeliveries(ctx, latestOfEach(batch))
	if s.link.observe(err); err != nil {
		r.dropped.Add(n)
		return err
	}
	r.recorded.Add(n)
	return nil
}

// flushQueue lets a reader see the devices that have just asked. If that
// fails, the reader still gets what was written before. A caller that gives up
// does not lose the batch.
func (s *Service) flushQueue(ctx context.Context) {
	if err := s.flushDeliveries(context.WithoutCancel(ctx)); err != nil {
		s.cfg.Log.Error("deliveries were dropped; devices are still served", zap.Error(err))
	}
}

// latestOfEach sorts a batch and merges the deliveries of each key, in place.
func latestOfEach(batch []store.Delivery) []store.Delivery {
	slices.SortFunc(batch, func(a, b store.Delivery) int {
		if n := a.Compare(b.DeliveryKey); n != 0 {
			return n
		}
		return cmp.Compare(a.At, b.At)
	})
	merged := batch[:1]
	for _, d := range batch[1:] {
		if last := &merged[len(merged)-1]; last.DeliveryKey == d.DeliveryKey {
			*last = d.After(*last)
		} else {
			merged = append(merged, d)
		}
	}
	return merged
}
