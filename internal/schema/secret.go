package schema

import (
	"regexp"
	"slices"
	"strings"
)

var secretEndings = []string{
	"password", "passwd", "passphrase", "credential", "credentials", "secret", "psk", "sharedkey", "privatekey", "secretkey", "apikey",
}

// SecretName reports whether an element, attribute or MO node of this name
// holds a secret, with all that is below it. Names decide, since extensions
// have no rows. A permission such as allow-change-password is no secret.
func SecretName(name string) bool {
	name = strings.ToLower(name)
	for strings.HasPrefix(name, attrPrefix) {
		name = name[len(attrPrefix):]
	}
	name = strings.Map(func(r rune) rune {
		if r == '-' || r == '_' || r == '.' {
			return -1
		}
		return r
	}, name)
	return name == "key" || !strings.HasPrefix(name, "allow") &&
		slices.ContainsFunc(secretEndings, func(ending string) bool { return strings.HasSuffix(name, ending) })
}

var uriPassword = regexp.MustCompile(`^([\w+.-]+://|(?i:sips?):)[^:/?#@]*:[^/?#@]+@`)

// HasURIPassword reports whether the node's value is a URI with a password in it.
func (n *Node) HasURIPassword() bool {
	return strings.Contains(n.Text, "@") && uriPassword.MatchString(n.Text)
}
