package auth

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"slices"
	"strings"
	"time"

	"github.com/coreos/go-oidc/v3/oidc"
	"go.uber.org/zap"
)

// maxTrust is how long a verified token is believed without a second look, which
// bounds how long a withdrawn signing key goes on working.
const maxTrust = 10 * time.Minute

var (
	errInvalid = &Failure{Status: http.StatusUnauthorized, bearer: true,
		Message: "the token is not one that the identity server signed for this server; log in again"}
	errExpired  = refusal("the token has expired; log in again")
	errAudience = refusal("the token was issued for another audience; ask the identity server for this server's")
	errDown     = &Failure{Status: http.StatusServiceUnavailable, notAGuess: true,
		Message: "the identity server cannot be reached to check the token; try again shortly"}
)

// refusal is the failure of a token that the identity server did sign.
func refusal(message string) *Failure {
	return &Failure{Status: http.StatusUnauthorized, bearer: true, notAGuess: true, Message: message}
}

// openID checks the access tokens of one identity server.
type openID struct {
	audience string
	keys     *keySet
	verifier *oidc.IDTokenVerifier
	verified verifiedTokens
	now      func() time.Time
}

func newOpenID(issuer, audience string, log *zap.Logger, now func() time.Time) (*openID, error) {
	if issuer == "" || audience == "" {
		return nil, errors.New("OpenID Connect needs both --oidc-issuer and --oidc-audience")
	}
	if u, err := url.Parse(issuer); err != nil || u.Host == "" || (u.Scheme != "https" && u.Scheme != "http") {
		return nil, fmt.Errorf("--oidc-issuer %q is not a URL; give it as the tokens' iss claim has it, such as https://idms.example.org", issuer)
	}
	config := &oidc.Config{SkipClientIDCheck: true, Now: now}
	for _, algorithm := range algorithms {
		config.SupportedSigningAlgs = append(config.SupportedSigningAlgs, string(algorithm))
	}
	keys := newKeySet(issuer, log, now)
	return &openID{audience: audience, keys: keys, verifier: oidc.NewVerifier(issuer, keys, config), now: now}, nil
}

func (o *openID) user(jwt string, hash [32]byte) (Principal, *Failure) {
	now := o.now()
	if p, ok := o.verified.get(hash, now); ok {
		return p, nil
	}
	if !isJWT(jwt) {
		return Principal{}, errUnknownToken
	}
	// go-oidc flattens the key set's error into text, so it comes back by the context.
	var down bool
	token, err := o.verifier.Verify(context.WithValue(context.Background(), downKey{}, &down), jwt)
	if _, expired := errors.AsType[*oidc.TokenExpiredError](err); expired {
		return Principal{}, errExpired
	}
	switch {
	case down:
		return Principal{}, errDown
	case err != nil:
		return Principal{}, errInvalid
	case !slices.Contains(token.Audience, o.audience):
		return Principal{}, errAudience
	}
	p, failure := userOf(token)
	if failure == nil {
		o.verified.put(hash, p, now.Add(min(token.Expiry.Sub(now), maxTrust)))
	}
	return p, failure
}

func isJWT(token string) bool { return strings.Count(token, ".") == 2 }
