package sip

import (
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"time"

	"go.uber.org/zap"

	"mcprov/internal/auth"
	"mcprov/internal/provision"
	"mcprov/internal/spare"
	"mcprov/internal/ueid"
)

const (
	// saveInterval is as much as a crash can lose.
	saveInterval = time.Second
	// maxBatch bounds the memory of one write.
	maxBatch = 1000
	// longBatch is as many records as take a millisecond or more to write.
	longBatch = 100
	// cseqMargin puts a restored CSeq beyond those that were sent but not saved. Gaps are allowed (RFC 3261 12.2.2).
	cseqMargin = 1000
)

// record is a subscription as it is saved. Later releases must read it: add fields, and change none.
type record struct {
	Dialog      dialog             `json:"dialog"`
	Who         auth.Remembered    `json:"who"`
	Radio       ueid.Device        `json:"radio,omitzero"`
	URIs        []string           `json:"uris"`
	Expires     time.Time          `json:"expires"`
	RemoteCSeq  uint32             `json:"remote_cseq"`
	LocalCSeq   uint32             `json:"local_cseq"`
	Told        []provision.Tagged `json:"told"`
	ToldAt      time.Time          `json:"told_at,omitzero"`
	Unconfirmed bool               `json:"unconfirmed,omitempty"`
	OmitRemoved bool               `json:"omit_removed,omitempty"`
}

func recordOf(sub *subscription) record {
	t, told := sub.unpack()
	return record{
		Dialog: t.dialog, Who: t.subscriber.Who.Remember(), Radio: t.subscriber.Radio, URIs: t.uris, Expires: sub.expires.time(),
		RemoteCSeq: t.cseq, LocalCSeq: sub.localCSeq, Told: told, ToldAt: sub.toldAt.time(), Unconfirmed: sub.unconfirmed, OmitRemoved: t.omitRemoved,
	}
}

func (n *Notifier) decode(number uint64, data []byte) (*subscription, error) {
	var r record
	if err := json.Unmarshal(data, &r); err != nil {
		return nil, err
	}
	who, err := r.Who.Recall()
	if err != nil {
		return nil, err
	}
	t := &terms{dialog: r.Dialog, subscriber: provision.Subscriber{Who: who, Radio: r.Radio}, uris: r.URIs, cseq: r.RemoteCSeq}
	t.users, t.omitRemoved = n.usersOf(t), r.OmitRemoved
	return &subscription{
		packed: pack(t, r.Told), number: number, expires: instantOf(r.Expires), localCSeq: r.LocalCSeq + cseqMargin,
		toldAt: instantOf(r.ToldAt), unconfirmed: r.Unconfirmed,
	}, nil
}

// load returns the saved subscriptions. Those that cannot go on are marked as removed.
func (n *Notifier) load() ([]*subscription, error) {
	var saved []*subscription
	err := n.archive.Load(func(number uint64, data []byte) {
		sub, err := n.decode(number, data)
		if err != nil {
			n.log.Warn("a saved subscription cannot be read, and is dropped", zap.Uint64("number", number), zap.Error(err))
		}
		if err != nil || sub.expires <= present() {
			sub = &subscription{number: number, phase: removed}
		}
		saved = append(saved, sub)
	})
	if err != nil {
		return nil, fmt.Errorf("loading the subscriptions: %w", err)
	}
	return saved, nil
}

func (n *Notifier) saveInBatches() {
	ticker := time.NewTicker(saveInterval)
	defer ticker.Stop()
	var failing bool
	for {
		select {
		case <-n.ctx.Done():
			return
		case <-ticker.C:
		}
		err := n.save()
		if err != nil && !failing {
			n.log.Error("subscriptions are served, but would not outlive a restart", zap.Error(err))
		} else if err == nil && failing {
			n.log.Info("subscriptions are saved again")
		}
		failing = err != nil
	}
}

// save writes what differs from the archive. What it fails to write is kept for the next time.
func (n *Notifier) save() error {
	unsaved := n.table.takeUnsaved()
	if len(unsaved) >= longBatch {
		giveBack := spare.Take()
		defer giveBack()
	}
	for numbers := range slices.Chunk(slices.Sorted(maps.Keys(unsaved)), maxBatch) {
		if err := n.saveBatch(numbers, unsaved); err != nil {
			n.counts.failedSaves.Add(1)
			n.table.keepUnsaved(unsaved)
			return fmt.Errorf("saving the subscriptions: %w", err)
		}
	}
	return nil
}

func (n *Notifier) saveBatch(numbers []uint64, subs map[uint64]*subscription) (err error) {
	records := make(map[uint64][]byte, len(numbers))
	for _, number := range numbers {
		records[number] = nil
		if sub := n.table.copyOf(subs[number]); sub.phase != removed {
			records[number], err = json.Marshal(recordOf(&sub))
		}
		if err != nil {
			return err
		}
	}
	return n.archive.Save(records)
}

func (t *table) takeUnsaved() map[uint64]*subscription {
	t.mu.Lock()
	defer t.mu.Unlock()
	unsaved := t.unsaved
	t.unsaved = map[uint64]*subscription{}
	return unsaved
}

func (t *table) keepUnsaved(unsaved map[uint64]*subscription) {
	t.mu.Lock()
	defer t.mu.Unlock()
	maps.Copy(unsaved, t.unsaved)
	t.unsaved = unsaved
}

func (t *table) copyOf(sub *subscription) subscription {
	t.mu.Lock()
	defer t.mu.Unlock()
	return *sub
}
