package provision

import (
	"slices"
	"strings"

	"mcprov/internal/auth"
	"mcprov/internal/catalog"
	"mcprov/internal/mcs"
)

// system is the server itself, at start-up.
var system = auth.Principal{Name: "mcprov", Role: auth.Admin}

// reaches reports whether a caller's token extends to a domain.
func reaches(who auth.Principal, domain string) bool { return who.Domain == "" || who.Domain == domain }

// mayKnowOf reports whether plans and refusals may tell a caller of a domain's radios and documents.
func mayKnowOf(who auth.Principal, domain string) bool {
	return who.ChoseDomain || reaches(who, domain)
}

func isStaff(who auth.Principal) bool { return slices.Contains(auth.StaffRoles, who.Role) }

func mayEdit(who auth.Principal) bool { return who.Role == auth.Admin || who.Role == auth.Editor }

// seesSecrets reports whether a member of staff is shown the secrets in documents and own values.
func seesSecrets(who auth.Principal) bool { return who.Role == auth.Admin }

// denied asks an anonymous caller to sign in, and refuses any other.
func denied(who auth.Principal, format string, args ...any) *Error {
	if who.IsAnonymous() {
		return Refuse(CodeUnauthenticated, format, args...)
	}
	return Refuse(CodeForbidden, format, args...)
}

// NeedAdmin refuses all but administrators. It guards tokens, DM accounts and exports.
func NeedAdmin(who auth.Principal) error {
	if who.Role != auth.Admin {
		return denied(who, "this needs a token with the role admin")
	}
	return nil
}

// NeedEditor refuses all but administrators and editors. Every write checks it;
// a front may check it earlier, to spare reading a large body.
func NeedEditor(who auth.Principal) error {
	if !mayEdit(who) {
		return denied(who, "this needs a token with the role admin or editor")
	}
	return nil
}

// NeedAuditor refuses all but those who may read the audit trail: administrators, editors and auditors.
func NeedAuditor(who auth.Principal) error {
	if !mayEdit(who) && who.Role != auth.Auditor {
		return denied(who, "this needs a token with the role admin, editor or auditor")
	}
	return nil
}

// NeedStaff refuses all but administrators, editors, auditors and technicians.
func NeedStaff(who auth.Principal) error {
	if !isStaff(who) {
		return denied(who, "this needs a token with the role admin, editor, auditor or technician")
	}
	return nil
}

// NeedAllDomains refuses all but administrators of the whole server.
func NeedAllDomains(who auth.Principal) error {
	if who.Role != auth.Admin || who.Domain != "" {
		return denied(who, "this needs a token with the role admin that is bound to no domain")
	}
	return nil
}

func needDomain(who auth.Principal, domain string) error {
	if reaches(who, domain) {
		return nil
	}
	if !mayKnowOf(who, domain) {
		domain = "another domain"
	}
	return denied(who, "this belongs to %s, and you are acting for %s", domain, who.Domain)
}

// scopeOf returns the one domain that a staff member's request is about: the one
// they chose, else their token's, else "" for all.
func scopeOf(sn *catalog.Snapshot, who auth.Principal, chosen string) (string, error) {
	if err := NeedStaff(who); err != nil {
		return "", err
	}
	chosen = strings.ToLower(chosen)
	if chosen == "" {
		return who.Domain, nil
	}
	if err := needDomain(who, chosen); err != nil {
		return "", err
	}
	if !sn.Serves(chosen) && !slices.Contains(sn.StoredDomains(), chosen) {
		return "", Refuse(CodeNotFound, "this server does not serve %q; its domains are %s", chosen, strings.Join(sn.Domains, ", "))
	}
	return chosen, nil
}

// Confine returns the caller as if their token were bound to a domain that they chose, if they chose one.
func (s *Service) Confine(who auth.Principal, domain string) (_ auth.Principal, err error) {
	who.ChoseDomain = who.ChoseDomain || who.Domain == ""
	who.Domain, err = scopeOf(s.catalog.Current(), who, domain)
	if err != nil {
		return auth.Principal{}, err
	}
	return who, nil
}

// inScope reports whether a domain is the scope, or the scope is all.
func inScope(scope, domain string) bool { return scope == "" || scope == domain }

// ownDomain returns the domain that a caller is limited to, and false for a user who has none.
func ownDomain(sn *catalog.Snapshot, who auth.Principal) (string, bool) {
	if who.Role != auth.User || who.Domain != "" {
		return who.Domain, true
	}
	domain := sn.UserDomain(who.Identity)
	return domain, domain != ""
}

// entitled reports whether a caller's credential opens the documents of a kind
// in a domain, as devices get them. user is a profile's owner.
func entitled(sn *catalog.Snapshot, who auth.Principal, kind mcs.Kind, domain, user string) bool {
	if own, ok := ownDomain(sn, who); !ok || !inScope(own, domain) {
		return false
	}
	switch who.Role {
	case auth.Admin, auth.Editor, auth.Auditor, auth.Technician, auth.Server:
		return true
	case auth.User:
		return who.InScope(kind) && (!kind.IsProfile() || user == who.IdentityFor(kind))
	}
	return false
}

// mayGet decides whether a caller gets an answer in the name of its device. It
// never tells someone who could not have a document whether there is one.
func (s *Service) mayGet(sn *catalog.Snapshot, who auth.Principal, answer catalog.Answer) error {
	if err := needUnblocked(sn, answer.Device, who.Device); err != nil {
		return err
	}
	if !answer.Device.IsZero() && who.Device == answer.Device {
		return radioMaySeeSecret(sn, who, answer)
	}
	kind, domain, doc := answer.Kind, answer.Domain, answer.Document
	var user string
	if doc != nil {
		user = doc.Key.User
	}
	if !s.cfg.Anonymous.opens(sn, answer) && !entitled(sn, who, kind, domain, user) {
		return denied(who, "%s is not served without a credential that covers it", kind)
	}
	return maySeeSecret(who, answer)
}

func maySeeSecret(who auth.Principal, answer catalog.Answer) error {
	if answer.HoldsSecret() && (who.Role != auth.Admin || !reaches(who, answer.Domain)) {
		return denied(who, "this %s holds a secret, so it goes only to an administrator, or to the device once DM or a client certificate has authenticated it", answer.Kind)
	}
	return nil
}

// radioMaySeeSecret is maySeeSecret for a radio's own document. Its certificate or its
// factory's password says which radio it is, and not whose. Where there are several domains,
// a claim or its user's token must say that: a Host or an XUI is only its own word.
func radioMaySeeSecret(sn *catalog.Snapshot, who auth.Principal, answer catalog.Answer) error {
	if maySeeSecret(who, answer) == nil || len(sn.Domains) == 1 {
		return nil
	}
	own, _ := ownDomain(sn, who)
	if sn.DomainOf(who.Device, own) == answer.Domain {
		return nil
	}
	return Refuse(CodeForbidden, "this %s holds a secret, and nothing says that %s belongs to its organisation; an administrator must register the radio there",
		answer.Kind, who.Device.Label())
}
