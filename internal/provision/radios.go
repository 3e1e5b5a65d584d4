package provision

import (
	"context"
	"slices"
	"strings"

	"mcprov/internal/auth"
	"mcprov/internal/catalog"
	"mcprov/internal/mcs"
	"mcprov/internal/remedy"
	"mcprov/internal/store"
	"mcprov/internal/ueid"
)

// FindDevice returns the device that staff mean by an identity or by a radio's name.
// Unless domain is "", a name is looked for there alone.
func (s *Service) FindDevice(ctx context.Context, who auth.Principal, domain, typed string, checkDigit bool) (ueid.Device, error) {
	device, parseErr := ueid.ParseTyped(typed, checkDigit)
	if parseErr == nil {
		return device, nil
	}
	sn := s.freshSnapshot(ctx, who)
	scope, err := scopeOf(sn, who, domain)
	if err != nil {
		return ueid.Device{}, err
	}
	named := slices.DeleteFunc(sn.RadiosNamed(tidyText(typed)), func(r *store.Radio) bool { return !inScope(scope, r.Domain) })
	switch {
	case len(named) == 1:
		return named[0].Device, nil
	case len(named) > 1:
		return ueid.Device{}, Refuse(CodeAmbiguous, "%q is a radio of both %s and %s", typed, named[0].Domain, named[1].Domain).with(remedy.ChooseDomain)
	case sn.RadioCount() == 0:
		return ueid.Device{}, Refuse(CodeInvalidDevice, "%v", parseErr)
	}
	return ueid.Device{}, Refuse(CodeInvalidDevice, "no radio has that name, and %v", parseErr)
}

// SetRadios changes the records of some radios, all or none, and creates those that
// are missing. domain places a radio that nothing else does.
func (s *Service) SetRadios(ctx context.Context, who auth.Principal, domain string, edits []RadioEdit, opt WriteOptions) (*Plan, error) {
	return s.write(ctx, who, opt, func(d *draft) error {
		d.action = "device.set"
		return d.editRadios(domain, edits)
	})
}

// BlockRadios shuts radios out of every channel. With wipe, their objects are
// deleted at their next DM contact.
func (s *Service) BlockRadios(ctx context.Context, who auth.Principal, domain string, devices []ueid.Device, wipe bool, opt WriteOptions) (*Plan, error) {
	return s.changeRadios(ctx, who, "device.block", domain, devices, opt, func(r *store.Radio) { r.Blocked, r.Wipe = true, r.Wipe || wipe })
}

// UnblockRadios lets radios in again.
func (s *Service) UnblockRadios(ctx context.Context, who auth.Principal, domain string, devices []ueid.Device, opt WriteOptions) (*Plan, error) {
	return s.changeRadios(ctx, who, "device.unblock", domain, devices, opt, func(r *store.Radio) { r.Blocked, r.Wipe = false, false })
}

func (s *Service) changeRadios(ctx context.Context, who auth.Principal, action, domain string, devices []ueid.Device, opt WriteOptions, change func(*store.Radio)) (*Plan, error) {
	return s.write(ctx, who, opt, func(d *draft) error {
		d.action = action
		for _, device := range inOrder(devices) {
			record, err := d.recordOf(device, domain)
			if err != nil {
				return err
			}
			before := record
			change(&record)
			// A radio that has no record needs none to say that it is not blocked.
			if record == before {
				d.plan.Radios.Unchanged++
			} else {
				d.putRadio(record)
			}
		}
		return nil
	})
}

// RemoveRadios deletes the records of some radios. They are still served by their
// ranges. A blocked radio's record is kept, since removing it would let the radio in.
func (s *Service) RemoveRadios(ctx context.Context, who auth.Principal, domain string, devices []ueid.Device, opt WriteOptions) (*Plan, error) {
	return s.write(ctx, who, opt, func(d *draft) error {
		d.action = "device.rm"
		scope, err := scopeOf(d.base, who, domain)
		if err != nil {
			return err
		}
		for _, device := range inOrder(devices) {
			record := d.base.Radio(device)
			switch {
			case record == nil || !inScope(scope, record.Domain):
				return Refuse(CodeNotFound, "%s has no record to remove", device.Label())
			case record.Blocked:
				return Refuse(CodeConflict, "%s is blocked, and would be served again without its record; unblock it first if that is what you want", radioLabel(record))
			}
			d.change.RemovedRadios = append(d.change.RemovedRadios, device)
		}
		return nil
	})
}

// SwapRadios gives a spare the record and the templates of a radio, and blocks that radio.
func (s *Service) SwapRadios(ctx context.Context, who auth.Principal, domain string, old, spare ueid.Device, opt WriteOptions) (*Plan, error) {
	return s.write(ctx, who, opt, func(d *draft) error {
		if old == spare {
			return Refuse(CodeInvalidRequest, "%s cannot replace itself; give the spare second", old.Label())
		}
		record, err := d.recordOf(old, domain)
		if err != nil {
			return err
		}
		replaced, err := d.recordOf(spare, record.Domain)
		if err != nil {
			return err
		}
		if replaced.Blocked {
			return Refuse(CodeConflict, "the spare, %s, is blocked; unblock it first, or take another", radioLabel(&replaced))
		}
		if replaced.Name != "" || replaced.Values != "" {
			d.plan.Notices = append(d.plan.Notices, "the spare is "+radioLabel(&replaced)+", which may be in service: it loses its name, labels and own values")
		}
		d.action, d.summary = "device.swap", "replaced "+radioLabel(&record)+" with "+spare.Label()
		d.giveTemplates(old, spare, record.Domain)
		d.putRadio(store.Radio{Device: old, Domain: record.Domain, Blocked: true, Wipe: record.Wipe})
		record.Device, record.Blocked, record.Wipe = spare, false, false
		d.putRadio(record)
		return nil
	})
}

// giveTemplates registers one radio for each template that another gets and it does not.
func (d *draft) giveTemplates(from, to ueid.Device, domain string) {
	claim := store.Claim{Range: ueid.Instance(to), Source: store.Registered, Note: "replaces " + from.Label()}
	unblocked := d.base.WithoutRadios()
	for _, kind := range mcs.UEKinds {
		want, has := unblocked.Answer(kind, from, domain).Document, unblocked.Answer(kind, to, domain).Document
		switch want {
		case has:
		case nil:
			d.plan.Notices = append(d.plan.Notices, to.Label()+" keeps "+d.base.Label(has.Key)+", though "+from.Label()+" had nothing of that kind")
		default:
			for _, hit := range d.base.Claims.Equal(kind, claim.Range) {
				if hit.Source == store.Registered {
					d.claimsOf(hit.Template).Remove = append(d.claimsOf(hit.Template).Remove, hit.Claim)
				}
			}
			d.claimsOf(want.Key).Put = append(d.claimsOf(want.Key).Put, claim)
		}
	}
}

// recordOf returns a copy of a radio's record, or a new one, if the writer may change it.
// chosen is the domain that they chose, if any.
func (d *draft) recordOf(device ueid.Device, chosen string) (store.Radio, error) {
	if device.IsZero() {
		return store.Radio{}, Refuse(CodeInvalidDevice, "a record belongs to one radio; give its IMEI or UUID")
	}
	scope, err := scopeOf(d.base, d.who, chosen)
	if err != nil {
		return store.Radio{}, err
	}
	domain, placed := d.base.PlacedIn(device)
	if !placed {
		domain, err = d.domainForUnplaced(device, scope)
		if err != nil {
			return store.Radio{}, err
		}
	}
	if err := needDomain(d.who, domain); err != nil {
		return store.Radio{}, Refuse(AsError(err).Code, "%s: %v", device.Label(), err)
	}
	if !inScope(scope, domain) {
		return store.Radio{}, Refuse(CodeConflict, "%s belongs to %s, not %s; take away its record and its ranges there first", device.Label(), domain, scope)
	}
	if record := d.base.Radio(device); record != nil {
		return *record, nil
	}
	return store.Radio{Device: device, Domain: domain}, nil
}

func (d *draft) domainForUnplaced(device ueid.Device, scope string) (string, error) {
	switch {
	case scope != "":
		return scope, nil
	case len(d.base.Domains) == 1:
		return d.base.Domains[0], nil
	}
	return "", Refuse(CodeAmbiguous, "no range holds %s, so nothing says which of %s is its organisation",
		device.Label(), strings.Join(d.base.Domains, ", ")).with(remedy.ChooseDomain)
}

// putRadio adds a record to the draft, unless the radio has that very one. Each radio is put once.
func (d *draft) putRadio(record store.Radio) {
	if old := d.base.Radio(record.Device); old != nil && *old == record {
		d.plan.Radios.Unchanged++
		return
	}
	d.change.Radios = append(d.change.Radios, record)
}

func inOrder(devices []ueid.Device) []ueid.Device {
	return slices.Compact(slices.SortedFunc(slices.Values(devices), ueid.Device.Compare))
}

// radioLabel names a radio in a message.
func radioLabel(r *store.Radio) string {
	if r.Name == "" {
		return r.Device.Label()
	}
	return r.Name + " (" + r.Device.Label() + ")"
}

// needUnblocked refuses a request in the name of a blocked radio, or with its certificate.
func needUnblocked(sn *catalog.Snapshot, devices ...ueid.Device) error {
	for _, device := range devices {
		if sn.IsBlocked(device) {
			return Refuse(CodeBlocked, "%s is blocked; an administrator can unblock it", device.Label())
		}
	}
	return nil
}
