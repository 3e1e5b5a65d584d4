package auth

import (
	"encoding/base64"
	"fmt"
	"strings"
	"sync"
	"testing"
	"time"

	"go.uber.org/zap"
	"go.uber.org/zap/zaptest/observer"

	"mcprov/internal/auth/oidctest"
	"mcprov/internal/mcs"
)

const ann = "sip:ann@example.org"

func withProvider(t *testing.T) (*fixture, *oidctest.Provider) {
	t.Parallel()
	idms := oidctest.Start(t)
	return setUp(t, Config{OIDCIssuer: idms.Issuer, OIDCAudience: oidctest.Audience, MaxFailures: -1}), idms
}

func (f *fixture) expect(t *testing.T, what, token string, want int) {
	t.Helper()
	if got := f.status(bearer(token)); got != want {
		t.Errorf("%s: got %d, want %d", what, got, want)
	}
}

func TestOpenIDClaims(t *testing.T) {
	f, idms := withProvider(t)
	f.expect(t, "a good token", idms.Token(ann, "openid "+ScopePTT), 200)
	for what, change := range map[string]func(*oidctest.Claims){
		"issuer":      func(c *oidctest.Claims) { c.Issuer += "/other" },
		"audience":    func(c *oidctest.Claims) { c.Audience = "other" },
		"expired":     func(c *oidctest.Claims) { c.Expiry = time.Now().Unix() - 1 },
		"no expiry":   func(c *oidctest.Claims) { c.Expiry = 0 },
		"scope":       func(c *oidctest.Claims) { c.Scope = ScopePTT + "x" },
		"no identity": func(c *oidctest.Claims) { c.MCPTTID = "" },
	} {
		claims := idms.Claims(ann, ScopePTT)
		change(&claims)
		f.expect(t, what, idms.Sign(claims), 401)
	}
	payload := strings.Split(idms.Token(ann, ScopePTT), ".")[1]
	f.expect(t, "unsigned", base64.RawURLEncoding.EncodeToString([]byte(`{"alg":"none"}`))+"."+payload+".", 401)
}

func TestScopesOpenTheirService(t *testing.T) {
	f, idms := withProvider(t)
	for scope, want := range map[string]string{
		ScopePTT:   "ue-init mcptt-ue mcptt-profile mcptt-service",
		ScopeVideo: "ue-init mcvideo-ue mcvideo-profile mcvideo-service",
	} {
		claims := idms.Claims(ann, "")
		claims.Scp, claims.MCVideoID = []string{scope}, "sip:cam@example.org"
		p, err := f.Request(bearer(idms.Sign(claims)))
		var open []string
		for _, kind := range mcs.Kinds {
			if p.InScope(kind) {
				open = append(open, kind.String())
			}
		}
		if err != nil || strings.Join(open, " ") != want {
			t.Errorf("%s opens %v: %v", scope, open, err)
		}
		if p.Role != User || p.IdentityFor(mcs.MCPTTProfile) != ann || p.IdentityFor(mcs.MCVideoProfile) != claims.MCVideoID {
			t.Errorf("the user is %+v", p)
		}
	}
}

func TestAVerifiedTokenIsRememberedUntilItExpires(t *testing.T) {
	f, idms := withProvider(t)
	claims := idms.Claims(ann, ScopePTT)
	claims.Expiry = time.Now().Add(time.Minute).Unix()
	token := idms.Sign(claims)
	f.expect(t, "first", token, 200)
	verifier := f.openID.verifier
	f.openID.verifier = nil
	f.expect(t, "without a verifier", token, 200)
	f.openID.verifier = verifier
	f.skip(time.Minute)
	f.failures.limit = 1
	for range 3 {
		f.expect(t, "expired, which is no failed sign-in", token, 401)
	}
}

func TestKeyRotation(t *testing.T) {
	f, idms := withProvider(t)
	old := idms.Token(ann, ScopePTT)
	f.expect(t, "old key", old, 200)
	idms.Rotate()
	f.expect(t, "new key, straight after a fetch", idms.Token(ann, ScopePTT), 200)
	f.skip(maxTrust)
	f.expect(t, "withdrawn key", old, 401)
}

func TestForgedTokensShareAFetch(t *testing.T) {
	f, idms := withProvider(t)
	forger := oidctest.Start(t)
	began := time.Now()
	var group sync.WaitGroup
	for range 100 {
		token := forger.Sign(idms.Claims(ann, ScopePTT))
		group.Go(func() { f.expect(t, "forged", token, 401) })
	}
	group.Wait()
	if n, most := idms.Requests.Load(), 2+int64(time.Since(began)/fetchInterval); n > most {
		t.Errorf("the provider got %d requests, more than %d", n, most)
	}
}

func TestIdentityServerDown(t *testing.T) {
	f, idms := withProvider(t)
	idms.Down.Store(true)
	for range 5 {
		f.expect(t, "down from the start", idms.Token(ann, ScopePTT), 503)
	}
	f.expect(t, "our own token", secret, 200)
	if n := idms.Requests.Load(); n > 2 {
		t.Errorf("%d requests in the back-off", n)
	}
	idms.Down.Store(false)
	f.skip(maxBackOff)
	f.expect(t, "up again", idms.Token(ann, ScopePTT), 200)
	idms.Down.Store(true)
	f.skip(maxTrust)
	f.expect(t, "down, with its key known", idms.Token(ann, ScopePTT), 200)
}

func TestOpenIDConfiguration(t *testing.T) {
	for _, cfg := range []Config{
		{OIDCIssuer: "https://idms.example.org"}, {OIDCAudience: "a"}, {OIDCIssuer: "idms", OIDCAudience: "a"},
		{OIDCMinimalTokens: true}, {OIDCIssuer: "https://idms.example.org", OIDCAudience: "a", CACert: "no-such-file"},
		{OIDCIssuer: "https://idms.example.org", OIDCAudience: "a", CACert: "openid.go"},
	} {
		if _, err := New(oneToken{}, cfg); err == nil {
			t.Errorf("%+v was accepted", cfg)
		}
	}
}

func TestMinimalTokens(t *testing.T) {
	strict, idms := withProvider(t)
	minimal := setUp(t, Config{OIDCIssuer: idms.Issuer, OIDCAudience: oidctest.Audience, OIDCMinimalTokens: true})
	noAudience := setUp(t, Config{OIDCIssuer: idms.Issuer, OIDCMinimalTokens: true})
	for _, c := range []struct {
		iss, aud                    string
		strict, minimal, noAudience int
	}{
		{"", "", 401, 200, 200},
		{idms.Issuer, "", 401, 200, 200},
		{"", oidctest.Audience, 401, 200, 401},
		{"https://other.example.org", "", 401, 401, 401},
		{"", "other", 401, 401, 401},
	} {
		claims := idms.Claims(ann, ScopePTT)
		claims.Issuer, claims.Audience, claims.ClientID = c.iss, c.aud, "radio"
		what, token := fmt.Sprintf("iss %q, aud %q", c.iss, c.aud), idms.Sign(claims)
		strict.expect(t, "strict, "+what, token, c.strict)
		minimal.expect(t, "minimal, "+what, token, c.minimal)
		noAudience.expect(t, "without an audience, "+what, token, c.noAudience)
	}
	bare := oidctest.Claims{Scope: ScopePTT, MCPTTID: ann}
	minimal.expect(t, "no expiry", idms.Sign(bare), 401)
	bare.Expiry = time.Now().Add(time.Hour).Unix()
	minimal.expect(t, "another's key", oidctest.Start(t).Sign(bare), 401)
}

func TestAnIdentityServerUnderAPrivateAuthority(t *testing.T) {
	idms, caFile := oidctest.StartTLS(t)
	core, logs := observer.New(zap.InfoLevel)
	cfg := Config{OIDCIssuer: idms.Issuer, OIDCAudience: oidctest.Audience, Log: zap.New(core)}
	setUp(t, cfg).expect(t, "not trusted", idms.Token(ann, ScopePTT), 503)
	if got := fmt.Sprint(logs.All()[0].ContextMap()); !strings.Contains(got, "--ca-cert") {
		t.Errorf("the log has %s", got)
	}
	cfg.CACert = caFile
	setUp(t, cfg).expect(t, "trusted", idms.Token(ann, ScopePTT), 200)
}

func TestTheLogHasEachRefusalsCause(t *testing.T) {
	idms := oidctest.Start(t)
	core, logs := observer.New(zap.InfoLevel)
	f := setUp(t, Config{OIDCIssuer: idms.Issuer, OIDCAudience: oidctest.Audience, Log: zap.New(core)})
	refused := func(change func(*oidctest.Claims)) string {
		claims := idms.Claims(ann, ScopePTT)
		change(&claims)
		return idms.Sign(claims)
	}
	expired := refused(func(c *oidctest.Claims) { c.Expiry = 1e9 })
	for range 100 {
		f.expect(t, "expired", expired, 401)
	}
	if lines := logs.TakeAll(); len(lines) != 11 || f.Refused()["openid"] != 100 {
		t.Errorf("100 expired tokens gave %d lines, and the counts %v", len(lines), f.Refused())
	}
	expectLine := func(token, want string) {
		t.Helper()
		f.expect(t, want, token, 401)
		lines := logs.TakeAll()
		if len(lines) != 1 {
			t.Fatalf("%s: the log has %v", want, lines)
		}
		got := fmt.Sprint(lines[0].ContextMap())
		if !strings.Contains(got, want) || strings.Contains(got, strings.Split(token, ".")[2]) {
			t.Errorf("want %s and no token in %s", want, got)
		}
	}
	// The storm of expired tokens hides none of these.
	expectLine(refused(func(c *oidctest.Claims) { c.Audience = "kms" }), `aud is ["kms"], and --oidc-audience is "mcprov"`)
	expectLine(refused(func(c *oidctest.Claims) { c.Audience = "" }), "no aud; --oidc-minimal-tokens")
	expectLine(refused(func(c *oidctest.Claims) { c.Issuer = "idms" }), `iss is "idms"`)
	expectLine(refused(func(c *oidctest.Claims) { c.Issuer = "" }), "no iss; --oidc-minimal-tokens")
	expectLine(refused(func(c *oidctest.Claims) { c.Scope = "openid" }), `has the scopes ["openid"]`)
	expectLine(refused(func(c *oidctest.Claims) { c.MCPTTID = "" }), `has the claims ["aud" "exp" "iss" "scope"]`)
	expectLine(refused(func(c *oidctest.Claims) { c.NotBefore = c.Expiry }), "nbf")
	expectLine(oidctest.Start(t).Sign(idms.Claims(ann, ScopePTT)), "no key of the identity server signed")
	f.skip(time.Minute)
	expectLine(expired, "exp is 2001-09-09T01:46:40Z")
	expectLine(refused(func(c *oidctest.Claims) { c.Expiry = 0 }), "no exp")
}
