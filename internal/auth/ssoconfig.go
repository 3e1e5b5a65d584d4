package auth

import (
	"cmp"
	"errors"
	"fmt"
	"net/netip"
	"net/url"
	"slices"
	"strings"
)

// DefaultGroupsClaim is where most identity servers list a person's groups.
const DefaultGroupsClaim = "groups"

// SSOConfig says how staff sign in to the console through their own identity server,
// which need not be the radios'. Without an Issuer they cannot.
type SSOConfig struct {
	Issuer, ClientID string
	// ClientSecret is "" for a public client.
	ClientSecret string
	Roles        []GroupRole
	// GroupsClaim and NameClaim are a claim's name, or a path through objects such as realm_access.roles.
	// Without a NameClaim the name is the first there is of email, preferred_username and sub.
	GroupsClaim, NameClaim string
	// Scopes are asked for beside openid. Nil leaves them to what the identity server offers.
	Scopes []string
	// Contact is whom someone without a role is told to ask.
	Contact string
}

// StaffRole is a role, in one domain or in all.
type StaffRole struct {
	Role   Role
	Domain string
}

// String returns ROLE or ROLE@DOMAIN.
func (r StaffRole) String() string { return strings.TrimSuffix(string(r.Role)+"@"+r.Domain, "@") }

// compare puts the stronger role first, and of two equal ones that for all domains.
func (r StaffRole) compare(o StaffRole) int {
	return cmp.Or(slices.Index(StaffRoles, r.Role)-slices.Index(StaffRoles, o.Role), cmp.Compare(r.Domain, o.Domain))
}

// covers reports whether r may do all that o may.
func (r StaffRole) covers(o StaffRole) bool {
	return r.compare(o) <= 0 && (r.Domain == "" || r.Domain == o.Domain)
}

// GroupRole gives a role to the members of a group.
type GroupRole struct {
	Group string
	StaffRole
}

// ParseGroupRoles reads GROUP=ROLE[@DOMAIN], or several with commas between them. A
// group that has a comma or an equals sign, as one named by LDAP does, must stand alone.
func ParseGroupRoles(text string) ([]GroupRole, error) {
	items := strings.Split(text, ",")
	if slices.ContainsFunc(items, func(item string) bool { return strings.Count(item, "=") != 1 }) {
		items = []string{text}
	}
	var roles []GroupRole
	for _, item := range items {
		equals := strings.LastIndexByte(item, '=')
		group := strings.TrimSpace(item[:max(equals, 0)])
		role, domain, bound := strings.Cut(strings.TrimSpace(item[equals+1:]), "@")
		switch {
		case group == "", bound && domain == "":
			return nil, fmt.Errorf("%q is not GROUP=ROLE or GROUP=ROLE@DOMAIN; write it like radio-desk=editor@example.org", item)
		case !slices.Contains(StaffRoles, Role(role)):
			return nil, fmt.Errorf("%q in %q is not a role of staff; use admin, editor, auditor or technician", role, item)
		}
		roles = append(roles, GroupRole{group, StaffRole{Role(role), strings.ToLower(domain)}})
	}
	return roles, nil
}

// Check refuses settings with which nobody could sign in. domains are those served.
func (c SSOConfig) Check(domains []string) error {
	if c.Issuer == "" {
		if c.ClientID+c.NameClaim+c.Contact != "" || len(c.Roles)+len(c.Scopes) > 0 || cmp.Or(c.GroupsClaim, DefaultGroupsClaim) != DefaultGroupsClaim {
			return errors.New("single sign-on needs --sso-issuer, the URL of the staff's identity server")
		}
		return nil
	}
	u, err := url.Parse(c.Issuer)
	switch {
	case err != nil || u.Host == "" || u.RawQuery != "" || (u.Scheme != "https" && u.Scheme != "http"):
		return fmt.Errorf("--sso-issuer %q is not an issuer's URL; give it as the identity server's discovery document has it, such as https://login.example.org", c.Issuer)
	case u.Scheme == "http" && !IsLoopback(u.Hostname()):
		return fmt.Errorf("--sso-issuer %q is plain HTTP, by which anyone on the network could sign in; use https://, with --ca-cert if its authority is private", c.Issuer)
	case c.ClientID == "":
		return errors.New("single sign-on needs --sso-client-id, under which this server is registered at the identity server")
	case len(c.Roles) == 0:
		return errors.New("nobody could sign in without --sso-role; give a group its role, as in --sso-role radio-admins=admin")
	}
	for _, r := range c.Roles {
		if r.Domain != "" && !slices.Contains(domains, r.Domain) {
			return fmt.Errorf("--sso-role %s=%s names a domain that is not served; the domains are %s", r.Group, r.StaffRole, strings.Join(domains, ", "))
		}
	}
	return nil
}

// IsLoopback reports whether a host is this machine by its very name.
func IsLoopback(host string) bool {
	address, err := netip.ParseAddr(host)
	return (err == nil && address.IsLoopback()) || strings.EqualFold(host, "localhost")
}
