package syncml

import (
	"crypto/md5"
	"crypto/subtle"
	"encoding/base64"
	"errors"
	"fmt"
	"regexp"
	"strings"
)

// Scheme is an authentication type, as Cred and Chal name it.
type Scheme string

// The schemes of OMA DM 1.2. All that hash use MD5; DM defines no other.
const (
	Basic Scheme = "syncml:auth-basic"
	MD5   Scheme = "syncml:auth-md5"
	HMAC  Scheme = "syncml:auth-MAC"
)

// Cred is the proof of identity in a message's header.
type Cred struct {
	Scheme Scheme
	Data   string // base64
}

// Chal asks for a scheme, and gives the nonce to use next.
type Chal struct {
	Scheme Scheme
	Nonce  []byte // not encoded
}

// Credentials are one side's name and password.
type Credentials struct {
	Name     string
	Password string
}

// Cred returns the header credential of a scheme; Basic ignores the nonce.
// It is nil for HMAC, whose proof travels in HMACHeader.
func (c Credentials) Cred(scheme Scheme, nonce []byte) *Cred {
	switch scheme {
	case Basic:
		return &Cred{Scheme: Basic, Data: b64([]byte(c.Name + ":" + c.Password))}
	case MD5:
		return &Cred{Scheme: MD5, Data: hash([]byte(c.secret() + ":" + string(nonce)))}
	}
	return nil
}

// Verify reports, in constant time, whether got proves c by the given scheme.
// The caller names the scheme, so a peer cannot choose a weaker one.
func (c Credentials) Verify(got *Cred, scheme Scheme, nonce []byte) bool {
	want := c.Cred(scheme, nonce)
	return got != nil && want != nil && got.Scheme == scheme && equal(got.Data, want.Data)
}

// HMACHeader is the HTTP header that carries a message's MAC.
const HMACHeader = "x-syncml-hmac"

// MAC is the content of HMACHeader.
type MAC struct {
	Username string
	Digest   string // base64
}

// MAC signs a message's bytes.
func (c Credentials) MAC(nonce, body []byte) MAC {
	return MAC{Username: c.Name, Digest: b64(c.sign(nonce, body))}
}

// VerifyMAC reports, in constant time, whether got is c's MAC of the message.
func (c Credentials) VerifyMAC(got MAC, nonce, body []byte) bool {
	return equal(got.Digest, c.MAC(nonce, body).Digest) && got.Username == c.Name
}

var (
	quoter       = strings.NewReplacer(`\`, `\\`, `"`, `\"`)
	quotedPair   = regexp.MustCompile(`\\(.)`)
	macParameter = regexp.MustCompile(`^\s*(\w+)\s*=\s*(?:"((?:[^"\\]|\\.)*)"|([^\s,"]*))\s*(?:,|$)`)
)

// String returns the header's value.
func (m MAC) String() string {
	return `algorithm=MD5, username="` + quoter.Replace(m.Username) + `", mac=` + m.Digest
}

// ParseMAC reads the value of HMACHeader.
func ParseMAC(header string) (MAC, error) {
	var m MAC
	for rest := header; strings.TrimSpace(rest) != ""; {
		match := macParameter.FindStringSubmatch(rest)
		if match == nil {
			return MAC{}, errors.New(HMACHeader + ` is malformed; send algorithm=MD5, username="…", mac=…`)
		}
		rest = rest[len(match[0]):]
		switch value := quotedPair.ReplaceAllString(match[2], "$1") + match[3]; strings.ToLower(match[1]) {
		case "username":
			m.Username = value
		case "mac":
			m.Digest = value
		case "algorithm":
			if !strings.EqualFold(value, "MD5") {
				return MAC{}, fmt.Errorf("%s has the algorithm %.40q; only MD5 is defined", HMACHeader, value)
			}
		}
	}
	if m.Username == "" || m.Digest == "" {
		return MAC{}, errors.New(HMACHeader + " needs a username and a mac")
	}
	return m, nil
}

func (c Credentials) secret() string { return hash([]byte(c.Name + ":" + c.Password)) }

func (c Credentials) sign(nonce, body []byte) []byte {
	sum := md5.Sum([]byte(c.secret() + ":" + string(nonce) + ":" + hash(body)))
	return sum[:]
}

func hash(data []byte) string {
	sum := md5.Sum(data)
	return b64(sum[:])
}

func b64(data []byte) string { return base64.StdEncoding.EncodeToString(data) }

func equal(a, b string) bool { return subtle.ConstantTimeCompare([]byte(a), []byte(b)) == 1 }
