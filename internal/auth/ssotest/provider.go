// Package ssotest is a staff's identity server on loopback, for tests. The protocol is
// that of github.com/zitadel/oidc, a certified OpenID provider; only its storage and
// its login page are ours.
package ssotest

import (
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"encoding/pem"
	"fmt"
	"html"
	"io"
	"log"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/zitadel/oidc/v3/pkg/op"
)

// The one client.
const (
	ClientID = "mcprov console"
	// ClientSecret has characters that must be encoded (RFC 6749 2.3.1).
	ClientSecret = "s3cret+/:%"
)

// Claims are what the provider says of a person.
type Claims map[string]any

// Options say how a Provider differs from a plain one.
type Options struct {
	// TLS puts it under a private authority.
	TLS bool
	// PublicClient makes the client one without a secret.
	PublicClient bool
	// OnlyInUserInfo keeps people's claims out of ID tokens.
	OnlyInUserInfo bool
	// ReusableCodes breaks RFC 6749 4.1.2, so that only the client can stop a replay.
	ReusableCodes bool

	// These spoil the ID tokens.
	ForeignKey, WrongNonce, Expired bool
}

// Provider signs in whoever types a known name.
type Provider struct {
	// Issuer is on another site than 127.0.0.1 in a browser's eyes, unless it has TLS.
	Issuer string
	// CAFile is the PEM file of its authority, if it has TLS.
	CAFile string
	// Transport trusts that authority.
	Transport http.RoundTripper
	// Down makes it answer 503.
	Down atomic.Bool

	storage *storage
}

// Start returns a provider that knows some people by their subjects. It stops when the test ends.
func Start(t testing.TB, people map[string]Claims, options Options) *Provider {
	t.Helper()
	must := func(err error) {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
	}
	published, err := ecdsa.GenerateKey(elliptic.P256(), rand.Reader)
	must(err)
	signing := published
	if options.ForeignKey {
		signing, err = ecdsa.GenerateKey(elliptic.P256(), rand.Reader)
		must(err)
	}
	p := &Provider{storage: &storage{options: options, people: people, signing: signing, published: published, requests: map[string]*authRequest{}}}

	mux := http.NewServeMux()
	server := httptest.NewUnstartedServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if p.Down.Load() {
			w.WriteHeader(http.StatusServiceUnavailable)
			return
		}
		mux.ServeHTTP(w, r)
	}))
	server.Config.ErrorLog = log.New(io.Discard, "", 0) // tests make handshakes fail
	t.Cleanup(server.Close)
	if options.TLS {
		server.StartTLS()
		p.Issuer, p.CAFile = server.URL, filepath.Join(t.TempDir(), "staff-ca.pem")
		must(os.WriteFile(p.CAFile, pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: server.Certificate().Raw}), 0o600))
	} else {
		server.Start()
		p.Issuer = strings.Replace(server.URL, "127.0.0.1", "localhost", 1)
	}
	p.Transport = server.Client().Transport

	config := &op.Config{CodeMethodS256: true, SupportedScopes: []string{"openid", "profile", "email", "groups"}}
	rand.Read(config.CryptoKey[:])
	protocol, err := op.NewProvider(config, p.storage, op.StaticIssuer(p.Issuer), op.WithAllowInsecure())
	must(err)
	mux.Handle("/", protocol)
	mux.HandleFunc("GET /login", loginPage)
	mux.HandleFunc("POST /login", func(w http.ResponseWriter, r *http.Request) {
		p.storage.logIn(r.FormValue("request"), r.FormValue("user"))
		ctx := op.ContextWithIssuer(r.Context(), p.Issuer)
		http.Redirect(w, r, op.AuthCallbackURL(protocol)(ctx, r.FormValue("request")), http.StatusSeeOther)
	})
	return p
}

// Register allows the client a return address.
func (p *Provider) Register(redirectURI string) {
	p.storage.mu.Lock()
	defer p.storage.mu.Unlock()
	p.storage.redirectURIs = append(p.storage.redirectURIs, redirectURI)
}

// LogIn does what a browser would that is sent to the provider, and returns where it is sent back to.
func (p *Provider) LogIn(t testing.TB, location, user string) string {
	t.Helper()
	client := &http.Client{Transport: p.Transport, Timeout: time.Minute, CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse }}
	follow := func(method, address string) string {
		t.Helper()
		if !strings.HasPrefix(address, p.Issuer+"/") {
			t.Fatalf("%s is not at the provider", address)
		}
		request, err := http.NewRequestWithContext(t.Context(), method, address, nil)
		if err != nil {
			t.Fatal(err)
		}
		response, err := client.Do(request)
		if err != nil {
			t.Fatal(err)
		}
		defer response.Body.Close()
		next, err := response.Location()
		if err != nil {
			body, _ := io.ReadAll(response.Body)
			t.Fatalf("%s answered %s: %s", address, response.Status, body)
		}
		return next.String()
	}
	login := follow(http.MethodGet, location)
	return follow(http.MethodGet, follow(http.MethodPost, login+"&user="+user))
}

func loginPage(w http.ResponseWriter, r *http.Request) {
	w.Header().Set("Content-Type", "text/html; charset=utf-8")
	fmt.Fprintf(w, `<!doctype html><title>Staff login</title><link rel="icon" href="data:,"><main><h1>Staff login</h1>
<form method="post" action="/login"><input type="hidden" name="request" value="%s"><input name="user"><button>Log in</button></form></main>`,
		html.EscapeString(r.FormValue("request")))
}
