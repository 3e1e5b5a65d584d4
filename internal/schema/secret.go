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
	if strings.HasPrefix(name, "allow") {
		return false
	}
	return name == "key" || slices.ContainsFunc(secretEndings, func(ending string) bool { return strings.HasSuffix(name, ending) })
}

// uriPassword has the password as its group. It runs to the last @ of the authority,
// since people forget to escape one. In a SIP URI it has no colon (RFC 3261 25.1),
// so sip:urn:uuid:…@example.org has none.
var uriPassword = regexp.MustCompile(`://[^:/?#\s\[<>"]*:([^/?#\r\n]+)@|\b(?i:sips?):[^:/?#@\s\[<>"]*:([^:/?#@\s<>"]+)@`)

// HasURIPassword reports whether a text holds a URI with a password in it.
func HasURIPassword(text string) bool {
	return strings.Contains(text, "@") && uriPassword.MatchString(text)
}

// ReplaceURIPasswords returns a text with another for the password of each URI in it.
func ReplaceURIPasswords(text, with string) string {
	var out strings.Builder
	done := 0
	for _, m := range uriPassword.FindAllStringSubmatchIndex(text, -1) {
		out.WriteString(text[done:max(m[2], m[4])] + with)
		done = max(m[3], m[5])
	}
	return out.String() + text[done:]
}

// RestoreURIPasswords undoes ReplaceURIPasswords in a text that may have been edited since. A URI
// gets its password back only if its scheme, user, host and port are as they were, since the
// password would otherwise be sent to someone else. It reports whether there were masks, and each got one.
func RestoreURIPasswords(edited, stored, mask string) (string, bool) {
	passwords := map[string][]string{}
	for _, m := range uriPassword.FindAllStringSubmatchIndex(stored, -1) {
		start, end := max(m[2], m[4]), max(m[3], m[5])
		owner := passwordOwner(stored, m[0], start, end)
		passwords[owner] = append(passwords[owner], stored[start:end])
	}
	var out strings.Builder
	done, restored := 0, 0
	for _, m := range uriPassword.FindAllStringSubmatchIndex(edited, -1) {
		start, end := max(m[2], m[4]), max(m[3], m[5])
		owner := passwordOwner(edited, m[0], start, end)
		if edited[start:end] != mask || len(passwords[owner]) == 0 {
			continue
		}
		out.WriteString(edited[done:start] + passwords[owner][0])
		passwords[owner], done = passwords[owner][1:], end
		restored++
	}
	return out.String() + edited[done:], restored > 0 && restored == strings.Count(edited, mask)
}

// passwordOwner returns a URI up to the end of its authority, without the password text[start:end].
// A SIP URI's parameters count too, since maddr is another host (RFC 3261 19.1.1).
func passwordOwner(text string, match, start, end int) string {
	scheme := len(strings.TrimRight(text[:match], "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789+.-"))
	host := text[end:]
	if after := strings.IndexAny(host, "/?# \t\r\n"); after >= 0 {
		host = host[:after]
	}
	return text[scheme:start] + host
}
