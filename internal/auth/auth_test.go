package auth

import (
	"crypto/tls"
	"crypto/x509"
	"crypto/x509/pkix"
	"errors"
	"fmt"
	"net/http"
	"net/http/httptest"
	"net/netip"
	"net/url"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"go.uber.org/zap"
	"go.uber.org/zap/zaptest/observer"

	"mcprov/internal/store"
	"mcprov/internal/ueid"
)

const secret = "mcprov_test-secret"

type oneToken struct{ store.Token }

func (o oneToken) TokenByHash(hash [32]byte) (store.Token, bool) { return o.Token, hash == o.Hash }
func (o oneToken) DeriveKey(purpose string) []byte               { return []byte(purpose) }
func (o oneToken) NoteTokenUse([32]byte, time.Time)              {}
func (o oneToken) TokensByLogin(user string) []store.Token {
	if user != o.Name {
		return nil
	}
	return []store.Token{o.Token}
}

// fixture is an Authenticator with the token "ops" and a clock that can skip ahead.
type fixture struct {
	*Authenticator
	ahead atomic.Int64
}

func setUp(t *testing.T, cfg Config) *fixture {
	token := store.Token{Name: "ops", Role: string(Admin)}
	Seal(&token, secret)
	a, err := New(oneToken{token}, cfg)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(a.Close)
	f := &fixture{Authenticator: a}
	a.now = func() time.Time { return time.Now().Add(time.Duration(f.ahead.Load())) }
	return f
}

func (f *fixture) skip(d time.Duration) { f.ahead.Add(int64(d)) }

// status is 200 for a known caller, 0 for an anonymous one, or the failure's.
func (f *fixture) status(r *http.Request) int {
	p, err := f.Request(r)
	if failure, ok := errors.AsType[*Failure](err); ok {
		return failure.Status
	}
	if p.IsAnonymous() {
		return 0
	}
	return http.StatusOK
}

// request comes from 192.0.2.1. headers are names and values in turn.
func request(headers ...string) *http.Request {
	r := httptest.NewRequest(http.MethodGet, "/doc?x", nil)
	for i := 0; i < len(headers); i += 2 {
		r.Header.Add(headers[i], headers[i+1])
	}
	return r
}

func bearer(token string) *http.Request { return request("Authorization", "Bearer "+token) }

var proxies = []netip.Prefix{netip.MustParsePrefix("192.0.2.0/28")}

func TestAuthorizationHeader(t *testing.T) {
	f := setUp(t, Config{})
	for header, want := range map[string]int{
		"Bearer " + secret: 200, "bearer  " + secret: 200, "": 0, "Bearer": 0,
		"Bearer wrong": 401, "Bearer a.b.c": 401, "Basic b3BzOng=": 401, secret: 401, "Digest": 401, `Digest a="`: 401,
	} {
		if got := f.status(request("Authorization", header)); got != want {
			t.Errorf("%q: got %d, want %d", header, got, want)
		}
	}
	if p, err := f.Secret(request(), " "+secret+"\n"); err != nil || p.Name != "ops" || p.Role != Admin {
		t.Errorf("a pasted secret gives %+v, %v", p, err)
	}
}

func TestAnAnonymousRequestAllocatesNothing(t *testing.T) {
	f, r := setUp(t, Config{TrustedProxies: proxies}), request()
	if n := testing.AllocsPerRun(100, func() { _, _ = f.Request(r) }); n != 0 {
		t.Errorf("%v allocations", n)
	}
}

func TestAssertedIdentity(t *testing.T) {
	const header = "X-3GPP-Asserted-Identity"
	f := setUp(t, Config{TrustedProxies: proxies})
	stranger := request(header, `"sip:ann@example.org"`, "X-Forwarded-For", "192.0.2.1")
	stranger.RemoteAddr = "192.0.2.99:1"
	mapped := request(header, "sip:ann@example.org")
	mapped.RemoteAddr = "[::ffff:192.0.2.1]:1"
	for name, c := range map[string]struct {
		r    *http.Request
		want string
	}{
		"a list":             {request(header, `"sip:ann@example.org", "tel:+1555"`), "sip:ann@example.org"},
		"unquoted, by IPv6":  {mapped, "sip:ann@example.org"},
		"proxy's credential": {request(header, `"tel:+1555"`, "Authorization", "Basic eA=="), "tel:+1555"},
		"a token wins":       {request(header, `"tel:+1555"`, "Authorization", "Bearer "+secret), "ops"},
		"untrusted":          {stranger, ""},
		"two lines":          {request(header, `"sip:eve@example.org"`, header, `"sip:ann@example.org"`), ""},
		"empty":              {request(header, `""`), ""},
	} {
		if p, err := f.Request(c.r); err != nil || p.Name != c.want {
			t.Errorf("%s: got %q, %v", name, p.Name, err)
		}
	}
}

func TestClientCertificate(t *testing.T) {
	const urn = "urn:gsma:imei:01234567-000042-0"
	san, _ := url.Parse(urn)
	radio, f := ueid.IMEI(1234567, 42), setUp(t, Config{})
	for name, c := range map[string]struct {
		r        *http.Request
		cert     x509.Certificate
		verified bool
		role     Role
		device   ueid.Device
	}{
		"URI":          {request(), x509.Certificate{URIs: []*url.URL{{Scheme: "https", Host: "example.org"}, san}}, true, Device, radio},
		"common name":  {request(), x509.Certificate{Subject: pkix.Name{CommonName: urn}}, true, Device, radio},
		"with a token": {bearer(secret), x509.Certificate{URIs: []*url.URL{san}}, true, Admin, radio},
		"no device":    {request(), x509.Certificate{Subject: pkix.Name{CommonName: "012345670000420"}}, true, "", ueid.Device{}},
		"unverified":   {request(), x509.Certificate{URIs: []*url.URL{san}}, false, "", ueid.Device{}},
	} {
		c.r.TLS = &tls.ConnectionState{PeerCertificates: []*x509.Certificate{&c.cert}}
		if c.verified {
			c.r.TLS.VerifiedChains = [][]*x509.Certificate{{&c.cert}}
		}
		if p, err := f.Request(c.r); (err != nil) != (name == "no device") || p.Role != c.role || p.Device != c.device {
			t.Errorf("%s: got %+v, %v", name, p, err)
		}
	}
}

func TestFailedSignIns(t *testing.T) {
	core, logs := observer.New(zap.DebugLevel)
	f := setUp(t, Config{MaxFailures: 2, TrustedProxies: proxies, Log: zap.New(core)})
	wrong := func(forwarded string) *http.Request {
		return request("Authorization", "Bearer hunter2", "X-Forwarded-For", forwarded)
	}
	for i, c := range []struct {
		r    *http.Request
		want int
	}{
		{wrong(""), 401}, {wrong(""), 401}, {wrong(""), 429}, {wrong(""), 429},
		{request(), 0}, {bearer(secret), 200},
		{wrong("2001:db8::1"), 401}, {wrong("2001:db8::2, 192.0.2.2"), 401}, {wrong("198.51.100.1, 2001:db8::3"), 429},
	} {
		if got := f.status(c.r); got != c.want {
			t.Errorf("request %d: got %d, want %d", i, got, c.want)
		}
	}
	f.skip(time.Minute)
	if got := f.status(wrong("")); got != 401 {
		t.Errorf("a minute later: %d", got)
	}
	if logs.Len() != 7 || strings.Contains(fmt.Sprint(logs.All()), "hunter2") {
		t.Errorf("the log is %v", logs.All())
	}
}

func TestForwardedAddresses(t *testing.T) {
	f := setUp(t, Config{TrustedProxies: proxies})
	for header, want := range map[string]string{
		"198.51.100.7:4711":                "198.51.100.7",
		"[2001:db8::7]:4711":               "2001:db8::7",
		"[2001:db8::7]":                    "2001:db8::7",
		"2001:db8::7":                      "2001:db8::7",
		"198.51.100.7:4711, 192.0.2.2:80":  "198.51.100.7",
		"203.0.113.1:1, 198.51.100.7:4711": "198.51.100.7",
		"[::ffff:198.51.100.7]:4711":       "198.51.100.7",
		"198.51.100.7:4711, unknown":       "192.0.2.1",
		"198.51.100.7:port":                "192.0.2.1",
	} {
		if got := f.client(request("X-Forwarded-For", header)); got.String() != want {
			t.Errorf("%s: got %s, want %s", header, got, want)
		}
	}
}

func TestBearerWithoutHTTP(t *testing.T) {
	f, from := setUp(t, Config{MaxFailures: 1}), netip.MustParseAddr("192.0.2.1")
	if p, err := f.Bearer(from, secret); err != nil || p.Name != "ops" {
		t.Errorf("the right token gives %+v, %v", p, err)
	}
	if p, err := f.Bearer(from, ""); err != nil || !p.IsAnonymous() {
		t.Errorf("no token gives %+v, %v", p, err)
	}
	if _, err := f.Bearer(from, "wrong"); err == nil || f.status(bearer("wrong")) != http.StatusTooManyRequests {
		t.Errorf("a wrong token gives %v, and must count towards the address's limit", err)
	}
}
