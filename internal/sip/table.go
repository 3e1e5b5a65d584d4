package sip

import (
	"sync"
	"time"

	"github.com/emiago/sipgo/sip"

	"mcprov/internal/auth"
	"mcprov/internal/ueid"
)

// table holds a node's subscriptions. schedule.go has the part that says when each is told.
type table struct {
	limits Limits
	// tellNow must not wait. It is called with the lock held, and not after close.
	tellNow func(*subscription)
	// wake has a value if the queue may have grown.
	wake chan struct{}

	mu         sync.Mutex
	closed     bool
	lastNumber uint64
	byDialog   map[dialogKey]*subscription
	byUser     index[string]
	byRadio    index[ueid.Device]
	held       map[holder]int
	queue      []*subscription
	// unsaved are those that differ from the archive, by number. Some may be removed.
	unsaved map[uint64]*subscription
}

func newTable(limits Limits, tellNow func(*subscription)) *table {
	return &table{
		limits: limits, tellNow: tellNow, wake: make(chan struct{}, 1),
		byDialog: map[dialogKey]*subscription{}, byUser: index[string]{}, byRadio: index[ueid.Device]{},
		held: map[holder]int{}, unsaved: map[uint64]*subscription{},
	}
}

func (t *table) close() {
	t.mu.Lock()
	defer t.mu.Unlock()
	t.closed = true
	for _, sub := range t.byDialog {
		sub.timer.Stop()
	}
}

func (t *table) size() (subscriptions, waiting int) {
	t.mu.Lock()
	defer t.mu.Unlock()
	return len(t.byDialog), len(t.queue)
}

func (t *table) find(key dialogKey) (*subscription, *terms) {
	t.mu.Lock()
	defer t.mu.Unlock()
	sub := t.byDialog[key]
	if sub == nil {
		return nil, nil
	}
	return sub, sub.terms
}

// add begins a subscription. The caller answers the request, then calls release.
func (t *table) add(terms *terms, lifetime time.Duration) (*subscription, error) {
	t.mu.Lock()
	defer t.mu.Unlock()
	if sub := t.byDialog[terms.key()]; sub != nil {
		if sub.cseq == terms.cseq {
			return sub, nil // the request was repeated while its token was being checked
		}
		return nil, refuse(sip.StatusBadRequest, "that Call-ID and From tag have a subscription; give its To tag to refresh it, or use new ones")
	}
	if err := t.makeRoom(terms); err != nil {
		return nil, err
	}
	t.lastNumber++
	sub := &subscription{terms: terms, number: t.lastNumber, expires: time.Now().Add(lifetime), owed: true, unconfirmed: true}
	t.insert(sub)
	t.unsaved[sub.number] = sub
	return sub, nil
}

// makeRoom applies the limits. A radio that restarts leaves its old subscription
// behind, so a user at the limit loses the oldest one of the same radio or Contact.
func (t *table) makeRoom(terms *terms) error {
	holder, limit := terms.holder(), t.limits.PerUser
	if holder.role == auth.Server {
		limit = t.limits.PerServer
	}
	if t.held[holder] >= limit {
		old := t.predecessor(terms)
		if old == nil {
			return refuse(sip.StatusForbidden, "one identity may have %d subscriptions; end one with Expires: 0, or put more documents in each", limit)
		}
		t.remove(old)
	}
	if len(t.byDialog) >= t.limits.Subscriptions {
		return unavailable("this node has %d subscriptions, which is its limit; try another node", t.limits.Subscriptions)
	}
	return nil
}

func (t *table) predecessor(terms *terms) (oldest *subscription) {
	holder, radio := terms.holder(), terms.subscriber.Radio
	if holder.role != auth.User {
		return nil
	}
	for sub := range t.byUser.all(holder.name) {
		sameRadio := sub.subscriber.Radio == radio && (!radio.IsZero() || sub.Target == terms.Target)
		if sameRadio && sub.holder() == holder && (oldest == nil || sub.number < oldest.number) {
			oldest = sub
		}
	}
	return oldest
}

// renew gives a subscription new terms. The caller answers the request, then calls release.
func (t *table) renew(sub *subscription, terms *terms, lifetime time.Duration) error {
	t.mu.Lock()
	defer t.mu.Unlock()
	switch {
	case terms.cseq == sub.cseq:
		return nil // the request was repeated while its token was being checked
	case sub.phase == removed || !time.Now().Before(sub.expires):
		return errNoDialog()
	case terms.cseq < sub.cseq:
		return refuse(sip.StatusInternalServerError, "the CSeq is lower than the last one of this subscription") // RFC 3261 12.2.2
	}
	t.unfile(sub)
	sub.terms, sub.expires = terms, time.Now().Add(lifetime)
	sub.owed, sub.unconfirmed = true, true
	t.file(sub)
	t.unsaved[sub.number] = sub
	return nil
}

// restore takes in what was saved, and has each checked against the present.
func (t *table) restore(saved []*subscription) {
	t.mu.Lock()
	defer t.mu.Unlock()
	for _, sub := range saved {
		t.lastNumber = max(t.lastNumber, sub.number)
		if sub.phase == removed {
			t.unsaved[sub.number] = sub
			continue
		}
		t.insert(sub)
		t.mark(sub)
	}
}

func (t *table) insert(sub *subscription) {
	sub.timer = time.AfterFunc(maxExpires, func() { t.release(sub) }) // advance sets the true time
	t.byDialog[sub.key()] = sub
	t.held[sub.holder()]++
	t.file(sub)
}

func (t *table) remove(sub *subscription) {
	sub.phase = removed
	sub.timer.Stop()
	delete(t.byDialog, sub.key())
	holder := sub.holder()
	t.held[holder]--
	if t.held[holder] == 0 {
		delete(t.held, holder)
	}
	t.unfile(sub)
	t.unsaved[sub.number] = sub
}

// file enters a subscription in the indexes that depend on its terms.
func (t *table) file(sub *subscription) {
	for _, user := range sub.users {
		t.byUser.add(user, sub)
	}
	if radio := sub.subscriber.Radio; !radio.IsZero() {
		t.byRadio.add(radio, sub)
	}
}

func (t *table) unfile(sub *subscription) {
	for _, user := range sub.users {
		t.byUser.remove(user, sub)
	}
	t.byRadio.remove(sub.subscriber.Radio, sub)
}
