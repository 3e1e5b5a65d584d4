package auth

import (
	"crypto/md5"
	"crypto/sha256"
	"crypto/subtle"
	"encoding/hex"
	"net/http"
	"net/url"
	"strconv"
	"strings"

	"mcprov/internal/store"
)

var (
	errDigestForm = &Failure{Status: http.StatusUnauthorized, credential: credentialDigest,
		Message: "the Digest response does not answer this server's challenge for this URI; use qop=auth with MD5 or SHA-256"}
	errDigestWrong = &Failure{Status: http.StatusUnauthorized, credential: credentialDigest,
		Message: "the name or the password is wrong; use a token's name and its secret"}
	errDigestStale = &Failure{Status: http.StatusUnauthorized, credential: credentialDigest, stale: true, notAGuess: true,
		Message: "the Digest nonce has expired or its count was used before; answer the new challenge"}
	// Calling the nonce stale makes a client answer again without asking for the password.
	errDigestRealm = &Failure{Status: http.StatusUnauthorized, credential: credentialDigest, stale: true, realm: Realm,
		Message: "the token is older than this realm; answer the challenge in the realm " + Realm + ", or ask for a new token"}
)

const bearerChallenge = `Bearer realm="` + Realm + `"`

// challenges orders what a client may answer by how clients read it. Those of RFC 4825's
// age read only the first, and know only MD5. wget reads only the last, and sends the
// password in the clear, by Basic, unless that is a Digest challenge. It cannot be asked
// twice, so the last is in the realm that every token has.
func challenges(realm, nonce string, stale bool) []string {
	digest := func(realm, algorithm string) string {
		challenge := `Digest realm="` + realm + `", qop="auth", nonce="` + nonce + `"`
		if stale {
			challenge += ", stale=true"
		}
		return challenge + ", algorithm=" + algorithm
	}
	list := []string{digest(realm, "MD5"), bearerChallenge, digest(realm, "SHA-256")}
	if realm != Realm {
		list = append(list, digest(Realm, "SHA-256"))
	}
	return list
}

// digest checks a response by RFC 7616 3.4.
func (a *Authenticator) digest(r *http.Request, credentials string) (Principal, *Failure) {
	// curl copies a URI into its response as it was typed, with any quotes of a node selector.
	if strings.Contains(r.RequestURI, `"`) {
		credentials = strings.Replace(credentials, r.RequestURI, strings.ReplaceAll(r.RequestURI, `"`, `\"`), 1)
	}
	params := parseParams(credentials)
	count, err := strconv.ParseUint(params["nc"], 16, 32)
	if err != nil || params["qop"] != "auth" || params["cnonce"] == "" || !isTarget(r, params["uri"]) {
		return Principal{}, errDigestForm
	}
	token, failure := a.signer(r.Method, params)
	if failure != nil {
		return Principal{}, failure
	}
	if !a.nonces.use(params["nonce"], count, a.now()) {
		return Principal{}, errDigestStale
	}
	return a.admit(token, credentialDigest)
}

// signer returns the token whose secret made a response. Several tokens of one user share their user names.
func (a *Authenticator) signer(method string, params map[string]string) (store.Token, *Failure) {
	algorithm := strings.ToUpper(params["algorithm"])
	if algorithm != "" && algorithm != "MD5" && algorithm != "SHA-256" {
		return store.Token{}, errDigestForm.because("the algorithm is %.40q", algorithm)
	}
	user, realm := params["username"], params["realm"]
	tokens := a.tokens.TokensByLogin(user)
	var lacksRealm bool
	for _, token := range tokens {
		login, found := loginOf(token, user, realm)
		if found && signs(login, algorithm, method, params) {
			return token, nil
		}
		_, inDefaultRealm := loginOf(token, user, Realm)
		lacksRealm = lacksRealm || (!found && inDefaultRealm)
	}
	switch {
	case lacksRealm:
		return store.Token{}, errDigestRealm.because("%q answered in the realm %.100q", user, realm)
	case len(tokens) == 0:
		// The name is not logged: people type passwords there.
		return store.Token{}, errDigestWrong.because("no token has that user name")
	}
	return store.Token{}, errDigestWrong.because("the password of %q is wrong, in the realm %.100q", user, realm)
}

// signs reports whether a login made a response.
func signs(login store.DigestLogin, algorithm, method string, params map[string]string) bool {
	hash, a1 := md5Hex, login.MD5
	if algorithm == "SHA-256" {
		hash, a1 = sha256Hex, login.SHA256
	}
	a2 := hash(method + ":" + params["uri"])
	want := hash(strings.Join([]string{a1, params["nonce"], params["nc"], params["cnonce"], "auth", a2}, ":"))
	return subtle.ConstantTimeCompare([]byte(want), []byte(strings.ToLower(params["response"]))) == 1 && a1 != ""
}

// isTarget reports whether uri is what r asks for. A client that speaks through
// a proxy signs the absolute form.
func isTarget(r *http.Request, uri string) bool {
	if uri == r.RequestURI {
		return uri != ""
	}
	u, err := url.ParseRequestURI(uri)
	return err == nil && u.RequestURI() == r.URL.RequestURI()
}

// parseParams reads a list of name=token and name="quoted string" (RFC 9110 11.2).
// It returns nil if the list is malformed.
func parseParams(list string) map[string]string {
	params := make(map[string]string)
	for {
		list = strings.TrimLeft(list, " \t,")
		if list == "" {
			return params
		}
		name, rest, ok := strings.Cut(list, "=")
		if !ok || len(params) == 32 {
			return nil
		}
		var value string
		rest = strings.TrimLeft(rest, " \t")
		if !strings.HasPrefix(rest, `"`) {
			value, list, _ = strings.Cut(rest, ",")
			value = strings.TrimSpace(value)
		} else {
			value, list, ok = cutQuoted(rest)
			if !ok {
				return nil
			}
		}
		params[strings.ToLower(strings.TrimSpace(name))] = value
	}
}

func cutQuoted(s string) (value, rest string, ok bool) {
	var b strings.Builder
	for i := 1; i < len(s); i++ {
		if s[i] == '"' {
			return b.String(), s[i+1:], true
		}
		if s[i] == '\\' && i+1 < len(s) {
			i++
		}
		b.WriteByte(s[i])
	}
	return "", "", false
}

func md5Hex(s string) string {
	sum := md5.Sum([]byte(s))
	return hex.EncodeToString(sum[:])
}

func sha256Hex(s string) string {
	sum := sha256.Sum256([]byte(s))
	return hex.EncodeToString(sum[:])
}
