package provision

import (
	"cmp"
	"context"
	"fmt"

	"mcprov/internal/auth"
	"mcprov/internal/catalog"
	"mcprov/internal/mcs"
	"mcprov/internal/store"
	"mcprov/internal/ueid"
)

// Setup is a domain's first documents, and its first radio.
type Setup struct {
	Domain string
	// Documents each have their Kind. The templates among them are defaults.
	Documents []Put
	// Radio, unless zero, gets a record with RadioName. It gets no range, which would outrank later, wider ones.
	Radio     ueid.Device
	RadioName string
}

// SetUp saves a domain's first documents and its first radio, in one change. It replaces no
// document, and is refused once the domain has an initial configuration.
func (s *Service) SetUp(ctx context.Context, who auth.Principal, setup Setup, opt WriteOptions) (*Plan, error) {
	return s.write(ctx, who, opt, func(d *draft) error {
		d.action = "apply"
		domain, err := scopeOf(d.base, who, setup.Domain)
		if err != nil {
			return err
		}
		if there := someTemplate(d.base, mcs.UEInit, domain); there != nil {
			return Refuse(CodeConflict, "%s is set up already, so nothing was changed; it has %s", domain, there.Key)
		}
		for _, p := range setup.Documents {
			p.Domain, p.IfNoneMatch = domain, "*"
			if there := d.inPlaceOf(p); there != nil {
				d.plan.Notices = append(d.plan.Notices, fmt.Sprintf("%s is there already, and stays as it is", there.Key))
			} else if err := d.put(p); err != nil {
				return err
			}
		}
		if err := d.documentErrors(); err != nil || setup.Radio.IsZero() {
			return err
		}
		edit := RadioEdit{Device: setup.Radio}
		if setup.RadioName != "" {
			edit.Name = &Setting{Value: setup.RadioName}
		}
		return d.editRadios(domain, []RadioEdit{edit})
	})
}

// inPlaceOf returns the stored document that a first one would replace or conflict with, or nil.
func (d *draft) inPlaceOf(p Put) *catalog.Document {
	switch {
	case p.Kind.IsProfile():
		doc := mcs.Read(p.Text, mcs.Options{Kind: p.Kind})
		return d.base.Profile(p.Kind, doc.XUI, doc.ProfileIndex)
	case p.Kind.IsService():
		return d.base.ServiceConfig(p.Kind, p.Domain)
	}
	return cmp.Or(d.base.Default(p.Kind, p.Domain), d.base.Document(store.Key{Kind: p.Kind, Domain: p.Domain, Name: p.Name}))
}

// Readiness says what a domain has of what a first radio needs for voice.
type Readiness struct {
	Domain string
	Needs  []Need
	// Radio is one that has a record in the domain; zero if none has.
	Radio ueid.Device
	// InitialOpen and ProfileOpen say whether a radio without a credential gets its initial configuration, and its default profile.
	InitialOpen, ProfileOpen bool
}

// Need is one of the documents that a radio needs.
type Need struct {
	Kind mcs.Kind
	// Document is the domain's, if it has one. Unreached is set if that is a template which no radio gets.
	Document  *Ref
	Unreached bool
	// User is the one whose profile the initial configuration names.
	User string
}

// Met reports whether some radio gets the document.
func (n Need) Met() bool { return n.Document != nil && !n.Unreached }

// Readiness looks at a domain; by default the reader's, else the first.
func (s *Service) Readiness(ctx context.Context, who auth.Principal, domain string) (Readiness, error) {
	sn := s.freshSnapshot(ctx, who)
	scope, err := scopeOf(sn, who, domain)
	if err != nil {
		return Readiness{}, err
	}
	r := Readiness{Domain: cmp.Or(scope, sn.Domains[0]), InitialOpen: s.cfg.Anonymous.templates[mcs.UEInit], ProfileOpen: s.cfg.Anonymous.defaultProfiles}
	initial := someTemplate(sn, mcs.UEInit, r.Domain)
	for _, kind := range mcs.MCPTT.Needs() {
		need, doc := Need{Kind: kind}, (*catalog.Document)(nil)
		switch {
		case kind.IsService():
			doc = sn.ServiceConfig(kind, r.Domain)
		case kind.IsTemplate():
			doc = someTemplate(sn, kind, r.Domain)
			need.Unreached = doc != nil && !reachesRadios(sn, doc)
		case initial != nil:
			doc, need.User = sn.DefaultProfile(kind, initial), mcs.MaskValue(mcs.DefaultProfileUserPath, initial.ProfileUser)
		}
		if doc != nil {
			need.Document = new(RefOf(doc.Key))
		}
		r.Needs = append(r.Needs, need)
	}
	for record := range sn.Radios(ueid.Device{}) {
		if record.Domain == r.Domain && !record.Blocked {
			r.Radio = record.Device
			break
		}
	}
	return r, nil
}

// someTemplate returns one of a domain's templates of a kind, if possible one that some radio gets; nil if it has none.
func someTemplate(sn *catalog.Snapshot, kind mcs.Kind, domain string) (found *catalog.Document) {
	if fallback := sn.Default(kind, domain); fallback != nil {
		return fallback
	}
	for doc := range sn.OfKinds(kind) {
		if doc.Key.Domain != domain {
			continue
		}
		if reachesRadios(sn, doc) {
			return doc
		}
		found = cmp.Or(found, doc)
	}
	return found
}

func reachesRadios(sn *catalog.Snapshot, template *catalog.Document) bool {
	return template.Default || sn.Claims.Of(template.Key).Len() > 0
}
