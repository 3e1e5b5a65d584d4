package auth

import "strings"

// personPrefix goes before the name of someone who signed in through the staff's identity
// server. No token's name has a colon, so neither can pass for the other in the audit trail.
const personPrefix = "sso:"

// PersonName returns what the audit trail calls someone whom the identity server calls name.
func PersonName(name string) string { return personPrefix + name }

// IsPerson reports whether a name is one that PersonName gives.
func IsPerson(name string) bool { return strings.HasPrefix(name, personPrefix) }
