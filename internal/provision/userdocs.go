package provision

import (
	"cmp"
	"slices"

	"mcprov/internal/auth"
	"mcprov/internal/catalog"
	"mcprov/internal/mcs"
)

// profile returns one of a user's profiles, for a client or an MC server. Who
// may not read it cannot learn whether it exists.
func (s *Service) profile(sn *catalog.Snapshot, who auth.Principal, kind mcs.Kind, user string, index int) (*catalog.Document, error) {
	doc := sn.Profile(kind, user, index)
	if doc != nil && entitled(sn, who, kind, doc.Key.Domain, user) {
		return doc, mayRead(who, sn.AnswerWith(doc))
	}
	if open := s.openProfile(sn, who, kind, user, index, doc); open != nil {
		if !who.Device.IsZero() && sn.Answer(kind, who.Device, open.Key.Domain).Document == open {
			return open, radioMaySeeSecret(sn, who, sn.AnswerWith(open))
		}
		return open, maySeeSecret(who, sn.AnswerWith(open))
	}
	if own, _ := ownDomain(sn, who); entitled(sn, who, kind, own, user) {
		return nil, Refuse(CodeNotFound, "%q has no such %s", user, kind)
	}
	return nil, denied(who, "a profile is served only to its own user, an MC server or an administrator")
}

// openProfile returns the default profile that a request names, if it is served
// to all or is that of the radio that asks. Without an index, a client may mean
// the default profile as well as the pre-selected one.
func (s *Service) openProfile(sn *catalog.Snapshot, who auth.Principal, kind mcs.Kind, user string, index int, named *catalog.Document) *catalog.Document {
	var ofRadio *catalog.Document
	if !who.Device.IsZero() {
		ofRadio = sn.Answer(kind, who.Device, sn.UserDomain(user)).Document
	}
	isOpen := func(doc *catalog.Document) bool {
		return doc == ofRadio || (who.Role != auth.Device && s.cfg.Anonymous.opensProfile(sn, doc))
	}
	if named != nil && isOpen(named) {
		return named
	}
	if index != catalog.Preselected {
		return nil
	}
	profiles := sn.ProfilesOf(kind, user)
	if at := slices.IndexFunc(profiles, isOpen); at >= 0 {
		return profiles[at]
	}
	return nil
}

// serviceConfig returns a domain's service configuration, for a client or an MC
// server. Without a domain it is the caller's own, else the request's.
func serviceConfig(sn *catalog.Snapshot, who auth.Principal, kind mcs.Kind, domain, xui, host string) (*catalog.Document, error) {
	own, _ := ownDomain(sn, who)
	asked := sn.DomainOf(who.Device, sn.RequestDomain(xui, host, ""))
	domain = cmp.Or(domain, own, asked)
	// A radio that has proved itself gets the same document by DM.
	ofRadio := who.Role == auth.Device && asked == domain
	if !ofRadio && !entitled(sn, who, kind, domain, "") {
		return nil, denied(who, "the service configuration is served only to the users and servers of its organisation")
	}
	doc := sn.ServiceConfig(kind, domain)
	if doc == nil {
		return nil, NothingFor(catalog.Answer{Kind: kind, Domain: domain})
	}
	if ofRadio {
		return doc, radioMaySeeSecret(sn, who, sn.AnswerWith(doc))
	}
	return doc, mayRead(who, sn.AnswerWith(doc))
}

// mayRead is maySeeSecret for a document that is asked for by its name. An editor
// gets the original of that and not the copy, and an original can be masked.
func mayRead(who auth.Principal, answer catalog.Answer) error {
	if mayEdit(who) && reaches(who, answer.Domain) {
		return nil
	}
	return maySeeSecret(who, answer)
}
