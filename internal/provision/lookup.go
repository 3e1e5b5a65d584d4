package provision

import (
	"mcprov/internal/auth"
	"mcprov/internal/catalog"
	"mcprov/internal/mcs"
	"mcprov/internal/store"
	"mcprov/internal/ueid"
)

// Ask is a request for what one device gets of one kind.
type Ask struct {
	Who    auth.Principal
	Device ueid.Device // zero asks for the default
	Kind   mcs.Kind
	// XUI and Host place a device that no claim holds in a domain.
	XUI, Host string
}

// Lookup returns what a device gets, if the caller may have it. The answer has no
// document if there is nothing for the device; NothingFor says why. Lookup records
// nothing, does no XML work, and never waits for the store.
func (s *Service) Lookup(ask Ask) (catalog.Answer, error) {
	return s.lookup(s.catalog.Current(), ask)
}

func (s *Service) lookup(sn *catalog.Snapshot, ask Ask) (catalog.Answer, error) {
	own, _ := ownDomain(sn, ask.Who)
	answer := sn.Answer(ask.Kind, ask.Device, sn.RequestDomain(ask.XUI, ask.Host, own))
	if err := s.mayGet(sn, ask.Who, answer); err != nil {
		return catalog.Answer{}, err
	}
	return answer, nil
}

// Record notes that a caller's GET by XCAP or bootstrap was given an answer: its
// bytes, word that it has them already, or word that there is nothing.
func (s *Service) Record(who auth.Principal, answer catalog.Answer, channel store.Channel) {
	// An MC server, or any staff but an administrator, is looking, not provisioning.
	if who.Role == auth.Admin || !onlyLooks(who) {
		s.ledger.Record(answer, channel, who.IsAnonymous())
	}
}

// NeedMO refuses a kind that has no managed object.
func NeedMO(kind mcs.Kind) error {
	if !kind.HasMO() {
		return Refuse(CodeNotFound, "%s has no managed object; fetch it as an XML document", kind)
	}
	return nil
}

// NothingFor returns the refusal that stands for an answer without a document.
func NothingFor(answer catalog.Answer) *Error {
	kind, device, domain := answer.Kind, answer.Device, answer.Domain
	name := "this device"
	if !device.IsZero() {
		name = device.String()
	}
	switch {
	case kind.IsProfile():
		return Refuse(CodeNotFound, "the initial configuration of %s names no stored %s as its Default-user-profile", name, kind)
	case kind.IsService():
		return Refuse(CodeNotFound, "%s has no %s document; an administrator must save one", domain, kind)
	}
	return Refuse(CodeNotFound, "no %s template claims %s, and %s has no default; an administrator must register its range or save a default template", kind, name, domain)
}
