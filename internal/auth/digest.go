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
)

var (
	errDigestForm = &Failure{Status: http.StatusUnauthorized, credential: credentialDigest,
		Message: "the Digest response does not answer this server's challenge for this URI; use qop=auth with MD5 or SHA-256"}
	errDigestWrong = &Failure{Status: http.StatusUnauthorized, credential: credentialDigest,
		Message: "the name or the password is wrong; use a token's name and its secret"}
	errDigestStale = &Failure{Status: http.StatusUnauthorized, credential: credentialDigest, stale: true, notAGuess: true,
		Message: "the Digest nonce has expired or its count was used before; answer the new challenge"}
)

// digestChallenges offers MD5 first: clients of RFC 4825's age read only the
// first challenge, and know no other algorithm.
func digestChallenges(nonce string, stale bool) []string {
	common := `Digest realm="` + Realm + `", qop="auth", nonce="` + nonce + `"`
	if stale {
		common += ", stale=true"
	}
	return []string{common + ", algorithm=MD5", common + ", algorithm=SHA-256"}
}

// digest checks a response by RFC 7616 3.4.
func (a *Authenticator) digest(r *http.Request, credentials string) (Principal, *Failure) {
	// curl copies a URI into its response as it was typed, with any quotes of a node selector.
	if strings.Contains(r.RequestURI, `"`) {
		credentials = strings.Replace(credentials, r.RequestURI, strings.ReplaceAll(r.RequestURI, `"`, `\"`), 1)
	}
	params := parseParams(credentials)
	count, err := strconv.ParseUint(params["nc"], 16, 32)
	if err != nil || params["qop"] != "auth" || params["realm"] != Realm || params["cnonce"] == "" || !isTarget(r, params["uri"]) {
		return Principal{}, errDigestForm
	}
	token, known := a.tokens.TokenByName(params["username"])
	var hash func(string) string
	var a1 string
	switch strings.ToUpper(params["algorithm"]) {
	case "", "MD5":
		hash, a1 = md5Hex, token.DigestMD5
	case "SHA-256":
		hash, a1 = sha256Hex, token.DigestSHA256
	default:
		return Principal{}, errDigestForm
	}
	a2 := hash(r.Method + ":" + params["uri"])
	want := hash(strings.Join([]string{a1, params["nonce"], params["nc"], params["cnonce"], "auth", a2}, ":"))
	if subtle.ConstantTimeCompare([]byte(want), []byte(strings.ToLower(params["response"]))) != 1 || !known || a1 == "" {
		return Principal{}, errDigestWrong
	}
	if !a.nonces.use(params["nonce"], count, a.now()) {
		return Principal{}, errDigestStale
	}
	return Holder(token), nil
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
