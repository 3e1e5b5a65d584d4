package auth

import (
	"crypto/rand"
	"crypto/sha256"
	"time"

	"mcprov/internal/store"
)

// Realm is the HTTP authentication realm, unless another is configured. It is part
// of the stored Digest hashes, and every token works in it.
const Realm = "mcprov"

// NewSecret returns the secret of a new token: 128 random bits, behind a prefix
// that secret scanners can look for.
func NewSecret() string { return "mcprov_" + rand.Text() }

// HashSecret returns what a token is looked up by. A random secret needs no slow hash.
func HashSecret(secret string) [32]byte { return sha256.Sum256([]byte(secret)) }

// Seal fills in what is stored of a token in place of its secret.
func Seal(t *store.Token, secret string) {
	own := digestLogin(t.Name, Realm, secret)
	t.Hash, t.DigestMD5, t.DigestSHA256 = HashSecret(secret), own.MD5, own.SHA256
}

// Holder returns the principal of whoever has a token.
func Holder(t store.Token) Principal {
	return Principal{Name: t.Name, Role: Role(t.Role), Domain: t.Domain, Identity: t.Identity, Token: t.Hash}
}

// admit returns the holder of a token whose secret has been shown, unless it has expired.
func (a *Authenticator) admit(t store.Token, by credential) (Principal, *Failure) {
	now := a.now()
	if t.Expired(now) {
		failure := errTokenExpired.because("the token %q expired at %s", t.Name, timestamp(t.Expires))
		failure.credential, failure.bearer = by, by == credentialToken
		return Principal{}, failure
	}
	a.tokens.NoteTokenUse(t.Hash, now)
	return Holder(t), nil
}

// Tokens is where the tokens are found that have not been revoked. They may have expired.
type Tokens interface {
	TokenByHash(hash [32]byte) (store.Token, bool)
	// TokensByLogin returns the tokens that have a user name as their Name, or among their Logins.
	TokensByLogin(user string) []store.Token
	// NoteTokenUse is called at each request, so it must not wait.
	NoteTokenUse(hash [32]byte, at time.Time)
	// DeriveKey returns a secret for one purpose, the same on every node.
	DeriveKey(purpose string) []byte
}
