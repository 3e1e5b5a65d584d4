package ledger

import (
	"cmp"
	"context"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"go.uber.org/zap"

	"mcprov/internal/catalog"
	"mcprov/internal/spare"
	"mcprov/internal/store"
)

const (
	// flushInterval is how long a delivery waits to be written, and so about
	// what a crash can lose. Larger batches cost the store less for each.
	flushInterval = 2 * time.Second
	// maxQueued bounds the memory that a stalled store can cost.
	maxQueued = 500_000
	// longBatch is the size from which radios would notice a batch being written.
	longBatch = 1000
)

// Record notes that a device was given an answer by XCAP or by bootstrap, or was
// told that there is nothing for it. It never waits for the store.
func (l *Ledger) Record(answer catalog.Answer, channel store.Channel, anonymous bool) {
	l.Count(answer, channel)
	if answer.Device.IsZero() {
		return
	}
	l.queue.add(store.Delivery{
		DeliveryKey: store.DeliveryKey{Device: answer.Device, Kind: answer.Kind, Channel: channel},
		Served:      answer.Served(),
		At:          time.Now().UnixNano(),
		Own:         answer.Own(channel),
		Level:       answer.Level,
		Anonymous:   anonymous,
	})
}

// queue holds deliveries until they are written, so that no device waits for the disk.
type queue struct {
	mu sync.Mutex
	// waiting has its times in nanoseconds, to keep two requests of one millisecond in order.
	waiting []store.Delivery

	flushing sync.Mutex
	spare    []store.Delivery // the last batch's array, to be used again

	recorded, dropped atomic.Uint64
}

func (q *queue) add(d store.Delivery) {
	q.mu.Lock()
	defer q.mu.Unlock()
	if len(q.waiting) == maxQueued {
		q.dropped.Add(1)
		return
	}
	q.waiting = append(q.waiting, d)
}

// take empties the queue. The caller holds q.flushing for as long as it uses the batch.
func (q *queue) take() []store.Delivery {
	q.mu.Lock()
	defer q.mu.Unlock()
	batch := q.waiting
	q.waiting, q.spare = q.spare[:0], batch
	return batch
}

// Progress returns how many deliveries wait to be written, and how many have been
// written and dropped since start-up.
func (l *Ledger) Progress() (waiting int, recorded, dropped uint64) {
	q := &l.queue
	q.mu.Lock()
	defer q.mu.Unlock()
	return len(q.waiting), q.recorded.Load(), q.dropped.Load()
}

// writeBatches writes the queue at intervals until the ledger closes.
func (l *Ledger) writeBatches() {
	ticker := time.NewTicker(flushInterval)
	defer ticker.Stop()
	var recordedAtEviction uint64
	for {
		select {
		case <-l.background.Done():
			return
		case <-ticker.C:
		}
		l.Flush(l.background)
		recorded := l.queue.recorded.Load()
		if recorded == recordedAtEviction {
			continue
		}
		recordedAtEviction = recorded
		if err := l.evict(l.background); err != nil && l.background.Err() == nil {
			l.log.Error("the records of anonymous requests could not be trimmed", zap.Error(err))
		}
	}
}

// Flush lets a reader see the devices that have just asked. If that fails, the
// reader still gets what was written before. A caller that gives up does not
// lose the batch.
func (l *Ledger) Flush(ctx context.Context) {
	if err := l.flush(context.WithoutCancel(ctx)); err != nil {
		l.log.Error("deliveries were dropped; devices are still served", zap.Error(err))
	}
}

// flush writes what is queued. What cannot be written is dropped, and counted.
func (l *Ledger) flush(ctx context.Context) error {
	q := &l.queue
	q.flushing.Lock()
	defer q.flushing.Unlock()
	batch := q.take()
	if len(batch) == 0 {
		return nil
	}
	if len(batch) >= longBatch {
		giveBack := spare.Take()
		defer giveBack()
	}
	err := l.store.RecordDeliveries(ctx, mergeByKey(batch))
	l.catalog.Observe(err)
	if err != nil {
		q.dropped.Add(uint64(len(batch)))
		return err
	}
	q.recorded.Add(uint64(len(batch)))
	return nil
}

// WhileReplacing writes no delivery while replace puts another installation in the
// store. If that works, it drops those that are queued: they name revisions that are gone.
func (l *Ledger) WhileReplacing(replace func() error) error {
	q := &l.queue
	q.flushing.Lock()
	defer q.flushing.Unlock()
	if err := replace(); err != nil {
		return err
	}
	q.dropped.Add(uint64(len(q.take())))
	return nil
}

// mergeByKey sorts a batch from the queue and merges the deliveries of each key, in place.
func mergeByKey(batch []store.Delivery) []store.Delivery {
	slices.SortFunc(batch, func(a, b store.Delivery) int {
		if n := a.Compare(b.DeliveryKey); n != 0 {
			return n
		}
		return cmp.Compare(a.At, b.At)
	})
	merged := batch[:0]
	for _, d := range batch {
		d.At /= int64(time.Millisecond)
		if last := len(merged) - 1; last >= 0 && merged[last].DeliveryKey == d.DeliveryKey {
			merged[last] = d.After(merged[last])
		} else {
			merged = append(merged, d)
		}
	}
	return merged
}
