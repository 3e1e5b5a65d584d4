package auth

import (
	"sync"
	"time"
)

// generationSize is half of the most tokens that are remembered.
const generationSize = 1 << 17

// verifiedTokens remembers OpenID tokens by their hash. When the current
// generation is full, the one before it is dropped.
type verifiedTokens struct {
	mu                sync.RWMutex
	current, previous map[[32]byte]verifiedToken
}

// verifiedToken has the little in which the users of OpenID tokens differ, since a whole fleet's are kept.
type verifiedToken struct {
	identity string
	grant    *grant
	until    int64 // in nanoseconds of Unix time
}

func (v *verifiedTokens) get(hash [32]byte, now time.Time) (Principal, bool) {
	v.mu.RLock()
	defer v.mu.RUnlock()
	t, found := v.current[hash]
	if !found {
		t, found = v.previous[hash]
	}
	if !found || now.UnixNano() >= t.until {
		return Principal{}, false
	}
	return openIDUser(t.identity, t.grant), true
}

func (v *verifiedTokens) put(hash [32]byte, user Principal, until time.Time) {
	v.mu.Lock()
	defer v.mu.Unlock()
	if v.current == nil || len(v.current) == generationSize {
		v.previous, v.current = v.current, make(map[[32]byte]verifiedToken)
	}
	v.current[hash] = verifiedToken{user.Identity, user.grant, until.UnixNano()}
}
