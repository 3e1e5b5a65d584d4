package auth

import (
	"encoding/base64"
	"strings"
	"sync"
	"testing"
	"time"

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
	for _, cfg := range []Config{{OIDCIssuer: "https://idms.example.org"}, {OIDCAudience: "a"}, {OIDCIssuer: "idms", OIDCAudience: "a"}} {
		if _, err := New(oneToken{}, cfg); err == nil {
			t.Errorf("%+v was accepted", cfg)
		}
	}
}
