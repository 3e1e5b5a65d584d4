package auth

import (
	"cmp"
	"errors"
	"net/http"
	"net/netip"
	"strings"
	"time"

	"go.uber.org/zap"

	"mcprov/internal/ueid"
)

// DefaultMaxFailures is how many failed sign-ins a minute an address may have.
const DefaultMaxFailures = 30

// Config says whom to believe besides the server's own tokens.
type Config struct {
	// OIDCIssuer and OIDCAudience turn on OpenID Connect. Give both or neither.
	OIDCIssuer, OIDCAudience string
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
	openID   *openID // nil without an issuer
	proxies  []netip.Prefix
	nonces   nonces
	failures failures
	log      *zap.Logger
	now      func() time.Time
}

// New returns an Authenticator. It does not contact the identity server.
func New(tokens Tokens, cfg Config) (*Authenticator, error) {
	a := &Authenticator{
		tokens:   tokens,
		proxies:  cfg.TrustedProxies,
		nonces:   nonces{tokens: tokens},
		failures: failures{limit: cmp.Or(cfg.MaxFailures, DefaultMaxFailures)},
		log:      cmp.Or(cfg.Log, zap.NewNop()),
		now:      time.Now,
	}
	if cfg.OIDCIssuer != "" || cfg.OIDCAudience != "" {
		var err error
		if a.openID, err = newOpenID(cfg.OIDCIssuer, cfg.OIDCAudience, a.log, func() time.Time { return a.now() }); err != nil {
			return nil, err
		}
	}
	return a, nil
}

// Close gives up any request to the identity server.
func (a *Authenticator) Close() {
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
		return Principal{}, a.refuse(r, failure)
	}
	return withCertificate(p, r), nil
}

// WithoutOpenID returns who sent r if its OpenID token is left aside, and false
// if it carries none. A radio whose token has expired, or cannot be checked,
// must still get what it would get without one.
func WithoutOpenID(r *http.Request) (Principal, bool) {
	scheme, token, _ := strings.Cut(r.Header.Get("Authorization"), " ")
	return withCertificate(Principal{}, r), strings.EqualFold(scheme, "Bearer") && isJWT(token)
}

func withCertificate(p Principal, r *http.Request) Principal {
	p.Device = certifiedDevice(r)
	if p.IsAnonymous() && !p.Device.IsZero() {
		p.Name, p.Role = p.Device.String(), Device
	}
	return p
}

// Secret returns the holder of a token whose secret r brought in a form.
func (a *Authenticator) Secret(r *http.Request, secret string) (Principal, error) {
	if t, ok := a.tokens.TokenByHash(HashSecret(strings.TrimSpace(secret))); ok {
		return Holder(t), nil
	}
	return Principal{}, a.refuse(r, errUnknownToken)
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
		return Holder(t), nil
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
	const bearer = `Bearer realm="` + Realm + `"`
	switch {
	case failure.Status == http.StatusTooManyRequests:
		h.Set("Retry-After", "60")
	case failure.Status == http.StatusServiceUnavailable:
		h.Set("Retry-After", "5")
	case failure.bearer:
		// Offering Digest here would make a browser open its password box.
		h.Set("WWW-Authenticate", bearer+`, error="invalid_token"`)
	default:
		h["Www-Authenticate"] = append(digestChallenges(a.nonces.issue(a.now()), failure.stale), bearer)
	}
}

// certifiedDevice returns the radio that a verified client certificate names.
func certifiedDevice(r *http.Request) ueid.Device {
	if r.TLS == nil || len(r.TLS.VerifiedChains) == 0 {
		return ueid.Device{}
	}
	leaf := r.TLS.VerifiedChains[0][0]
	for _, uri := range leaf.URIs {
		if device, err := ueid.ParseURN(uri.String()); err == nil {
			return device
		}
	}
	if device, err := ueid.ParseURN(leaf.Subject.CommonName); err == nil {
		return device
	}
	return ueid.Device{}
}
