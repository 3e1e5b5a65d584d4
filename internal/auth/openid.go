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
	errInvalid = &Failure{Status: http.StatusUnauthorized, credential: credentialOpenID, bearer: true,
		Message: "the token is not one that the identity server signed for this server; log in again"}
	errExpired  = refusal("the token has expired; log in again")
	errIssuer   = refusal("the token does not name this server's identity server as its issuer; log in there")
	errAudience = refusal("the token was issued for another audience; ask the identity server for this server's")
	errDown     = &Failure{Status: http.StatusServiceUnavailable, credential: credentialOpenID, notAGuess: true,
		Message: "the identity server cannot be reached to check the token; try again shortly"}
)

// refusal is the failure of a token that the identity server did sign.
func refusal(message string) *Failure {
	return &Failure{Status: http.StatusUnauthorized, credential: credentialOpenID, bearer: true, notAGuess: true, Message: message}
}

// openID checks the access tokens of one identity server.
type openID struct {
	issuer, audience string
	minimal          bool // a token may lack iss and aud (TS 33.180)
	keys             *keySet
	verifier         *oidc.IDTokenVerifier
	verified         verifiedTokens
	now              func() time.Time
}

func newOpenID(cfg Config, log *zap.Logger, now func() time.Time) (*openID, error) {
	issuer := cfg.OIDCIssuer
	if issuer == "" && cfg.OIDCMinimalTokens {
		return nil, errors.New("--oidc-minimal-tokens needs --oidc-issuer, whose keys sign those tokens")
	}
	if issuer == "" || (cfg.OIDCAudience == "" && !cfg.OIDCMinimalTokens) {
		return nil, errors.New("OpenID Connect needs both --oidc-issuer and --oidc-audience")
	}
	if u, err := url.Parse(issuer); err != nil || u.Host == "" || (u.Scheme != "https" && u.Scheme != "http") {
		return nil, fmt.Errorf("--oidc-issuer %q is not a URL; give it as the tokens' iss claim has it, such as https://idms.example.org", issuer)
	}
	client, err := clientTrusting(cfg.CACert)
	if err != nil {
		return nil, err
	}
	// checkParties takes over these two checks, since either claim may be absent.
	config := &oidc.Config{SkipClientIDCheck: true, SkipIssuerCheck: true, SupportedSigningAlgs: algorithmNames(), Now: now}
	keys := newKeySet(issuer, client, log, now)
	return &openID{
		issuer: issuer, audience: cfg.OIDCAudience, minimal: cfg.OIDCMinimalTokens,
		keys: keys, verifier: oidc.NewVerifier(issuer, keys, config), now: now,
	}, nil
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
	expired, isExpired := errors.AsType[*oidc.TokenExpiredError](err)
	switch {
	case isExpired && expired.Expiry.IsZero():
		return Principal{}, errExpired.because("the token has no exp")
	case isExpired:
		return Principal{}, errExpired.because("exp is %s, and the time here is %s", timestamp(expired.Expiry), timestamp(now))
	case err != nil && down:
		return Principal{}, errDown
	case err != nil:
		return Principal{}, errInvalid.because("%v", err)
	}
	if failure := o.checkParties(token); failure != nil {
		return Principal{}, failure
	}
	p, failure := userOf(token)
	if failure == nil {
		o.verified.put(hash, p, now.Add(min(token.Expiry.Sub(now), maxTrust)))
	}
	return p, failure
}

// checkParties checks who issued a token, and for whom.
func (o *openID) checkParties(token *oidc.IDToken) *Failure {
	lacksIssuer, lacksAudience := token.Issuer == "", len(token.Audience) == 0
	isForUs := o.audience != "" && slices.Contains(token.Audience, o.audience)
	switch {
	case lacksIssuer && !o.minimal:
		return errIssuer.because("the token has no iss; --oidc-minimal-tokens accepts that")
	case !lacksIssuer && token.Issuer != o.issuer:
		return errIssuer.because("iss is %.150q, and --oidc-issuer is %q", token.Issuer, o.issuer)
	case lacksAudience && !o.minimal:
		return errAudience.because("the token has no aud; --oidc-minimal-tokens accepts that")
	case !lacksAudience && !isForUs:
		return errAudience.because("aud is %.150q, and --oidc-audience is %q", token.Audience, o.audience)
	}
	return nil
}

func timestamp(t time.Time) string { return t.UTC().Format(time.RFC3339) }

func isJWT(token string) bool { return strings.Count(token, ".") == 2 }
