package auth

import (
	"net/http"
	"strings"
	"testing"
	"time"

	"mcprov/internal/store"
)

func TestAnExpiredTokenIsToldSo(t *testing.T) {
	f := setUp(t, Config{MaxFailures: 1})
	token := store.Token{Name: "ops", Role: string(Admin), Expires: time.Now().Add(time.Hour)}
	Seal(&token, secret)
	f.tokens = oneToken{token}
	ways := map[string]func() (Principal, error){
		"Bearer": func() (Principal, error) { return f.Request(bearer(secret)) },
		"Digest": func() (Principal, error) { return f.Request(answer("MD5", "ops", secret, "/doc?x", f.nonce(), 1)) },
		"a form": func() (Principal, error) { return f.Secret(request(), secret) },
		"SIP":    func() (Principal, error) { return f.Bearer(peer(request()), secret) },
	}
	for name, signIn := range ways {
		if who, err := signIn(); err != nil || who.Name != "ops" {
			t.Errorf("%s before the end: got %+v, %v", name, who, err)
		}
	}
	f.skip(time.Hour)
	for name, signIn := range ways {
		if who, err := signIn(); !who.IsAnonymous() || err == nil || !strings.Contains(err.Error(), "has expired") {
			t.Errorf("%s after the end: got %+v, %v", name, who, err)
		}
	}
	if got := f.status(bearer(secret)); got != http.StatusUnauthorized {
		t.Errorf("got %d; an expired token is no guess, and must never get 429", got)
	}
	if _, err := f.Request(answer("MD5", "ops", "guess", "/doc?x", f.nonce(), 1)); strings.Contains(err.Error(), "expired") {
		t.Errorf("someone without the secret is told: %v", err)
	}
}
