package store

import (
	"bytes"
	"time"
)

// PersonPrefix goes before the name of someone who signed in through the staff's identity
// server. No token's name has a colon, so neither can pass for the other in the audit trail.
const PersonPrefix = "sso:"

// SignIn is what all nodes must know of one sign-in to the console. The browser holds the rest.
type SignIn struct {
	ID Hash
	// Person is set for a sign-in through the identity server.
	Person string
	// Until is when it ends by itself. The record is not needed after that.
	Until time.Time
	// Ended is set once its holder has signed out, or was signed out.
	Ended bool
}

// Compare orders sign-ins by ID.
func (s SignIn) Compare(o SignIn) int { return bytes.Compare(s.ID[:], o.ID[:]) }

func (SignIn) record() {}
