package ssotest

import (
	"context"
	"crypto/ecdsa"
	"crypto/rand"
	"errors"
	"slices"
	"sync"
	"time"

	"github.com/go-jose/go-jose/v4"
	"github.com/zitadel/oidc/v3/pkg/oidc"
	"github.com/zitadel/oidc/v3/pkg/op"
)

var errUnknown = errors.New("unknown")

// storage has what the code flow needs of op.Storage. The other methods panic.
type storage struct {
	op.Storage
	options            Options
	people             map[string]Claims
	signing, published *ecdsa.PrivateKey

	mu           sync.Mutex
	redirectURIs []string
	// requests has each under its ID, and under its code once it has one.
	requests map[string]*authRequest
}

func (s *storage) CreateAuthRequest(_ context.Context, asked *oidc.AuthRequest, _ string) (op.AuthRequest, error) {
	if asked.CodeChallengeMethod != oidc.CodeChallengeMethodS256 || asked.State == "" || asked.Nonce == "" {
		return nil, oidc.ErrInvalidRequest().WithDescription("this provider wants PKCE with S256, a state and a nonce")
	}
	request := &authRequest{asked: *asked, id: rand.Text()}
	if s.options.WrongNonce {
		request.asked.Nonce = rand.Text()
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	s.requests[request.id] = request
	return new(*request), nil
}

func (s *storage) logIn(id, subject string) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if _, known := s.people[subject]; known && s.requests[id] != nil {
		s.requests[id].subject = subject
	}
}

func (s *storage) AuthRequestByID(_ context.Context, id string) (op.AuthRequest, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.requests[id] == nil {
		return nil, errUnknown
	}
	return new(*s.requests[id]), nil
}

func (s *storage) AuthRequestByCode(ctx context.Context, code string) (op.AuthRequest, error) {
	return s.AuthRequestByID(ctx, "code "+code)
}

func (s *storage) SaveAuthCode(_ context.Context, id, code string) error {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.requests["code "+code] = s.requests[id]
	return nil
}

func (s *storage) DeleteAuthRequest(_ context.Context, id string) error {
	s.mu.Lock()
	defer s.mu.Unlock()
	for key, request := range s.requests {
		if request.id == id && !s.options.ReusableCodes {
			delete(s.requests, key)
		}
	}
	return nil
}

func (s *storage) CreateAccessToken(context.Context, op.TokenRequest) (string, time.Time, error) {
	return rand.Text(), time.Now().Add(time.Hour), nil
}

func (s *storage) GetClientByClientID(_ context.Context, id string) (op.Client, error) {
	if id != ClientID {
		return nil, errUnknown
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	return client{s.options, slices.Clone(s.redirectURIs)}, nil
}

func (s *storage) AuthorizeClientIDSecret(_ context.Context, id, secret string) error {
	if id != ClientID || secret != ClientSecret {
		return errUnknown
	}
	return nil
}

// SetUserinfoFromScopes fills an ID token.
func (s *storage) SetUserinfoFromScopes(_ context.Context, info *oidc.UserInfo, subject, _ string, scopes []string) error {
	info.Subject = subject
	if !s.options.OnlyInUserInfo && slices.Contains(scopes, "groups") {
		info.Claims = s.people[subject]
	}
	return nil
}

// SetUserinfoFromToken fills a response of the UserInfo endpoint.
func (s *storage) SetUserinfoFromToken(_ context.Context, info *oidc.UserInfo, _, subject, _ string) error {
	info.Subject = subject
	if s.options.OnlyInUserInfo {
		info.Claims = s.people[subject]
	}
	return nil
}

func (s *storage) SigningKey(context.Context) (op.SigningKey, error) { return key{s.signing}, nil }

func (s *storage) KeySet(context.Context) ([]op.Key, error) {
	return []op.Key{key{s.published.Public()}}, nil
}

func (s *storage) SignatureAlgorithms(context.Context) ([]jose.SignatureAlgorithm, error) {
	return []jose.SignatureAlgorithm{jose.ES256}, nil
}

// key is either half of the one key pair.
type key struct{ half any }

func (key) ID() string                                  { return "staff" }
func (key) Use() string                                 { return "sig" }
func (key) Algorithm() jose.SignatureAlgorithm          { return jose.ES256 }
func (key) SignatureAlgorithm() jose.SignatureAlgorithm { return jose.ES256 }
func (k key) Key() any                                  { return k.half }

type authRequest struct {
	asked       oidc.AuthRequest
	id, subject string
}

func (r *authRequest) GetID() string                      { return r.id }
func (r *authRequest) GetSubject() string                 { return r.subject }
func (r *authRequest) Done() bool                         { return r.subject != "" }
func (r *authRequest) GetACR() string                     { return "" }
func (r *authRequest) GetAMR() []string                   { return nil }
func (r *authRequest) GetAuthTime() time.Time             { return time.Now() }
func (r *authRequest) GetAudience() []string              { return []string{r.asked.ClientID} }
func (r *authRequest) GetClientID() string                { return r.asked.ClientID }
func (r *authRequest) GetNonce() string                   { return r.asked.Nonce }
func (r *authRequest) GetState() string                   { return r.asked.State }
func (r *authRequest) GetScopes() []string                { return r.asked.Scopes }
func (r *authRequest) GetRedirectURI() string             { return r.asked.RedirectURI }
func (r *authRequest) GetResponseType() oidc.ResponseType { return r.asked.ResponseType }
func (r *authRequest) GetResponseMode() oidc.ResponseMode { return r.asked.ResponseMode }

func (r *authRequest) GetCodeChallenge() *oidc.CodeChallenge {
	return &oidc.CodeChallenge{Challenge: r.asked.CodeChallenge, Method: r.asked.CodeChallengeMethod}
}

type client struct {
	options      Options
	redirectURIs []string
}

func (client) GetID() string                       { return ClientID }
func (c client) RedirectURIs() []string            { return c.redirectURIs }
func (client) PostLogoutRedirectURIs() []string    { return nil }
func (client) ApplicationType() op.ApplicationType { return op.ApplicationTypeWeb }
func (client) ResponseTypes() []oidc.ResponseType  { return []oidc.ResponseType{oidc.ResponseTypeCode} }
func (client) GrantTypes() []oidc.GrantType        { return []oidc.GrantType{oidc.GrantTypeCode} }
func (client) LoginURL(id string) string           { return "/login?request=" + id }
func (client) AccessTokenType() op.AccessTokenType { return op.AccessTokenTypeBearer }
func (client) DevMode() bool                       { return false }
func (client) IsScopeAllowed(scope string) bool    { return scope == "groups" }
func (client) ClockSkew() time.Duration            { return 0 }

func (client) IDTokenUserinfoClaimsAssertion() bool { return true }

func (client) RestrictAdditionalIdTokenScopes() func([]string) []string {
	return slices.Clone[[]string]
}
func (client) RestrictAdditionalAccessTokenScopes() func([]string) []string {
	return slices.Clone[[]string]
}

func (c client) AuthMethod() oidc.AuthMethod {
	if c.options.PublicClient {
		return oidc.AuthMethodNone
	}
	return oidc.AuthMethodBasic
}

func (c client) IDTokenLifetime() time.Duration {
	if c.options.Expired {
		return -time.Minute
	}
	return time.Hour
}
