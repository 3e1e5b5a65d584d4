// Package oidctest is an OpenID provider on loopback, for tests.
package oidctest

import (
	"crypto"
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"crypto/rsa"
	"encoding/json"
	"encoding/pem"
	"fmt"
	"io"
	"log"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"sync/atomic"
	"testing"
	"time"

	"github.com/go-jose/go-jose/v4"
)

// Audience is what a Provider's tokens are issued for.
const Audience = "mcprov"

// Provider serves discovery and its current key, and signs tokens.
type Provider struct {
	Issuer string
	// Down makes it answer 503.
	Down atomic.Bool
	// Requests counts what it was asked.
	Requests atomic.Int64

	t   testing.TB
	key atomic.Pointer[jose.JSONWebKey]
}

// Claims is the content of an access token.
type Claims struct {
	Issuer    string   `json:"iss,omitempty"`
	Audience  string   `json:"aud,omitempty"`
	Expiry    int64    `json:"exp,omitempty"`
	NotBefore int64    `json:"nbf,omitempty"`
	ClientID  string   `json:"client_id,omitempty"`
	Scope     string   `json:"scope,omitempty"`
	Scp       []string `json:"scp,omitempty"`
	MCPTTID   string   `json:"mcptt_id,omitempty"`
	MCVideoID string   `json:"mcvideo_id,omitempty"`
}

// Start returns a provider with an ES256 key. It stops when the test ends.
func Start(t testing.TB) *Provider {
	p, server := unstarted(t, "http")
	server.Start()
	return p
}

// StartTLS returns a provider under a private authority, and the name of that authority's PEM file.
func StartTLS(t testing.TB) (p *Provider, caFile string) {
	p, server := unstarted(t, "https")
	server.Config.ErrorLog = log.New(io.Discard, "", 0) // tests make handshakes fail
	server.StartTLS()
	caFile = filepath.Join(t.TempDir(), "idms-ca.pem")
	p.check(os.WriteFile(caFile, pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: server.Certificate().Raw}), 0o600))
	return p, caFile
}

func unstarted(t testing.TB, scheme string) (*Provider, *httptest.Server) {
	p := &Provider{t: t}
	key, err := ecdsa.GenerateKey(elliptic.P256(), rand.Reader)
	p.use(key, jose.ES256, err)
	server := httptest.NewUnstartedServer(http.HandlerFunc(p.serve))
	p.Issuer = scheme + "://" + server.Listener.Addr().String()
	t.Cleanup(server.Close)
	return p, server
}

// Rotate withdraws the key, and puts a new RS256 key in its place.
func (p *Provider) Rotate() {
	key, err := rsa.GenerateKey(rand.Reader, 2048)
	p.use(key, jose.RS256, err)
}

func (p *Provider) use(key crypto.Signer, algorithm jose.SignatureAlgorithm, err error) {
	p.check(err)
	p.key.Store(&jose.JSONWebKey{Key: key, KeyID: rand.Text(), Algorithm: string(algorithm), Use: "sig"})
}

// Claims returns those of a user's token that is good for an hour.
func (p *Provider) Claims(identity, scope string) Claims {
	return Claims{Issuer: p.Issuer, Audience: Audience, Expiry: time.Now().Add(time.Hour).Unix(), Scope: scope, MCPTTID: identity}
}

// Token returns a user's token that is good for an hour.
func (p *Provider) Token(identity, scope string) string { return p.Sign(p.Claims(identity, scope)) }

// Sign returns a token with any claims.
func (p *Provider) Sign(claims Claims) string {
	key := p.key.Load()
	signer, err := jose.NewSigner(jose.SigningKey{Algorithm: jose.SignatureAlgorithm(key.Algorithm), Key: key}, nil)
	p.check(err)
	payload, err := json.Marshal(claims)
	p.check(err)
	signed, err := signer.Sign(payload)
	p.check(err)
	token, err := signed.CompactSerialize()
	p.check(err)
	return token
}

func (p *Provider) serve(w http.ResponseWriter, r *http.Request) {
	p.Requests.Add(1)
	w.Header().Set("Content-Type", "application/json")
	switch {
	case p.Down.Load():
		w.WriteHeader(http.StatusServiceUnavailable)
	case r.URL.Path == "/.well-known/openid-configuration":
		fmt.Fprintf(w, `{"issuer": %q, "jwks_uri": %q}`, p.Issuer, p.Issuer+"/keys")
	case r.URL.Path == "/keys":
		_ = json.NewEncoder(w).Encode(jose.JSONWebKeySet{Keys: []jose.JSONWebKey{p.key.Load().Public()}})
	default:
		http.NotFound(w, r)
	}
}

func (p *Provider) check(err error) {
	if err != nil {
		p.t.Fatal(err)
	}
}
