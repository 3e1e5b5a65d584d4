package store

import (
	"fmt"
	"time"
)

// ErrForeign is the ErrUnavailable of a store that is not the expected installation's.
var ErrForeign = fmt.Errorf("%w: the database is empty or another installation's, and nobody restored it; "+
	"name the right database, or restore a backup into this one", ErrUnavailable)

// Installation tells one installation from another. It is the same on every node
// and in every backup, and zero for a store that no server has started on.
type Installation Hash

// InstallationOf returns the installation that has a server key. The key is random,
// is made once, and never changes, since radios hold what is derived from it.
func InstallationOf(serverKey []byte) Installation {
	if serverKey == nil {
		return Installation{}
	}
	return Installation(HashOf(serverKey))
}

// Identity says whose state a shared store holds, and how it came there.
type Identity struct {
	Installation Installation
	// Restored is when a backup was last restored into it, by its own clock; zero if never.
	Restored time.Time
}
