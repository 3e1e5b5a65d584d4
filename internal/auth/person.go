package auth

import (
	"cmp"
	"crypto/sha256"
	"encoding/base64"
	"encoding/json"
	"maps"
	"net/http"
	"slices"
	"strings"
	"unicode"

	"mcprov/internal/store"
)

// maxPersonName is that of a subject (OpenID Connect Core 2), in bytes.
const maxPersonName = 255

// PersonName returns what the audit trail calls someone whom the identity server calls name.
func PersonName(name string) string { return store.PersonPrefix + name }

// IsPerson reports whether a name is one that PersonName gives.
func IsPerson(name string) bool { return strings.HasPrefix(name, store.PersonPrefix) }

// Person is someone whom the staff's identity server has signed in.
type Person struct {
	// Name is as PersonName gives it.
	Name    string `json:"name"`
	Subject string `json:"-"`
	// Groups are the keys of those of their groups that give a role.
	Groups []string `json:"groups"`
}

// groupKey stands for a group of this identity server. It is short, to fit a cookie.
func (s *SSO) groupKey(group string) string {
	sum := sha256.Sum256([]byte(s.cfg.Issuer + " " + group))
	return base64.RawURLEncoding.EncodeToString(sum[:9])
}

// Roles returns those that a person's groups give by today's settings, strongest
// first. It leaves out a role that another covers.
func (s *SSO) Roles(p Person) (roles []StaffRole) {
	var given []StaffRole
	for _, r := range s.cfg.Roles {
		if slices.Contains(p.Groups, s.groupKey(r.Group)) {
			given = append(given, r.StaffRole)
		}
	}
	slices.SortFunc(given, StaffRole.compare)
	for _, role := range given {
		if !slices.ContainsFunc(roles, func(stronger StaffRole) bool { return stronger.covers(role) }) {
			roles = append(roles, role)
		}
	}
	return roles
}

// lacksClaims reports whether an ID token leaves something open that the identity server may know.
func (s *SSO) lacksClaims(all claims) bool {
	return all.at(s.groupsClaim()) == nil || all.at(cmp.Or(s.cfg.NameClaim, "email")) == nil
}

func (s *SSO) groupsClaim() string { return cmp.Or(s.cfg.GroupsClaim, DefaultGroupsClaim) }

func (s *SSO) personOf(subject string, all claims) (Person, *Failure) {
	name := s.nameIn(all)
	if name == "" {
		return Person{}, errSSOToken.because("no claim gives a name that can be shown; there are %q", slices.Sorted(maps.Keys(all)))
	}
	person := Person{Name: PersonName(name), Subject: subject}
	groups := namesIn(all.at(s.groupsClaim()))
	for _, r := range s.cfg.Roles {
		if key := s.groupKey(r.Group); slices.Contains(groups, r.Group) && !slices.Contains(person.Groups, key) {
			person.Groups = append(person.Groups, key)
		}
	}
	if len(person.Groups) > 0 {
		return person, nil
	}
	failure := &Failure{Status: http.StatusForbidden, credential: credentialSSO,
		Message: "the identity server knows you as " + name + ", but none of your groups has a role here; ask " +
			cmp.Or(s.cfg.Contact, "an administrator of this server") + " for one"}
	if all.at(s.groupsClaim()) == nil {
		return Person{}, failure.because("there is no claim %q, only %q; see --sso-groups-claim and --sso-scope", s.groupsClaim(), slices.Sorted(maps.Keys(all)))
	}
	return Person{}, failure.because("no --sso-role names any of the groups %q", groups)
}

// nameIn passes over an address that the identity server has not verified: anyone could have typed it.
func (s *SSO) nameIn(all claims) string {
	candidates := []string{"email", "preferred_username", "sub"}
	if s.cfg.NameClaim != "" {
		candidates = []string{s.cfg.NameClaim, "sub"}
	} else if strings.Trim(string(all["email_verified"]), `"`) == "false" {
		candidates = candidates[1:]
	}
	hides := func(r rune) bool { return !unicode.IsGraphic(r) }
	for _, claim := range candidates {
		var name string
		_ = json.Unmarshal(all.at(claim), &name) // what is no string is no name
		name = strings.TrimSpace(name)
		if name != "" && len(name) <= maxPersonName && !strings.ContainsFunc(name, hides) {
			return name
		}
	}
	return ""
}

// at returns the claim with a name or, failing that, at a path with dots; nil if there is none.
func (c claims) at(path string) json.RawMessage {
	if value, found := c[path]; found {
		return value
	}
	outer, rest, nested := strings.Cut(path, ".")
	var inner claims
	if !nested || json.Unmarshal(c[outer], &inner) != nil {
		return nil
	}
	return inner.at(rest)
}

// namesIn reads a list of strings, one string, or the keys of an object.
func namesIn(value json.RawMessage) []string {
	var list []string
	var one string
	var object claims
	switch {
	case json.Unmarshal(value, &list) == nil:
		return list
	case json.Unmarshal(value, &one) == nil:
		return []string{one}
	case json.Unmarshal(value, &object) == nil:
		return slices.Sorted(maps.Keys(object))
	}
	return nil
}
