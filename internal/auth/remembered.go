package auth

import (
	"encoding/hex"

	"mcprov/internal/mcs"
)

// Remembered is what is stored of a caller who is to be served after a restart. It
// holds no credential: of one of the server's own tokens, only the hash.
type Remembered struct {
	Name      string `json:"name"`
	Role      Role   `json:"role"`
	Domain    string `json:"domain,omitempty"`
	Identity  string `json:"identity,omitempty"`
	TokenHash string `json:"token_hash,omitempty"`
	// Scopes is set for an OpenID token: those that it had, each with the user's identity in that service.
	Scopes map[string]string `json:"scopes,omitempty"`
}

// Remember returns what Recall needs.
func (p Principal) Remember() Remembered {
	r := Remembered{Name: p.Name, Role: p.Role, Domain: p.Domain, Identity: p.Identity}
	if p.Token != [32]byte{} {
		r.TokenHash = hex.EncodeToString(p.Token[:])
	}
	if p.grant == nil {
		return r
	}
	r.Scopes = map[string]string{}
	for _, kind := range mcs.Kinds {
		if service := kind.Service(); service != nil && p.InScope(kind) {
			r.Scopes[service.Scope] = p.IdentityFor(kind)
		}
	}
	return r
}

// Recall returns the caller that was remembered.
func (r Remembered) Recall() (Principal, error) {
	p := Principal{Name: r.Name, Role: r.Role, Domain: r.Domain, Identity: r.Identity}
	hash, err := hex.DecodeString(r.TokenHash)
	if err != nil {
		return Principal{}, err
	}
	copy(p.Token[:], hash)
	if r.Scopes == nil {
		return p, nil
	}
	p.grant = &grant{}
	for _, kind := range mcs.Kinds {
		p.grant.inScope[kind] = true
		if service := kind.Service(); service != nil {
			p.grant.identity[kind], p.grant.inScope[kind] = r.Scopes[service.Scope]
		}
	}
	p.grant = p.grant.sharedBeside(p.Identity)
	return p, nil
}
