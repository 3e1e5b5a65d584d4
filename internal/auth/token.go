package auth

import (
	"crypto/md5"
	"crypto/rand"
	"crypto/sha256"
	"encoding/hex"

	"mcprov/internal/store"
)

// Realm is the HTTP authentication realm. It is part of the stored Digest hashes.
const Realm = "mcprov"

// NewSecret returns the secret of a new token: 128 random bits, behind a prefix
// that secret scanners can look for.
func NewSecret() string { return "mcprov_" + rand.Text() }

// HashSecret returns what a token is looked up by. A random secret needs no slow hash.
func HashSecret(secret string) [32]byte { return sha256.Sum256([]byte(secret)) }

// Seal fills in what is stored of a token in place of its secret.
func Seal(t *store.Token, secret string) {
	a1 := []byte(t.Name + ":" + Realm + ":" + secret) // RFC 7616 3.4.2
	md5Sum, shaSum := md5.Sum(a1), sha256.Sum256(a1)
	t.Hash = HashSecret(secret)
	t.DigestMD5 = hex.EncodeToString(md5Sum[:])
	t.DigestSHA256 = hex.EncodeToString(shaSum[:])
}

// Holder returns the principal of whoever has a token.
func Holder(t store.Token) Principal {
	return Principal{Name: t.Name, Role: Role(t.Role), Domain: t.Domain, Identity: t.Identity, Token: t.Hash}
}

// Tokens is where the tokens in force are found.
type Tokens interface {
	TokenByHash(hash [32]byte) (store.Token, bool)
	TokenByName(name string) (store.Token, bool)
	// DeriveKey returns a secret for one purpose, the same on every node.
	DeriveKey(purpose string) []byte
}
