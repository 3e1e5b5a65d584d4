package auth

import (
	"cmp"
	"errors"
	"net/http"
	"net/netip"
	"strings"
	"sync/atomic"
	"time"

	"go.uber.org/zap"
)

// DefaultMaxFailures is how many failed sign-ins a minute an address may have.
const DefaultMaxFailures = 30

// Config says whom to believe besides the server's own tokens.
type Config struct {
	// OIDCIssuer and OIDCAudience turn on OpenID Connect. Give both or neither.
	OIDCIssuer, OIDCAudience string
	// OIDCMinimalTokens accepts a token that lacks iss or aud, and makes OIDCAudience optional.
	OIDCMinimalTokens bool
	SSO               SSOConfig
	// CACert is a PEM file of authorities that an identity server's certificate may
	// come from, beside the system's.
	CACert string
	// DigestRealm, if set, is offered before Realm.
	DigestRealm string
	// TrustedProxies may assert identities, and say whom they forward for.
	TrustedProxies []netip.Prefix
	// MaxFailures is the failed sign-ins a minute from one address beyond which
	// it gets 429. 0 is DefaultMaxFailures; a negative number is no limit.
	MaxFailures int
	Log         *zap.Logger
}

// Authenticator checks credentials. It is safe for concurrent use.
type Authenticator struct {
	tokens   Tokens
	realm    string
	openID   *openID // nil without an issuer
	sso      *SSO    // nil without an issuer
	proxies  []netip.Prefix
	nonces   nonces
	failures failures
	lapses   lapses
	refused  [credentialCount]atomic.Uint64
	log      *zap.Logger
	now      func() time.Time
}

// New returns an Authenticator. It does not contact an identity server.
func New(tokens Tokens, cfg Config) (*Authenticator, error) {
	a := &Authenticator{
		tokens:   tokens,
		realm:    cmp.Or(cfg.DigestRealm, Realm),
		proxies:  cfg.TrustedProxies,
		nonces:   nonces{tokens: tokens},
		failures: failures{limit: cmp.Or(cfg.MaxFailures, DefaultMaxFailures)},
		log:      cmp.Or(cfg.Log, zap.NewNop()),
		now:      time.Now,
	}
	var err error
	if cfg.SSO.Issuer != "" {
		a.sso, err = newSSO(a, cfg)
		if err != nil {
			return nil, err
		}
	}
	if cfg.OIDCIssuer == "" && cfg.OIDCAudience == "" && !cfg.OIDCMinimalTokens {
		return a, nil
	}
	a.openID, err = newOpenID(cfg, a.log, func() time.Time { return a.now() })
	if err != nil {
		return nil, err
	}
	return a, nil
}

// Close gives up any request to an identity server.
func (a *Authenticator) Close() {
	if a.sso != nil {
		a.sso.keys.stop()
	}
	if a.openID != nil {
		a.openID.keys.stop()
	}
}

// Request returns who sent r: the zero Principal if it carries no credential,
// and a *Failure if it carries a bad one.
func (a *Authenticator) Request(r *http.Request) (Principal, error) {
	var p Principal
	var failure *Failure
	if values := r.Header["Authorization"]; len(values) > 0 {
		p, failure = a.authorization(r, values[0])
	}
	// A proxy may pass on a credential that only it can check.
	if p.IsAnonymous() {
		if identity := a.assertedIdentity(r); identity != "" {
			p, failure = Principal{Name: identity, Role: User, Identity: identity}, nil
		}
	}
	if failure != nil {
		return Principal{}, a.refuse(a.client(r), failure)
	}
	device, failure := certifiedDevice(r, a.now)
	switch {
	case failure == nil:
	case p.IsAnonymous():
		return Principal{}, a.refuse(a.client(r), failure)
	case !failure.ofNoRadio:
		// The other credential stands by itself.
		a.noteLapse(a.client(r), failure)
	}
	return p.on(device), nil
}

// Fallback returns who sent r, which Request refused, if its OpenID token and a bad
// certificate are left aside. It is false if another credential was refused. A radio
// whose token or certificate has expired must still get what it would get without one.
func (a *Authenticator) Fallback(r *http.Request) (Principal, bool) {
	header := r.Header.Get("Authorization")
	scheme, token, _ := strings.Cut(header, " ")
	token = strings.TrimSpace(token)
	noneOrOpenID := header == "" || (strings.EqualFold(scheme, "Bearer") && (token == "" || isJWT(token)))
	device, _ := certifiedDevice(r, a.now)
	return Principal{}.on(device), noneOrOpenID
}

// Bearer returns the holder of a bearer token that came from an address by another
// protocol than HTTP: the zero Principal for no token, and a *Failure for a bad one.
func (a *Authenticator) Bearer(from netip.Addr, token string) (Principal, error) {
	p, failure := a.bearer(strings.TrimSpace(token))
	if failure != nil {
		return Principal{}, a.refuse(from.Unmap().WithZone(""), failure)
	}
	return p, nil
}

// Secret returns the holder of a token whose secret r brought in a form.
func (a *Authenticator) Secret(r *http.Request, secret string) (Principal, error) {
	t, ok := a.tokens.TokenByHash(HashSecret(strings.TrimSpace(secret)))
	if !ok {
		return Principal{}, a.refuse(a.client(r), errUnknownToken)
	}
	p, failure := a.admit(t, credentialToken)
	if failure != nil {
		return Principal{}, a.refuse(a.client(r), failure)
	}
	return p, nil
}

func (a *Authenticator) authorization(r *http.Request, header string) (Principal, *Failure) {
	scheme, rest, _ := strings.Cut(header, " ")
	rest = strings.TrimSpace(rest)
	switch {
	case header == "":
		return Principal{}, nil
	case strings.EqualFold(scheme, "Bearer"):
		return a.bearer(rest)
	case strings.EqualFold(scheme, "Digest"):
		return a.digest(r, rest)
	}
	return Principal{}, errScheme
}

func (a *Authenticator) bearer(secret string) (Principal, *Failure) {
	// A client that has not logged in yet may send the scheme alone.
	if secret == "" {
		return Principal{}, nil
	}
	hash := HashSecret(secret)
	if t, ok := a.tokens.TokenByHash(hash); ok {
		return a.admit(t, credentialToken)
	}
	if a.openID == nil {
		return Principal{}, errUnknownToken
	}
	return a.openID.user(secret, hash)
}

// Challenge sets the headers that tell a refused client what to do next. err is
// what Request returned, or any other value if a credential was missing.
func (a *Authenticator) Challenge(h http.Header, err error) {
	failure, ok := errors.AsType[*Failure](err)
	if !ok {
		failure = &Failure{Status: http.StatusUnauthorized}
	}
	switch {
	case failure.Status == http.StatusTooManyRequests:
		h.Set("Retry-After", "60")
	case failure.Status == http.StatusServiceUnavailable:
		h.Set("Retry-After", "5")
	case failure.bearer:
		// Offering Digest here would make a browser open its password box.
		h.Set("WWW-Authenticate", bearerChallenge+`, error="invalid_token"`)
	default:
		h["Www-Authenticate"] = challenges(cmp.Or(failure.realm, a.realm), a.nonces.issue(a.now()), failure.stale)
	}
}
