package provision

import (
	"cmp"
	"errors"
	"net/http"

	"mcprov/internal/auth"
	"mcprov/internal/mcs"
	"mcprov/internal/store"
)

// onlyLooks reports whether a caller's requests in a radio's name are not that radio's.
func onlyLooks(who auth.Principal) bool { return isStaff(who) || who.Role == auth.Server }

// RecordRefusal notes, for a radio's findings, that a request failed because the radio is
// blocked, or over its credential. Any other error is ignored. It never waits for the store.
func (s *Service) RecordRefusal(ask Ask, err error) {
	sn, kind := s.catalog.Current(), cmp.Or(ask.Kind, mcs.UEInit)
	device := ask.Device
	if sn.IsBlocked(ask.Who.Device) {
		device = ask.Who.Device
	} else if onlyLooks(ask.Who) {
		return
	}
	why, isRefusal := refusalOf(err)
	if !isRefusal || device.IsZero() {
		return
	}
	if sn.IsBlocked(device) {
		why = store.RefusedBlocked
	}
	own, _ := ownDomain(sn, ask.Who)
	s.ledger.RecordRefusal(device, kind, sn.DomainOf(device, sn.RequestDomain(ask.XUI, ask.Host, own)), why)
}

// RecordIfBlocked notes a blocked radio's attempt to subscribe, if that is why Tags refused it.
func (s *Service) RecordIfBlocked(sub Subscriber, err error) {
	if AsError(err).Code == CodeBlocked {
		s.RecordRefusal(Ask{Who: sub.Who, Device: sub.Radio}, err)
	}
}

func refusalOf(err error) (store.Refusal, bool) {
	if failure, ok := errors.AsType[*auth.Failure](err); ok {
		return store.RefusedBadCredential, failure.Status != http.StatusServiceUnavailable
	}
	switch AsError(err).Code {
	case CodeUnauthenticated:
		return store.RefusedNoCredential, true
	case CodeForbidden:
		return store.RefusedBadCredential, true
	case CodeBlocked:
		return store.RefusedBlocked, true
	}
	return 0, false
}
