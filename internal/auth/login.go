package auth

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"mcprov/internal/store"
)

// Digest hashes the user name and the realm with the secret (RFC 7616 3.4.2), and the
// secret is not kept. So each pair that a token may use is hashed when it is created.

// A realm stands between quotes in a header, and clients differ on escapes and commas.
var realmName = regexp.MustCompile(`^[A-Za-z0-9][A-Za-z0-9 .:@_-]{0,252}$`)

// CheckRealm refuses a realm that not every client could answer in.
func CheckRealm(realm string) error {
	if !realmName.MatchString(realm) {
		return fmt.Errorf("%.80q cannot be a realm; use letters, digits, spaces and . : @ _ -, as in example.org", realm)
	}
	return nil
}

// Logins returns a new token's Digest hashes beside those of Seal: for its XUIs, and
// for the configured realm, which may be "". domains are those that the server serves.
func Logins(t store.Token, secret, realm string, domains []string) (logins []store.DigestLogin) {
	for _, realm := range slices.Compact([]string{Realm, cmp.Or(realm, Realm)}) {
		users := []string{t.Name}
		for _, xui := range xuisOf(t, domains) {
			address := strings.TrimPrefix(xui, "sip:")
			users = append(users, xui, address)
			if user, isInRealm := strings.CutSuffix(address, "@"+realm); isInRealm {
				users = append(users, user)
			}
		}
		slices.Sort(users)
		for _, user := range slices.Compact(users) {
			if user != t.Name || realm != Realm {
				logins = append(logins, digestLogin(user, realm, secret))
			}
		}
	}
	return logins
}

// xuisOf returns the XUIs under which a token's holder may know itself.
func xuisOf(t store.Token, domains []string) (xuis []string) {
	switch {
	case t.Identity != "":
		return []string{t.Identity}
	case strings.Contains(t.Name, "@"):
		return []string{"sip:" + t.Name}
	}
	for _, domain := range domains {
		if t.Domain == "" || t.Domain == domain {
			xuis = append(xuis, "sip:"+t.Name+"@"+domain)
		}
	}
	return xuis
}

func digestLogin(user, realm, secret string) store.DigestLogin {
	a1 := user + ":" + realm + ":" + secret
	return store.DigestLogin{User: user, Realm: realm, MD5: md5Hex(a1), SHA256: sha256Hex(a1)}
}

// loginOf returns a token's hashes for a user name and a realm.
func loginOf(t store.Token, user, realm string) (store.DigestLogin, bool) {
	if user == t.Name && realm == Realm {
		return store.DigestLogin{User: user, Realm: realm, MD5: t.DigestMD5, SHA256: t.DigestSHA256}, true
	}
	for _, login := range t.Logins {
		if login.User == user && login.Realm == realm {
			return login, true
		}
	}
	return store.DigestLogin{}, false
}
