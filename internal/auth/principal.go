// Package auth finds out who is asking. What they may do is decided in
// package provision.
package auth

import (
	"cmp"
	"fmt"
	"slices"

	"mcprov/internal/mcs"
	"mcprov/internal/ueid"
)

// Role is what a caller is to the server.
type Role string

// The roles. A token has one of TokenRoles.
const (
	Admin      Role = "admin"
	Editor     Role = "editor"
	Auditor    Role = "auditor"
	Technician Role = "technician"
	User       Role = "user"
	Server     Role = "server"
	// Device is a radio that DM or a client certificate has authenticated.
	Device Role = "device"
)

// StaffRoles are the roles of people who use the console. Each may do all that those after it may.
var StaffRoles = []Role{Admin, Editor, Auditor, Technician}

// TokenRoles are the roles that a token can have.
var TokenRoles = append(slices.Clone(StaffRoles), User, Server)

// ParseRole returns a role that a token can have.
func ParseRole(name string) (Role, error) {
	if slices.Contains(TokenRoles, Role(name)) {
		return Role(name), nil
	}
	return "", fmt.Errorf("%q is not a role; use admin, editor, auditor, technician, user or server", name)
}

// Principal is an authenticated caller. The zero Principal is anonymous.
type Principal struct {
	Name   string // for the audit trail
	Role   Role
	Domain string // the one domain that it is bound to, or ""
	// ChoseDomain is set if its credential holds in all domains, and it picked Domain itself.
	ChoseDomain bool
	Identity    string      // a user's URI
	Device      ueid.Device // the radio that it has proved to be, whatever its role
	// Token is the hash of the token that it showed, if it showed one.
	Token [32]byte

	grant *grant // nil unless it showed an OpenID token
}

// grant is what an OpenID token says of each kind: it may lack the scope of a
// service, and may give its user another identity in each.
type grant struct {
	inScope  mcs.PerKind[bool]
	identity mcs.PerKind[string]
}

// IsAnonymous reports whether the caller showed no credential.
func (p Principal) IsAnonymous() bool { return p.Role == "" }

// on returns the caller as seen on a radio that has proved itself, if device is one.
func (p Principal) on(device ueid.Device) Principal {
	p.Device = device
	if p.IsAnonymous() && !device.IsZero() {
		p.Name, p.Role = device.String(), Device
	}
	return p
}

// InScope reports whether the caller's credential covers the service that a
// kind belongs to. Any scope covers a kind that all services share.
func (p Principal) InScope(kind mcs.Kind) bool {
	return p.grant == nil || (kind.Valid() && p.grant.inScope[kind])
}

// IdentityFor returns the user's URI in the service that a kind belongs to.
func (p Principal) IdentityFor(kind mcs.Kind) string {
	if p.grant == nil || !kind.Valid() {
		return p.Identity
	}
	return cmp.Or(p.grant.identity[kind], p.Identity)
}
