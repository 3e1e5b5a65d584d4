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
	byDialog   map[digest]*subscription
	byUser     index[digest]
	byRadio    index[ueid.Device]
	held       map[holder]int // of all but users, whose subscriptions byUser finds
	alarms     alarms
	queue      []*subscription
	// unsaved are those that differ from the archive, by number. Some may be removed.
	unsaved map[uint64]*subscription
}

func newTable(limits Limits, tellNow func(*subscription)) *table {
	t := &table{
		limits: limits, tellNow: tellNow, wake: make(chan struct{}, 1),
		byDialog: map[digest]*subscription{}, byUser: newIndex[digest](), byRadio: newIndex[ueid.Device](),
		held: map[holder]int{}, unsaved: map[uint64]*subscription{},
	}
	t.alarms = newAlarms(t.ring)
	return t
}

func (t *table) close() {
	t.mu.Lock()
	defer t.mu.Unlock()
	t.closed = true
	t.alarms.timer.Stop()
}

func (t *table) size() (subscriptions, waiting int) {
	t.mu.Lock()
	defer t.mu.Unlock()
	return len(t.byDialog), len(t.queue)
}

func (t *table) find(key digest) (*subscription, *terms) {
	t.mu.Lock()
	defer t.mu.Unlock()
	sub := t.byDialog[key]
	if sub == nil {
		return nil, nil
	}
	return sub, sub.terms()
}

// add begins a subscription. The caller answers the request, then calls release.
func (t *table) add(terms *terms, lifetime time.Duration) (*subscription, error) {
	t.mu.Lock()
	defer t.mu.Unlock()
	if sub := t.byDialog[terms.key()]; sub != nil {
		if sub.terms().cseq == terms.cseq {
			return sub, nil // the request was repeated while its token was being checked
		}
		return nil, refuse(sip.StatusBadRequest, "that Call-ID and From tag have a subscription; give its To tag to refresh it, or use new ones")
	}
	if err := t.makeRoom(terms); err != nil {
		return nil, err
	}
	t.lastNumber++
	sub := &subscription{packed: pack(terms, nil), number: t.lastNumber, expires: after(lifetime), owed: true, unconfirmed: true}
	t.file(sub, terms)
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
	count, own := t.held[holder], []*subscription(nil)
	if holder.role == auth.User {
		own = t.heldByUser(holder)
		count = len(own)
	}
	if count >= limit {
		old := predecessor(terms, own)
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

// heldByUser leaves out the subscriptions of those who only follow that user's profiles.
func (t *table) heldByUser(user holder) (own []*subscription) {
	for sub := range t.byUser.all(digestOf(user.name)) {
		if sub.rights.Value().Role == auth.User && sub.terms().holder() == user {
			own = append(own, sub)
		}
	}
	return own
}

func predecessor(terms *terms, own []*subscription) (oldest *subscription) {
	radio := terms.subscriber.Radio
	for _, sub := range own {
		sameRadio := sub.radio == radio && (!radio.IsZero() || sub.terms().Target == terms.Target)
		if sameRadio && (oldest == nil || sub.number < oldest.number) {
			oldest = sub
		}
	}
	return oldest
}

// renew gives a subscription new terms. The caller answers the request, then calls release.
func (t *table) renew(sub *subscription, terms *terms, lifetime time.Duration) error {
	t.mu.Lock()
	defer t.mu.Unlock()
	old, told := sub.unpack()
	switch {
	case terms.cseq == old.cseq:
		return nil // the request was repeated while its token was being checked
	case sub.phase == removed || sub.expires <= present():
		return errNoDialog()
	case terms.cseq < old.cseq:
		return refuse(sip.StatusInternalServerError, "the CSeq is lower than the last one of this subscription") // RFC 3261 12.2.2
	}
	t.unfile(sub, old)
	sub.packed, sub.expires = pack(terms, told), after(lifetime)
	sub.owed, sub.unconfirmed = true, true
	t.file(sub, terms)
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
		t.file(sub, sub.terms())
		t.mark(sub)
	}
}

func (t *table) remove(sub *subscription) {
	sub.phase = removed
	t.alarms.cancel(sub)
	t.unfile(sub, sub.terms())
	t.unsaved[sub.number] = sub
}

// file enters a subscription in the indexes, by its terms.
func (t *table) file(sub *subscription, terms *terms) {
	t.byDialog[terms.key()] = sub
	t.count(terms.holder(), +1)
	for _, user := range terms.users {
		t.byUser.add(digestOf(user), sub)
	}
	if !sub.radio.IsZero() {
		t.byRadio.add(sub.radio, sub)
	}
}

func (t *table) unfile(sub *subscription, terms *terms) {
	delete(t.byDialog, terms.key())
	t.count(terms.holder(), -1)
	for _, user := range terms.users {
		t.byUser.remove(digestOf(user), sub)
	}
	t.byRadio.remove(sub.radio, sub)
}

func (t *table) count(h holder, change int) {
	if h.role == auth.User {
		return
	}
	t.held[h] += change
	if t.held[h] == 0 {
		delete(t.held, h)
	}
}
