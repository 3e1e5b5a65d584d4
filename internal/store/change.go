package store

import (
	"time"

	"mcprov/internal/ueid"
)

// Change is one atomic step of the configuration. Removals apply before additions.
type Change struct {
	// Version is the store's version once the change is made.
	Version uint64

	// Documents become their documents' current revisions. One whose number is
	// already stored replaces it, which is how a document is rendered again.
	Documents []Revision
	// Removed documents keep their revisions. They lose all their claims,
	// whether or not Claims lists them.
	Removed []Key
	// Trees are managed objects as JSON, by content hash. Storing one twice is harmless.
	Trees map[Hash][]byte
	// Claims has at most one entry for each template.
	Claims []ClaimChange

	// Tried are revisions that are stored without becoming current: those of open rollouts.
	// One whose number is already stored replaces it.
	Tried []Revision
	// Rollouts replace those of the same number.
	Rollouts []Rollout

	// Tokens replace those of the same name.
	Tokens        []Token
	RevokedTokens []string
	// SignIns replace those with the same ID. Neither list has repeats.
	SignIns        []SignIn
	RemovedSignIns []Hash
	// DMAccounts replace those of the same device.
	DMAccounts []DMAccount

	// Radios replace the records of their devices. Both lists are in order, without
	// repeats, and may be millions long.
	Radios        []Radio
	RemovedRadios []ueid.Device

	// ServerKey, unless nil, replaces the key that credentials derive from.
	ServerKey []byte
	// RenderVersion, unless 0, records which rules rendered the current revisions.
	RenderVersion int
	// LostAt, unless 0, is when the store was found to have lost changes that radios
	// may have been sent (Unix milliseconds). It has then lost the record of that too.
	LostAt int64

	// Audit, unless nil, is stored with the ID Version.
	Audit *AuditEntry
	// Undo is opaque to the store, and may be megabytes long.
	Undo []byte
}

// AltersDocuments reports whether the change can alter which revisions are served.
func (c *Change) AltersDocuments() bool {
	return len(c.Documents)+len(c.Removed)+len(c.Tried)+len(c.Rollouts) > 0
}

// Source says who made a claim. Its number is part of the stored format.
type Source uint8

// The sources of a claim.
const (
	FromTemplate Source = iota + 1 // the template's UE-id element
	Registered                     // an administrator
)

func (s Source) String() string { return [...]string{"", "template", "registered"}[s] }

// Claim says that a range of devices gets a template. Within one template,
// Range and Source identify it.
type Claim struct {
	Range  ueid.Range
	Source Source
	Note   string
}

// Compare orders claims by range, then source.
func (c Claim) Compare(o Claim) int {
	if n := c.Range.Compare(o.Range); n != 0 {
		return n
	}
	return int(c.Source) - int(o.Source)
}

// ClaimChange alters one template's claims. Both lists are in the order of
// Claim.Compare, without repeats, and may be millions long. Putting a claim
// that is there replaces its note.
type ClaimChange struct {
	Template Key
	Put      []Claim
	Remove   []Claim
}

// Token is a credential. Its secret is never stored.
type Token struct {
	Name     string
	Role     string
	Domain   string // "" is every domain
	Identity string // the URI that a user's token stands for
	Hash     [32]byte
	// DigestMD5 and DigestSHA256 are H(name:realm:secret) of RFC 7616 3.4.2, in hex.
	DigestMD5    string
	DigestSHA256 string
	Created      time.Time
	CreatedBy    string
	// Logins are the Digest hashes for other user names than Name, and other realms than mcprov.
	Logins []DigestLogin
	// Expires is when it stops working; zero for never.
	Expires time.Time
	// LastUsed is kept by TokenUses, so it is current only in a dump.
	LastUsed time.Time
}

// Expired reports whether the token has stopped working by a time.
func (t Token) Expired(at time.Time) bool { return !t.Expires.IsZero() && !at.Before(t.Expires) }

// DigestLogin is a token's H(user:realm:secret), in hex, for one user name and realm.
type DigestLogin struct {
	User, Realm string
	MD5, SHA256 string
}

// DMAccount overrides the DM credentials that a device has by derivation.
type DMAccount struct {
	Device ueid.Device
	// Generation counts the times that the credentials were rotated or set.
	Generation int
	// The rest, where not empty, is what the device got in the factory.
	Username       string
	Password       string
	Nonce          []byte
	ServerPassword string
	ServerNonce    []byte
}
