package omadm

import (
	"cmp"
	"container/list"
	"sync"
	"time"

	"mcprov/internal/ueid"
)

const (
	maxSessions = 20_000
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
	byOrigin map[origin]*list.Element
}

// origin is all that a later message says of its session if it lacks the token.
type origin struct{ sessionID, source string }

func (s *session) origin() origin { return origin{s.id, s.source} }

type entry struct {
	*session
	heard time.Time
}

func newTable(abandoned func()) *table {
	return &table{
		limit: maxSessions, now: time.Now, abandoned: abandoned,
		byToken: map[string]*list.Element{}, byDevice: map[ueid.Device]*list.Element{}, byOrigin: map[origin]*list.Element{},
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
	if t.byOrigin[s.origin()] == e {
		delete(t.byOrigin, s.origin())
	}
}

// find returns the session with a token, else the newest of an origin, else nil.
func (t *table) find(token string, from origin) *session {
	t.lock()
	defer t.mu.Unlock()
	return sessionIn(cmp.Or(t.byToken[token], t.byOrigin[from]))
}

// ofDevice returns a device's session, or nil.
func (t *table) ofDevice(device ueid.Device) *session {
	t.lock()
	defer t.mu.Unlock()
	return sessionIn(t.byDevice[device])
}

func sessionIn(e *list.Element) *session {
	if e == nil {
		return nil
	}
	return e.Value.(*entry).session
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
	t.byToken[s.token], t.byDevice[s.device], t.byOrigin[s.origin()] = e, e, e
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
