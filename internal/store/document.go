package store

import (
	"cmp"
	"crypto/sha256"
	"encoding/hex"
	"time"

	"mcprov/internal/mcs"
)

// Key names a document. Its strings are UTF-8 without control characters.
type Key struct {
	Kind   mcs.Kind
	User   string // a profile's XUI; "" for other kinds
	Domain string
	Name   string
}

// Compare orders keys field by field, so that one user's profiles lie together.
func (k Key) Compare(o Key) int {
	switch {
	case k.Kind != o.Kind:
		return cmp.Compare(k.Kind, o.Kind)
	case k.User != o.User:
		return cmp.Compare(k.User, o.User)
	case k.Domain != o.Domain:
		return cmp.Compare(k.Domain, o.Domain)
	}
	return cmp.Compare(k.Name, o.Name)
}

// String is how people name the document within its domain: kind/name, or
// kind/user/name for a profile.
func (k Key) String() string {
	if k.User != "" {
		return k.Kind.String() + "/" + k.User + "/" + k.Name
	}
	return k.Kind.String() + "/" + k.Name
}

// Hash identifies content: the first half of its SHA-256.
type Hash [16]byte

// HashOf returns the hash of data.
func HashOf(data []byte) Hash {
	sum := sha256.Sum256(data)
	return Hash(sum[:16])
}

func (h Hash) String() string { return hex.EncodeToString(h[:]) }

// Revision is one saved state of a document.
type Revision struct {
	Key    Key
	Number int       // from 1 for each key
	At     time.Time // kept to the millisecond, in UTC, like every stored time
	Actor  string
	Note   string // how it came about, as in "rollback to revision 2"
	Owner  string // the XUI whose directory holds the document
	Folder string // of a service configuration: its organisation's name in the global tree, beside its domain

	Text     []byte // the original, in UTF-8
	TextHash Hash
	Rendering
}

// Rendering is what is worked out from a document's text when it is saved, so
// that loading and serving it need no XML work.
type Rendering struct {
	Title string
	Copy  []byte // the device's copy
	IDAt  int    // where in Copy the device's Instance-ID-URN goes; 0 if nowhere
	Tree  Hash

	Secret      bool // it holds a key, a password or credentials
	Default     bool // it is its domain's default template
	Preselected bool // it is its user's pre-selected profile

	// ProfileUser and ProfileIndex are a template's Default-user-profile. A
	// profile has its own index in ProfileIndex.
	ProfileUser  string
	ProfileIndex int
}
