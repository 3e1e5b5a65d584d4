package sip

import (
	"cmp"
	"maps"
	"slices"

	"mcprov/internal/provision"
)

// The wait after a failed NOTIFY begins as the gap, and doubles. The times are for the default gap.
const (
	// maxDoublings holds the wait at 21 minutes.
	maxDoublings = 8
	// maxFailures is how many NOTIFYs in a row may fail before their subscription is dropped. They span a day.
	maxFailures = 76
	// maxFirstFailures replaces it until the subscriber has confirmed one. They span ten minutes.
	maxFirstFailures = 8
)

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
		for sub := range t.byUser.all(digestOf(user)) {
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

// ring advances the subscriptions whose alarms are due. It takes the lock anew for each, since they may be all.
func (t *table) ring() {
	for t.ringOne() {
	}
}

func (t *table) ringOne() bool {
	t.mu.Lock()
	defer t.mu.Unlock()
	if t.closed {
		return false
	}
	sub := t.alarms.takeDue()
	if sub != nil {
		t.advance(sub)
	}
	return sub != nil
}

func (t *table) advance(sub *subscription) {
	if t.closed || sub.phase == busy || sub.phase == removed {
		return
	}
	t.alarms.cancel(sub)
	if sub.owed {
		sub.phase = busy // next passes over it, if it is in the queue
		t.tellNow(sub)
		return
	}
	if sub.phase == queued {
		return
	}
	due := sub.expires
	if sub.dirty {
		due = min(due, sub.notBefore)
	}
	if due > present() {
		t.alarms.set(sub, due)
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
	terms, told := sub.unpack()
	current := turn{terms: terms, expires: sub.expires, mustTell: sub.unconfirmed}
	if !sub.owed {
		current.told = told
	}
	sub.dirty, sub.owed = false, false
	return current
}

// sending returns the CSeq of a NOTIFY that is about to go out.
func (t *table) sending(sub *subscription) uint32 {
	t.mu.Lock()
	defer t.mu.Unlock()
	sub.localCSeq++
	sub.unconfirmed, sub.notBefore = true, after(t.limits.Gap)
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
		sub.packed, sub.toldAt = pack(sub.terms(), tags), present()
		sub.unconfirmed, sub.failures = sub.owed, 0
		t.unsaved[sub.number] = sub
	case outcomeFailed:
		sub.dirty, sub.notBefore = true, after(t.limits.Gap<<min(sub.failures, maxDoublings))
		sub.failures = min(sub.failures+1, maxFailures)
	}
	givenUp := result == outcomeFailed && sub.isHopeless()
	// A SUBSCRIBE that came during the turn was answered with 200, so it is still owed a NOTIFY.
	if (result == outcomeEnded || givenUp) && !sub.owed && !t.closed {
		t.remove(sub)
	}
	t.advance(sub)
}

// isHopeless reports whether a subscription whose NOTIFY has failed is to be dropped.
func (sub *subscription) isHopeless() bool {
	limit := maxFailures
	if sub.toldAt == 0 {
		limit = maxFirstFailures
	}
	return int(sub.failures) >= limit || sub.expires <= present()
}
