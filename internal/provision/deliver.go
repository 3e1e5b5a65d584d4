package provision

import (
	"cmp"
	"slices"
	"time"

	"mcprov/internal/auth"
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
	// Channel is how the answer travels. With 0 it is no delivery, and is not recorded.
	Channel store.Channel
}

// Answer is what a device gets.
type Answer struct {
	Document *Document
	Object   *Object
	Level    ueid.Level
}

// Deliver answers a device. It does no XML work and never waits for the store.
func (s *Service) Deliver(ask Ask) (Answer, error) {
	sn := s.current.Load()
	own, _ := sn.ownDomain(ask.Who)
	domain := sn.requestDomain(ask.XUI, ask.Host, own)
	doc, level := sn.resolve(ask.Kind, ask.Device, domain)
	if doc != nil {
		domain = doc.Key.Domain
	} else {
		domain = sn.domainOf(ask.Device, domain)
	}
	if err := s.mayGet(sn, ask.Who, ask.Device, ask.Kind, domain, doc); err != nil {
		return Answer{}, err
	}
	// A technician is looking, not provisioning; and DM records only what was confirmed.
	if ask.Channel != 0 && ask.Who.Role != auth.Technician {
		s.counters.answers[ask.Channel][ask.Kind][level].Add(1)
		if ask.Channel != store.ChannelDM && !ask.Device.IsZero() {
			served := doc.served()
			if served == nil {
				served = store.Nothing(ask.Kind, domain)
			}
			s.deliveries.add(store.Delivery{
				DeliveryKey: store.DeliveryKey{Device: ask.Device, Kind: ask.Kind, Channel: ask.Channel},
				Served:      served, At: time.Now().UnixMilli(), Level: level, Anonymous: ask.Who.IsAnonymous(),
			})
		}
	}
	if doc == nil {
		return Answer{}, nothingFor(ask.Kind, ask.Device, domain)
	}
	return Answer{Document: doc, Object: sn.objects[doc.Tree], Level: level}, nil
}

func nothingFor(kind mcs.Kind, device ueid.Device, domain string) *Error {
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

// Preselected stands for the index of a user's pre-selected profile.
const Preselected = -1

// Profile returns one of a user's profiles, for a client or an MC server. Who
// may not read it cannot learn whether it exists.
func (s *Service) Profile(who auth.Principal, kind mcs.Kind, user string, index int) (*Document, error) {
	sn := s.current.Load()
	doc := sn.profile(kind, user, index)
	if doc != nil && sn.entitled(who, kind, doc.Key.Domain, user) {
		return doc, maySeeSecret(who, doc)
	}
	if open := s.openProfile(sn, who, kind, user, index, doc); open != nil {
		if who.Role == auth.Device {
			return open, nil
		}
		return open, maySeeSecret(who, open)
	}
	if own, _ := sn.ownDomain(who); sn.entitled(who, kind, own, user) {
		return nil, Refuse(CodeNotFound, "%q has no such %s", user, kind)
	}
	return nil, denied(who, "a profile is served only to its own user, an MC server or an administrator")
}

// openProfile returns the default profile that a request names, if it is served
// to all or is that of the radio that asks. Without an index, a client may mean
// the default profile as well as the pre-selected one.
func (s *Service) openProfile(sn *snapshot, who auth.Principal, kind mcs.Kind, user string, index int, named *Document) *Document {
	var candidates []*Document
	switch {
	case who.Role == auth.Device:
		own, _ := sn.resolve(kind, who.Device, sn.userDomain(user))
		candidates = append(candidates, own)
	case s.cfg.Anonymous.has(kind):
		for initial := range sn.ofKinds(mcs.UEInit) {
			if initial.ProfileUser == user {
				candidates = append(candidates, sn.defaultProfile(kind, initial))
			}
		}
	}
	if named != nil && slices.Contains(candidates, named) {
		return named
	}
	for _, doc := range candidates {
		if doc != nil && doc.Key.User == user && index == Preselected {
			return doc
		}
	}
	return nil
}

// profile returns a user's profile by index, or nil. Where none is marked as
// pre-selected, the only one is (TS 24.484 8.3.2.7); of several, the lowest.
func (sn *snapshot) profile(kind mcs.Kind, user string, index int) *Document {
	var lowest *Document
	for _, doc := range sn.profilesOf(kind, user) {
		if doc.ProfileIndex == index || index == Preselected && doc.Preselected {
			return doc
		}
		if index == Preselected && (lowest == nil || doc.ProfileIndex < lowest.ProfileIndex) {
			lowest = doc
		}
	}
	return lowest
}

// ServiceConfig returns a domain's service configuration, for a client or an MC
// server. Without a domain it is the caller's own, else the request's.
func (s *Service) ServiceConfig(who auth.Principal, kind mcs.Kind, domain, xui, host string) (*Document, error) {
	sn := s.current.Load()
	own, _ := sn.ownDomain(who)
	asked := sn.domainOf(who.Device, sn.requestDomain(xui, host, ""))
	domain = cmp.Or(domain, own, asked)
	// A radio that has proved itself gets the same document by DM.
	ofRadio := who.Role == auth.Device && asked == domain
	if !ofRadio && !sn.entitled(who, kind, domain, "") {
		return nil, denied(who, "the service configuration is served only to the users and servers of its organisation")
	}
	doc := sn.document(serviceKey(kind, domain))
	if doc == nil {
		return nil, nothingFor(kind, ueid.Device{}, domain)
	}
	if ofRadio {
		return doc, nil
	}
	return doc, maySeeSecret(who, doc)
}
