package auth

import (
	"crypto/hmac"
	"crypto/rand"
	"crypto/sha256"
	"encoding/base64"
	"encoding/binary"
	"sync"
	"time"
)

const (
	nonceLifetime = 5 * time.Minute
	maxNonces     = 1 << 16
)

// nonceID is when a nonce was issued, and 8 random bytes.
type nonceID [16]byte

// nonces issues Digest nonces, signed so that any node can check them, and
// remembers the counts that this node has accepted.
type nonces struct {
	tokens Tokens

	mu   sync.Mutex
	used map[nonceID]countWindow
	// forgotten is when used was last emptied. Older nonces are stale, so that
	// forgetting never lets a replay in.
	forgotten time.Time
}

func (n *nonces) issue(now time.Time) string {
	var id nonceID
	binary.BigEndian.PutUint64(id[:8], uint64(now.UnixNano()))
	rand.Read(id[8:])
	return base64.RawURLEncoding.EncodeToString(append(id[:], n.sign(id)...))
}

func (n *nonces) sign(id nonceID) []byte {
	mac := hmac.New(sha256.New, n.tokens.DeriveKey("http digest nonce"))
	mac.Write(id[:])
	return mac.Sum(nil)[:16]
}

// use reports whether a nonce is ours and fresh, and count is new for it.
func (n *nonces) use(nonce string, count uint64, now time.Time) bool {
	raw, err := base64.RawURLEncoding.DecodeString(nonce)
	if err != nil || len(raw) != 32 {
		return false
	}
	id := nonceID(raw[:16])
	issued := time.Unix(0, int64(binary.BigEndian.Uint64(id[:8])))
	if !hmac.Equal(raw[16:], n.sign(id)) || now.Sub(issued).Abs() > nonceLifetime {
		return false
	}
	n.mu.Lock()
	defer n.mu.Unlock()
	if len(n.used) >= maxNonces {
		n.used, n.forgotten = nil, now
	}
	window := n.used[id]
	if !issued.After(n.forgotten) || !window.add(count) {
		return false
	}
	if n.used == nil {
		n.used = make(map[nonceID]countWindow)
	}
	n.used[id] = window
	return true
}

// countWindow holds which of the last 64 counts were seen, since a client's
// parallel requests arrive in any order.
type countWindow struct{ highest, seen uint64 }

func (w *countWindow) add(count uint64) bool {
	if count > w.highest {
		w.seen <<= count - w.highest
		w.highest = count
	}
	bit := uint64(1) << (w.highest - count)
	if bit == 0 || w.seen&bit != 0 {
		return false
	}
	w.seen |= bit
	return true
}
