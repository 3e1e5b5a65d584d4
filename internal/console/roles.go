package console

import (
	"mcprov/internal/auth"
	"mcprov/internal/provision"
)

var roleTitles = map[auth.Role]string{auth.Admin: "Administrator", auth.Editor: "Editor", auth.Auditor: "Auditor", auth.Technician: "Technician"}

// RoleTitle names the role of whoever is signed in.
func (v view[T]) RoleTitle() string { return roleTitles[v.Who.Role] }

// MayEdit reports whether to offer changes to documents, ranges, radios and rollouts.
func (v view[T]) MayEdit() bool { return provision.NeedEditor(v.Who) == nil }

// MayAudit reports whether to offer the audit trail.
func (v view[T]) MayAudit() bool { return provision.NeedAuditor(v.Who) == nil }
