package auth

import (
	"fmt"
	"net/http"
	"strings"
	"testing"
	"time"
)

func (f *fixture) nonce() string {
	h := make(http.Header)
	f.Challenge(h, nil)
	return parseParams(strings.TrimPrefix(h.Get("WWW-Authenticate"), "Digest"))["nonce"]
}

// answer is a client's side of RFC 7616 3.4.1. The tests of package xcap hold it to curl.
func answer(algorithm, name, password, uri, nonce string, count int) *http.Request {
	h := md5Hex
	if algorithm == "SHA-256" {
		h = sha256Hex
	}
	response := h(fmt.Sprintf(`%s:%s:%08x:c"n:auth:%s`, h(name+":mcprov:"+password), nonce, count, h("GET:"+uri)))
	return request("Authorization", fmt.Sprintf(
		`Digest username=%q, realm="mcprov", uri=%q, algorithm=%s, nonce=%q, nc=%08x, cnonce="c\"n", qop=auth, response=%q`,
		name, uri, algorithm, nonce, count, response))
}

func TestDigest(t *testing.T) {
	f := setUp(t, Config{})
	nonce := setUp(t, Config{}).nonce() // another node's
	unsigned := nonce[:30] + strings.Repeat("A", len(nonce)-30)
	noSecret := md5Hex(":" + nonce + ":00000009:c:auth:" + md5Hex("GET:/doc?x"))
	for _, c := range []struct {
		name string
		r    *http.Request
		want int
	}{
		{"MD5", answer("MD5", "ops", secret, "/doc?x", nonce, 1), 200},
		{"SHA-256", answer("SHA-256", "ops", secret, "/doc?x", nonce, 3), 200},
		{"out of order", answer("MD5", "ops", secret, "/doc?x", nonce, 2), 200},
		{"replayed", answer("MD5", "ops", secret, "/doc?x", nonce, 2), 401},
		{"absolute URI", answer("MD5", "ops", secret, "http://example.com/doc?x", nonce, 4), 200},
		{"another URI", answer("MD5", "ops", secret, "/doc", nonce, 5), 401},
		{"wrong password", answer("MD5", "ops", "guess", "/doc?x", nonce, 6), 401},
		{"unknown algorithm", answer("MD5-sess", "ops", secret, "/doc?x", nonce, 7), 401},
		{"nonce not ours", answer("MD5", "ops", secret, "/doc?x", unsigned, 8), 401},
		{"unknown name, empty hash", request("Authorization",
			`Digest username=x, realm=mcprov, uri="/doc?x", nc=00000009, cnonce=c, qop=auth, nonce=`+nonce+", response="+noSecret), 401},
		{"far ahead", answer("MD5", "ops", secret, "/doc?x", nonce, 500), 200},
		{"behind the window", answer("MD5", "ops", secret, "/doc?x", nonce, 1), 401},
	} {
		if got := f.status(c.r); got != c.want {
			t.Errorf("%s: got %d, want %d", c.name, got, c.want)
		}
	}
}

func TestOnlyARightAnswerIsToldThatItsNonceIsStale(t *testing.T) {
	f := setUp(t, Config{})
	nonce := f.nonce()
	f.skip(nonceLifetime + time.Second)
	for password, want := range map[string]bool{secret: true, "guess": false} {
		_, err := f.Request(answer("MD5", "ops", password, "/doc?x", nonce, 1))
		h := make(http.Header)
		f.Challenge(h, err)
		if got := h.Values("WWW-Authenticate"); err == nil || len(got) != 3 || strings.Contains(got[0], "stale=true") != want {
			t.Errorf("%s: %v, %q", password, err, got)
		}
	}
}

func TestForgettingCountsLetsNoReplayIn(t *testing.T) {
	n, now := nonces{tokens: oneToken{}}, time.Now()
	first := n.issue(now)
	n.use(first, 1, now)
	for range maxNonces {
		n.use(n.issue(now), 1, now)
	}
	later := now.Add(time.Second)
	if len(n.used) >= maxNonces || n.use(first, 1, later) || !n.use(n.issue(later), 1, later) {
		t.Errorf("%d nonces are held; the old one must be stale and a new one good", len(n.used))
	}
}
