package auth

import (
	"cmp"
	"context"
	"crypto/rand"
	"crypto/subtle"
	"errors"
	"net/http"
	"net/url"
	"time"

	"github.com/coreos/go-oidc/v3/oidc"
	"go.uber.org/zap"
	"golang.org/x/oauth2"
)

var (
	errSSOState = &Failure{Status: http.StatusUnauthorized, credential: credentialSSO,
		Message: "this browser is not waiting for that answer of the identity server: it came too late, has been used, or was meant for another; sign in again"}
	errSSOCode = &Failure{Status: http.StatusUnauthorized, credential: credentialSSO,
		Message: "the identity server does not confirm this sign-in, which may have been used or have expired; sign in again"}
	errSSOToken = &Failure{Status: http.StatusUnauthorized, credential: credentialSSO,
		Message: "the identity server's answer is not valid for this sign-in; sign in again, and if that fails too, tell an administrator, whose log says why"}
	errSSODenied = &Failure{Status: http.StatusUnauthorized, credential: credentialSSO, notAGuess: true,
		Message: "the identity server did not sign you in; try again, or tell an administrator, whose log says why"}
	errSSOClient = &Failure{Status: http.StatusServiceUnavailable, credential: credentialSSO, notAGuess: true,
		Message: "the identity server does not accept this server's client ID or secret; tell an administrator, and sign in with a token meanwhile"}
	errSSODown = &Failure{Status: http.StatusServiceUnavailable, credential: credentialSSO, notAGuess: true,
		Message: "the identity server cannot be reached; try again shortly, or sign in with a token"}
)

// SSO signs staff in by the authorization code flow of OpenID Connect Core 3.1, with PKCE
// (RFC 7636). It keeps nothing between the two halves, so they may reach different nodes.
type SSO struct {
	a         *Authenticator
	cfg       SSOConfig
	client    *http.Client
	discovery discovery
	keys      *keySet
	verifier  *oidc.IDTokenVerifier
}

// Attempt is a sign-in that has been begun. The browser must keep it, unaltered, until it comes back.
type Attempt struct {
	State    string `json:"state"`
	Nonce    string `json:"nonce"`
	Verifier string `json:"verifier"`
	// ReturnTo is where the identity server sends the browser.
	ReturnTo string `json:"return_to"`
}

// AnsweredBy reports whether the query with which a browser came back is for this attempt.
func (at Attempt) AnsweredBy(response url.Values) bool {
	return at.State != "" && subtle.ConstantTimeCompare([]byte(at.State), []byte(response.Get("state"))) == 1
}

func newSSO(a *Authenticator, cfg Config) (*SSO, error) {
	client, err := clientTrusting(cfg.CACert)
	if err != nil {
		return nil, err
	}
	now := func() time.Time { return a.now() }
	s := &SSO{a: a, cfg: cfg.SSO, client: client, keys: newKeySet(cfg.SSO.Issuer, client, a.log, now)}
	s.verifier = oidc.NewVerifier(s.cfg.Issuer, s.keys, &oidc.Config{ClientID: s.cfg.ClientID, SupportedSigningAlgs: algorithmNames(), Now: now})
	return s, nil
}

// SSO returns nil unless staff can sign in through an identity server.
func (a *Authenticator) SSO() *SSO { return a.sso }

// Begin returns a new attempt, and where to send the browser. With afresh the
// identity server asks who is there, even if it remembers someone.
func (s *SSO) Begin(r *http.Request, returnTo string, afresh bool) (Attempt, string, error) {
	// Asking each time keeps a browser from being sent to a server that is down.
	provider, err := s.discover(time.Now().Add(-fetchInterval))
	if err != nil {
		return Attempt{}, "", s.a.refuse(s.a.client(r), errSSODown.because("%v", withTrustAdvice(err)))
	}
	attempt := Attempt{State: rand.Text(), Nonce: rand.Text(), Verifier: oauth2.GenerateVerifier(), ReturnTo: returnTo}
	options := []oauth2.AuthCodeOption{oidc.Nonce(attempt.Nonce), oauth2.S256ChallengeOption(attempt.Verifier)}
	if afresh {
		options = append(options, oauth2.SetAuthURLParam("prompt", "login"))
	}
	return attempt, s.oauth(provider, returnTo).AuthCodeURL(attempt.State, options...), nil
}

// Finish checks the response with which r came back, and returns who has signed in.
// attempt is zero if the browser had none. The caller must take each attempt only once.
func (s *SSO) Finish(r *http.Request, attempt Attempt) (Person, error) {
	ctx, cancel := context.WithTimeout(oidc.ClientContext(r.Context(), s.client), 2*fetchTimeout)
	defer cancel()
	person, failure := s.finish(ctx, attempt, r.URL.Query())
	if failure != nil {
		return Person{}, s.a.refuse(s.a.client(r), failure)
	}
	return person, nil
}

func (s *SSO) finish(ctx context.Context, attempt Attempt, response url.Values) (Person, *Failure) {
	switch {
	case attempt.State == "":
		return Person{}, errSSOState.because("the browser has no cookie of a sign-in; it must come back to the host at which it began")
	case !attempt.AnsweredBy(response):
		return Person{}, errSSOState.because("the state is not that of the browser's cookie")
	case response.Has("iss") && response.Get("iss") != s.cfg.Issuer: // RFC 9207
		return Person{}, errSSOToken.because("the response's iss is %.150q, and --sso-issuer is %q", response.Get("iss"), s.cfg.Issuer)
	case response.Has("error"):
		return Person{}, errSSODenied.because("%.80q: %.300q", response.Get("error"), response.Get("error_description"))
	}
	provider, err := s.discover(time.Now().Add(-maxKeyAge))
	if err != nil {
		return Person{}, errSSODown.because("%v", withTrustAdvice(err))
	}
	tokens, err := s.oauth(provider, attempt.ReturnTo).Exchange(ctx, response.Get("code"), oauth2.VerifierOption(attempt.Verifier))
	if err != nil {
		return Person{}, exchangeFailure(err)
	}
	raw, _ := tokens.Extra("id_token").(string)
	idToken, all, failure := s.verify(ctx, raw, attempt)
	if failure != nil {
		return Person{}, failure
	}
	if s.lacksClaims(all) && provider.UserInfoEndpoint() != "" {
		if err := addUserInfo(ctx, provider, tokens, idToken.Subject, all); err != nil {
			s.a.log.Warn("the identity server's UserInfo is not used", zap.Error(err))
		}
	}
	return s.personOf(idToken.Subject, all)
}

// exchangeFailure logs no body of a response, which could quote the request.
func exchangeFailure(err error) *Failure {
	refusal, answered := errors.AsType[*oauth2.RetrieveError](err)
	switch {
	case !answered:
		return errSSODown.because("%v", withTrustAdvice(err))
	case refusal.Response.StatusCode >= http.StatusInternalServerError:
		return errSSODown.because("the token endpoint answered %s", refusal.Response.Status)
	case refusal.ErrorCode == "invalid_client", refusal.ErrorCode == "unauthorized_client":
		return errSSOClient.because("%s; check --sso-client-id and MCPROV_SSO_CLIENT_SECRET", refusal.ErrorCode)
	}
	return errSSOCode.because("the token endpoint answered %.80q: %.200q", cmp.Or(refusal.ErrorCode, refusal.Response.Status), refusal.ErrorDescription)
}

// verify checks an ID token by OpenID Connect Core 3.1.3.7.
func (s *SSO) verify(ctx context.Context, raw string, attempt Attempt) (*oidc.IDToken, claims, *Failure) {
	var down bool
	token, err := s.verifier.Verify(context.WithValue(ctx, downKey{}, &down), raw)
	switch {
	case err != nil && down:
		return nil, nil, errSSODown.because("its keys cannot be fetched")
	case err != nil:
		return nil, nil, errSSOToken.because("%v", err)
	}
	var all claims
	if err := token.Claims(&all); err != nil {
		return nil, nil, errSSOToken.because("%v", err)
	}
	party, _ := all.text("azp")
	switch {
	case token.Nonce != attempt.Nonce:
		return nil, nil, errSSOToken.because("the ID token's nonce is not that of this sign-in")
	case party != "" && party != s.cfg.ClientID:
		return nil, nil, errSSOToken.because("the ID token was issued to %.100q", party)
	case token.Subject == "":
		return nil, nil, errSSOToken.because("the ID token has no sub")
	}
	return token, all, nil
}

// addUserInfo adds the claims that the ID token lacks. In this flow an identity server
// may keep them for its UserInfo endpoint (OpenID Connect Core 5.4).
func addUserInfo(ctx context.Context, provider *provider, tokens *oauth2.Token, subject string, all claims) error {
	info, err := provider.UserInfo(ctx, oauth2.StaticTokenSource(tokens))
	if err != nil {
		return err
	}
	if info.Subject != subject {
		return errors.New("it is about someone else than the ID token")
	}
	var more claims
	if err := info.Claims(&more); err != nil {
		return err
	}
	for name, value := range more {
		if _, known := all[name]; !known {
			all[name] = value
		}
	}
	return nil
}
