package omadm

import (
	"container/list"
	"sync"
	"time"

	"mcprov/internal/ueid"
)

const (
	mostSessions = 20_000
	// idleLimit allows for a large message on a poor radio link. DM defines no time-out.
	idleLimit = 5 * time.Minute
)

// table holds the open sessions. Only a device that has authenticated has one,
// and none has two.
type table struct {
	limit     int
	now       func() time.Time
	abandoned func()

	mu       sync.Mutex
	byAge    list.List // of *entry, the longest silent first
	byToken  map[string]*list.Element
	byDevice map[ueid.Device]*list.Element
}

type entry struct {
	*session
	heard time.Time
}

func newTable(abandoned func()) *table {
	return &table{
		limit: mostSessions, now: time.Now, abandoned: abandoned,
		byToken: map[string]*list.Element{}, byDevice: map[ueid.Device]*list.Element{},
	}
}

// lock takes the lock, and drops the sessions that have expired.
func (t *table) lock() {
	t.mu.Lock()
	for e := t.byAge.Front(); e != nil && t.now().Sub(e.Value.(*entry).heard) > idleLimit; e = t.byAge.Front() {
		t.drop(e)
		t.abandoned()
	}
}

func (t *table) drop(e *list.Element) {
	s := t.byAge.Remove(e).(*entry)
	delete(t.byToken, s.token)
	delete(t.byDevice, s.device)
}

// find returns the session with a token, else the device's, else nil. It
// authenticates nobody.
func (t *table) find(token string, device ueid.Device) *session {
	t.lock()
	defer t.mu.Unlock()
	for _, e := range []*list.Element{t.byToken[token], t.byDevice[device]} {
		if e != nil {
			return e.Value.(*entry).session
		}
	}
	return nil
}

// hasRoom reports whether add would take a session of the device now.
func (t *table) hasRoom(device ueid.Device) bool {
	t.lock()
	defer t.mu.Unlock()
	return t.byAge.Len() < t.limit || t.byDevice[device] != nil
}

// add puts a session in the place of its device's earlier one, if there is room.
func (t *table) add(s *session) bool {
	t.lock()
	defer t.mu.Unlock()
	if e := t.byDevice[s.device]; e != nil {
		t.drop(e)
		t.abandoned()
	}
	if t.byAge.Len() >= t.limit {
		return false
	}
	e := t.byAge.PushBack(&entry{s, t.now()})
	t.byToken[s.token], t.byDevice[s.device] = e, e
	return true
}

// touch puts off a session's expiry.
func (t *table) touch(s *session) {
	t.lock()
	defer t.mu.Unlock()
	if e := t.byToken[s.token]; e != nil {
		e.Value.(*entry).heard = t.now()
		t.byAge.MoveToBack(e)
	}
}

func (t *table) remove(s *session) {
	t.lock()
	defer t.mu.Unlock()
	if e := t.byToken[s.token]; e != nil {
		t.drop(e)
	}
}

func (t *table) len() int {
	t.lock()
	defer t.mu.Unlock()
	return t.byAge.Len()
}
