package sip

import (
	"cmp"
	"maps"
	"slices"
	"time"

	"mcprov/internal/provision"
)

// maxFailures is how many NOTIFYs in a row may fail before their subscription is
// dropped. The waits between them double, so with the default gap they span ten minutes.
const maxFailures = 8

// markAll has every subscription checked, oldest first, so that saving them writes neighbouring pages.
func (t *table) markAll() {
	t.mu.Lock()
	subs := slices.Collect(maps.Values(t.byDialog))
	t.mu.Unlock()
	slices.SortFunc(subs, func(a, b *subscription) int { return cmp.Compare(a.number, b.number) })
	for some := range slices.Chunk(subs, 1000) {
		t.mu.Lock()
		for _, sub := range some {
			t.mark(sub)
		}
		t.mu.Unlock()
	}
}

// markUsers has the subscriptions checked that some users' profiles concern.
func (t *table) markUsers(users []string) {
	t.mu.Lock()
	defer t.mu.Unlock()
	for _, user := range users {
		for sub := range t.byUser.all(user) {
			t.mark(sub)
		}
	}
}

// mark notes only that something may have changed. The tags are compared when its turn comes, which merges bursts.
func (t *table) mark(sub *subscription) {
	sub.dirty = true
	t.advance(sub)
}

// release lets a subscription take its next step.
func (t *table) release(sub *subscription) {
	t.mu.Lock()
	defer t.mu.Unlock()
	t.advance(sub)
}

func (t *table) advance(sub *subscription) {
	if t.closed || sub.phase == busy || sub.phase == removed {
		return
	}
	if sub.owed {
		sub.phase = busy // next passes over it, if it is in the queue
		t.tellNow(sub)
		return
	}
	if sub.phase == queued {
		return
	}
	due := sub.expires
	if sub.dirty && sub.notBefore.Before(due) {
		due = sub.notBefore
	}
	if wait := time.Until(due); wait > 0 {
		sub.timer.Reset(wait)
		return
	}
	sub.phase = queued
	t.queue = append(t.queue, sub)
	select {
	case t.wake <- struct{}{}:
	default: // it has been woken already
	}
}

// next takes the subscription whose turn it is from the queue, or returns nil.
func (t *table) next() *subscription {
	t.mu.Lock()
	defer t.mu.Unlock()
	for len(t.queue) > 0 {
		sub := t.queue[0]
		t.queue = t.queue[1:]
		if sub.phase == queued {
			sub.phase = busy
			return sub
		}
	}
	t.queue = nil
	return nil
}

// beginTurn is called once for each time that a subscription becomes busy, and settle after it.
func (t *table) beginTurn(sub *subscription) turn {
	t.mu.Lock()
	defer t.mu.Unlock()
	current := turn{terms: sub.terms, expires: sub.expires, mustTell: sub.unconfirmed}
	if !sub.owed {
		current.told = sub.told
	}
	sub.dirty, sub.owed = false, false
	return current
}

// sending returns the CSeq of a NOTIFY that is about to go out.
func (t *table) sending(sub *subscription) uint32 {
	t.mu.Lock()
	defer t.mu.Unlock()
	sub.localCSeq++
	sub.unconfirmed, sub.notBefore = true, time.Now().Add(t.limits.Gap)
	t.unsaved[sub.number] = sub
	return sub.localCSeq
}

// settle ends a turn. tags are those that its NOTIFY had.
func (t *table) settle(sub *subscription, result outcome, tags []provision.Tagged) {
	t.mu.Lock()
	defer t.mu.Unlock()
	if sub.phase == removed {
		return
	}
	sub.phase = resting
	switch result {
	case outcomeUnchanged:
	case outcomeConfirmed:
		sub.told, sub.toldAt = tags, time.Now()
		sub.unconfirmed, sub.failures = sub.owed, 0
		t.unsaved[sub.number] = sub
	case outcomeFailed:
		sub.dirty, sub.notBefore = true, time.Now().Add(t.limits.Gap<<sub.failures)
		sub.failures++
	}
	givenUp := result == outcomeFailed && (sub.failures >= maxFailures || !time.Now().Before(sub.expires))
	// A SUBSCRIBE that came during the turn was answered with 200, so it is still owed a NOTIFY.
	if (result == outcomeEnded || givenUp) && !sub.owed && !t.closed {
		t.remove(sub)
	}
	sub.failures = min(sub.failures, maxFailures)
	t.advance(sub)
}
