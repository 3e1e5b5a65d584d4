package provision

import (
	"context"
	"errors"
	"slices"
	"time"

	"go.uber.org/zap"

	"mcprov/internal/auth"
	"mcprov/internal/catalog"
	"mcprov/internal/ledger"
	"mcprov/internal/mcs"
	"mcprov/internal/store"
	"mcprov/internal/ueid"
	"mcprov/mo"
)

// ErrDMOvertaken says that another session of the device saved first, on this
// node or another. Nothing was changed.
var ErrDMOvertaken = errors.New("another DM session of the device came first")

// DMContact is one DM session's hold on a device's state and on one snapshot.
// It is not safe for concurrent use.
type DMContact struct {
	// Logins are the credentials that the caller may prove, one for each domain
	// that the device may be in, the likeliest first.
	Logins []DMLogin
	// Challenge is the nonce to give a caller that has not authenticated. It is
	// not stored, looks alike for all devices, and lapses with the one in force.
	Challenge []byte
	// Objects is set by Admit. The session keeps their Records up to date.
	Objects []*DMObject

	s      *Service
	sn     *catalog.Snapshot // nil after Admit, so that a slow session keeps no old snapshot alive
	state  store.DMState
	domain string // set by Admit
	wiping bool   // the device is blocked, and is let in only to give up its objects
}

// DMLogin is a device's credentials in one domain.
type DMLogin struct {
	DMCredentials
	// First is what the device falls back to when it is reset.
	First  DMCredentials
	domain string
}

// DMObject is one kind that a device is to hold, or to give up.
type DMObject struct {
	Record store.DMObject
	// Want is the tree that it gets now, and Had the one that it was last left with.
	// Either may be nil, and neither may be modified.
	Want, Had *mo.Tree

	answer catalog.Answer
}

func (o *DMObject) own() store.DMOwn {
	return store.DMOwn{Fingerprint: o.answer.Own(store.ChannelDM), Leaves: o.answer.OwnLeaves()}
}

// Confirm notes that the device holds Want. The findings do not change that.
func (o *DMObject) Confirm(findings []store.DMFinding) {
	o.Record = store.DMObject{Kind: o.Record.Kind, Confirmed: o.answer.Served().OrNil(), ConfirmedOwn: o.own(), Findings: findings}
	if o.answer.Blocked() {
		o.Record.WipedAt = time.Now().UnixMilli()
	}
}

// Fail notes that the device does not hold Want, for the first of the findings.
func (o *DMObject) Fail(findings []store.DMFinding) {
	o.Record.Unsure, o.Record.Findings = true, findings
	o.Record.FailedNode, o.Record.FailedStatus = findings[0].Node, findings[0].Status
}

// ConfirmRest notes that the device holds all of Want that the findings do not
// name, so that this is the next session's Had.
func (o *DMObject) ConfirmRest() {
	o.Record.Partial, o.Record.PartialOwn = o.answer.Served().OrNil(), o.own()
}

// DMContact begins a session with a caller that says it is a device. It refuses a blocked
// one, unless that is still to be wiped. It waits for no write. host is the request's Host header.
func (s *Service) DMContact(ctx context.Context, device ueid.Device, host string) (*DMContact, error) {
	sn := s.catalog.Current()
	blocked := needUnblocked(sn, device)
	if blocked != nil {
		record := sn.Radio(device)
		s.ledger.RecordRefusal(device, mcs.UEInit, record.Domain, store.RefusedBlocked)
		if !record.Wipe {
			return nil, blocked
		}
	}
	account := sn.DMAccount(device)
	state, err := s.dmState(ctx, account)
	if err != nil {
		return nil, err
	}
	if blocked != nil {
		history, err := s.ledger.HistoryOf(ctx, device)
		if err != nil {
			return nil, err
		}
		if ledger.WipedAt(state, history.Records) != 0 {
			return nil, blocked
		}
	}
	c := &DMContact{s: s, sn: sn, state: state, wiping: blocked != nil, Challenge: []byte(dmSecret(sn, account, "challenge", string(state.Nonce)))}
	domain, claimed := sn.PlacedIn(device)
	if !claimed {
		domain = sn.RequestDomain("", host, "")
	}
	domains := []string{domain}
	for _, other := range sn.Domains {
		if !claimed && other != domain {
			domains = append(domains, other)
		}
	}
	for _, domain := range domains {
		first := dmCredentials(sn, account, domain)
		c.Logins = append(c.Logins, DMLogin{first.inForce(state), first, domain})
	}
	return c, nil
}

// dmState returns a device's state, without the nonces of an earlier account.
func (s *Service) dmState(ctx context.Context, account store.DMAccount) (store.DMState, error) {
	state, err := s.store.DMState(ctx, account.Device)
	switch {
	case err != nil:
		return state, err
	case state.Generation > account.Generation:
		return state, Refuse(CodeUnavailable, "this node has not yet seen the device's new DM credentials; try again")
	case state.Generation < account.Generation:
		state.Generation, state.Nonce, state.ServerNonce = account.Generation, nil, nil
	}
	return state, nil
}

// Admit sets Objects for a caller that has proved one of the Logins: all that
// the device's preview shows, secrets included, and every other kind, which it must
// give up: the store may have lost the record of one. A device that gets nothing,
// and is not known to have got anything, is left alone, unless it is to be wiped.
func (c *DMContact) Admit(ctx context.Context, login DMLogin) (err error) {
	if err := c.checkSecrets(login); err != nil {
		return err
	}
	doubted, err := c.isDoubted(ctx)
	if err != nil {
		return err
	}
	managed := len(c.state.Objects) > 0 || c.wiping
	for _, kind := range mcs.Kinds {
		if !kind.HasMO() {
			continue
		}
		answer := c.sn.Answer(kind, c.state.Device, login.domain)
		c.s.ledger.Count(answer, store.ChannelDM)
		o := &DMObject{Record: store.DMObject{Kind: kind}, Want: answer.Tree(), answer: answer}
		if at := slices.IndexFunc(c.state.Objects, func(r store.DMObject) bool { return r.Kind == kind }); at >= 0 {
			o.Record = c.state.Objects[at]
		}
		managed = managed || o.Want != nil
		// A wipe does not go by the records: the device may have got the kind by another channel.
		o.Record.Unsure, o.Record.WipedAt = o.Record.Unsure || c.wiping, 0
		if doubted && o.Record.Confirmed != nil {
			o.Record.Unsure = true // else the session's first save would pass for a check
		}
		had, hadOwn := o.Record.Confirmed, o.Record.ConfirmedOwn
		if o.Record.Partial != nil {
			had, hadOwn = o.Record.Partial, o.Record.PartialOwn
		}
		// Another organisation's word on what the device holds is not relied on, nor its tree shown.
		if had != nil && had.Key.Domain != login.domain {
			o.Record.Unsure, o.Record.Partial, o.Record.PartialOwn, o.Record.Findings = true, nil, store.DMOwn{}, nil
		} else if o.Had, err = c.s.catalog.Tree(ctx, had, hadOwn.Leaves...); err != nil {
			return err
		}
		c.Objects = append(c.Objects, o)
	}
	if !managed {
		c.Objects = nil
	}
	c.sn, c.domain = nil, login.domain
	return nil
}

// isDoubted reports whether the device has had no session since the store lost changes.
func (c *DMContact) isDoubted(ctx context.Context) (bool, error) {
	if c.sn.LostAt == 0 {
		return false, nil
	}
	history, err := c.s.ledger.HistoryOf(ctx, c.state.Device)
	return slices.ContainsFunc(history.Records, c.sn.Doubts), err
}

// RecordWrongPassword notes, for the device's page, that a caller failed to prove
// itself in its name. It never waits for the store.
func (c *DMContact) RecordWrongPassword() {
	c.s.ledger.RecordRefusal(c.state.Device, mcs.UEInit, c.Logins[0].domain, store.RefusedDMPassword)
}

// checkSecrets refuses a session that would deliver secrets on the word of its Host. A derived
// password proves a domain, but a factory's holds in all. The whole session is refused, so that
// the device keeps what it has.
func (c *DMContact) checkSecrets(login DMLogin) error {
	device := c.state.Device
	if c.sn.DMAccount(device).Password == "" {
		return nil
	}
	radio := auth.Principal{Role: auth.Device, Device: device}
	for _, kind := range mcs.Kinds {
		if !kind.HasMO() {
			continue
		}
		if err := radioMaySeeSecret(c.sn, radio, c.sn.Answer(kind, device, login.domain)); err != nil {
			c.s.cfg.Log.Warn("refused a DM session", zap.Error(err))
			return err
		}
	}
	return nil
}

// Revoked reports whether the device's credentials have changed since the contact began.
func (c *DMContact) Revoked() bool {
	return c.s.catalog.Current().DMAccount(c.state.Device).Generation != c.state.Generation
}

// NeedSameBlock refuses to go on if the device has been blocked since the contact began,
// or if the wipe that it began for has been called off.
func (c *DMContact) NeedSameBlock() error {
	sn, device := c.s.catalog.Current(), c.state.Device
	record := sn.Radio(device)
	switch {
	case c.wiping && record != nil && record.Wipe:
		return nil
	case sn.IsBlocked(device):
		c.s.ledger.RecordRefusal(device, mcs.UEInit, record.Domain, store.RefusedBlocked)
		return needUnblocked(sn, device)
	case c.wiping:
		return Refuse(CodeUnavailable, "the device is no longer to be wiped; start a new session")
	}
	return nil
}

// Save stores the nonces and the Objects' records. An object that the device
// has not confirmed shows as failed until it does.
func (c *DMContact) Save(ctx context.Context, nonce, serverNonce []byte) error {
	state := c.state
	state.Nonce, state.ServerNonce = nonce, serverNonce
	outcomes := make([]ledger.DMOutcome, len(c.Objects))
	for i, o := range c.Objects {
		outcomes[i] = ledger.DMOutcome{Record: o.Record, Answer: o.answer}
	}
	saved, err := c.s.ledger.SaveDM(ctx, state, c.domain, outcomes)
	if errors.Is(err, store.ErrStale) {
		return ErrDMOvertaken
	}
	if err == nil {
		c.state = saved
	}
	return err
}
