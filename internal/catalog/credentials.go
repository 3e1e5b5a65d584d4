package catalog

import (
	"maps"
	"slices"
	"time"

	"mcprov/internal/sorted"
	"mcprov/internal/store"
	"mcprov/internal/ueid"
)

// Token returns the token with a name.
func (sn *Snapshot) Token(name string) (store.Token, bool) {
	t, ok := sn.tokens[name]
	return t, ok
}

// TokenByHash returns the token whose secret has a hash.
func (sn *Snapshot) TokenByHash(hash [32]byte) (store.Token, bool) {
	return sn.Token(sn.tokenHashes[hash])
}

// TokensByLogin returns the tokens that can sign in by Digest under a user name.
func (sn *Snapshot) TokensByLogin(user string) []store.Token {
	var tokens []store.Token
	if t, ok := sn.Token(user); ok {
		tokens = append(tokens, t)
	}
	for _, name := range sn.tokenLogins[user] {
		tokens = append(tokens, sn.tokens[name])
	}
	return tokens
}

// Tokens returns a new list of every token, by name.
func (sn *Snapshot) Tokens() []store.Token {
	tokens := make([]store.Token, 0, len(sn.tokens))
	for _, name := range slices.Sorted(maps.Keys(sn.tokens)) {
		tokens = append(tokens, sn.tokens[name])
	}
	return tokens
}

// NextTokenExpiry returns the first end of a token that lies after a time, and false if there is none.
func (sn *Snapshot) NextTokenExpiry(after time.Time) (first time.Time, found bool) {
	for _, t := range sn.tokens {
		if t.Expires.After(after) && (!found || t.Expires.Before(first)) {
			first, found = t.Expires, true
		}
	}
	return first, found
}

func (sn *Snapshot) changeTokens(c *store.Change) {
	if len(c.Tokens)+len(c.RevokedTokens) == 0 {
		return
	}
	tokens := map[string]store.Token{}
	maps.Copy(tokens, sn.tokens)
	for _, name := range c.RevokedTokens {
		delete(tokens, name)
	}
	for _, t := range c.Tokens {
		tokens[t.Name] = t
	}
	sn.tokens, sn.tokenHashes = tokens, make(map[[32]byte]string, len(tokens))
	sn.tokenLogins = map[string][]string{}
	for name, t := range tokens {
		sn.tokenHashes[t.Hash] = name
		for _, login := range t.Logins {
			if login.User != name && !slices.Contains(sn.tokenLogins[login.User], name) {
				sn.tokenLogins[login.User] = append(sn.tokenLogins[login.User], name)
			}
		}
	}
}

type dmAccountEntry struct{ store.DMAccount }

func (e dmAccountEntry) Compare(o dmAccountEntry) int { return e.Device.Compare(o.Device) }

// DMAccount returns a device's account. One that was never set or rotated has only its Device.
func (sn *Snapshot) DMAccount(device ueid.Device) store.DMAccount {
	probe := store.DMAccount{Device: device}
	if e, ok := sn.dmAccounts.Get(dmAccountEntry{probe}); ok {
		return e.DMAccount
	}
	return probe
}

func (sn *Snapshot) changeDMAccounts(c *store.Change) {
	accounts := make([]dmAccountEntry, len(c.DMAccounts))
	for i, account := range c.DMAccounts {
		accounts[i] = dmAccountEntry{account}
	}
	sn.dmAccounts = sn.dmAccounts.With(sorted.Order(accounts), nil)
}
