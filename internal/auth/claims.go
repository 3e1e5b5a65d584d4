package auth

import (
	"cmp"
	"encoding/json"
	"maps"
	"slices"
	"strings"

	"github.com/coreos/go-oidc/v3/oidc"

	"mcprov/internal/mcs"
)

// The scopes that open the configuration of MCPTT and of MCVideo.
var (
	ScopePTT   = mcs.MCPTT.Scope
	ScopeVideo = mcs.MCVideo.Scope
)

var (
	errScope = refusal("the token has neither the scope " +
		joinServices(" nor ", func(s *mcs.Service) string { return s.Scope }) + "; ask for one when you log in")
	errIdentity = refusal("the token names no user; the identity server must put the user's URI in the claim " +
		joinServices(" or ", func(s *mcs.Service) string { return s.IdentityClaim }))
)

func joinServices(separator string, word func(*mcs.Service) string) string {
	var words []string
	for _, service := range mcs.Services {
		words = append(words, word(service))
	}
	return strings.Join(words, separator)
}

// userOf reads a verified token. The user's name is their identity in the first service that gives one.
func userOf(token *oidc.IDToken) (Principal, *Failure) {
	var scoped struct {
		Scope scopes `json:"scope"`
		Scp   scopes `json:"scp"`
	}
	var all claims
	if token.Claims(&scoped) != nil || token.Claims(&all) != nil {
		return Principal{}, errInvalid.because("scope and scp must each be a string or a list of strings")
	}
	granted := slices.Concat(scoped.Scope, scoped.Scp)
	isGranted := func(s *mcs.Service) bool { return slices.Contains(granted, s.Scope) }

	p := Principal{grant: &grant{}}
	for _, kind := range mcs.Kinds {
		service := kind.Service()
		if service == nil {
			p.grant.inScope[kind] = true
			continue
		}
		identity, err := all.text(service.IdentityClaim)
		if err != nil {
			return Principal{}, errInvalid.because("%s is not a string", service.IdentityClaim)
		}
		p.grant.inScope[kind], p.grant.identity[kind] = isGranted(service), identity
		p.Identity = cmp.Or(p.Identity, identity)
	}
	switch {
	case !slices.ContainsFunc(mcs.Services, isGranted):
		return Principal{}, errScope.because("the token of %.100q has the scopes %q", p.Identity, granted)
	case !isIdentity(p.Identity):
		return Principal{}, errIdentity.because("the identity is %.100q, and the token has the claims %q", p.Identity, slices.Sorted(maps.Keys(all)))
	}
	return openIDUser(p.Identity, p.grant.sharedBeside(p.Identity)), nil
}

// claims is a token's payload.
type claims map[string]json.RawMessage

// text returns a claim that must be a string, or "" if it is absent. If none
// has exactly that name, the name in another case will do.
func (c claims) text(name string) (string, error) {
	raw, found := c[name]
	for other, value := range c {
		if !found && strings.EqualFold(other, name) {
			raw, found = value, true
		}
	}
	if !found {
		return "", nil
	}
	var text string
	err := json.Unmarshal(raw, &text)
	return text, err
}

// scopes reads the claim as RFC 9068 has it, one string, or as an array.
type scopes []string

func (s *scopes) UnmarshalJSON(data []byte) error {
	var joined string
	if json.Unmarshal(data, &joined) == nil {
		*s = strings.Fields(joined)
		return nil
	}
	return json.Unmarshal(data, (*[]string)(s))
}
