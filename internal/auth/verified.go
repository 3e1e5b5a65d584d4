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
	current, previous map[[32]byte]*verifiedToken
}

type verifiedToken struct {
	user  Principal
	until time.Time
}

func (v *verifiedTokens) get(hash [32]byte, now time.Time) (Principal, bool) {
	v.mu.RLock()
	defer v.mu.RUnlock()
	t := v.current[hash]
	if t == nil {
		t = v.previous[hash]
	}
	if t == nil || !now.Before(t.until) {
		return Principal{}, false
	}
	return t.user, true
}

func (v *verifiedTokens) put(hash [32]byte, user Principal, until time.Time) {
	v.mu.Lock()
	defer v.mu.Unlock()
	if v.current == nil || len(v.current) == generationSize {
		v.previous, v.current = v.current, make(map[[32]byte]*verifiedToken)
	}
	v.current[hash] = &verifiedToken{user, until}
}
