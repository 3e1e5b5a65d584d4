package provision

import (
	"context"

	"mcprov/internal/auth"
	"mcprov/internal/mcs"
	"mcprov/internal/rangefile"
	"mcprov/internal/store"
)

// Fleet is the wanted state of one domain or several, as a folder holds it.
type Fleet struct {
	Documents []Put
	// Ranges are the registered ranges; nil leaves them alone.
	Ranges *rangefile.File
	// Radios are the records, as ReadRadios gives them; nil leaves them alone.
	Radios *rangefile.File
	// Domain, if set, is the only domain that the fleet may touch.
	Domain string
	// Prune removes what the fleet lacks, in the domains that it has a document of.
	Prune bool
	// Force lets Prune remove templates that have registered ranges when Ranges is nil.
	Force bool
	// Notices say which of its folder's files were not read.
	Notices []string
}

// Apply makes the server match a fleet, in one change.
func (s *Service) Apply(ctx context.Context, who auth.Principal, fleet Fleet, opt WriteOptions) (*Plan, error) {
	plan, err := s.write(ctx, who, opt, func(d *draft) error {
		d.action = "apply"
		d.plan.Notices = append(d.plan.Notices, fleet.Notices...)
		return d.apply(fleet)
	})
	if err != nil && AsError(err).Code == CodeInvalidRadios {
		return nil, inRadiosFile(withReading(err, fleet.Radios))
	}
	return plan, withReading(err, fleet.Ranges)
}

func (d *draft) apply(fleet Fleet) error {
	scope, err := scopeOf(d.base, d.who, fleet.Domain)
	if err != nil {
		return err
	}
	for _, p := range fleet.Documents {
		if scope != "" {
			p.Domain = scope
		}
		p.rangesFollow = fleet.Ranges != nil
		if err := d.put(p); err != nil {
			return err
		}
	}
	if err := d.documentErrors(); err != nil {
		return err
	}
	pruned := map[string]bool{}
	for key := range d.saved {
		pruned[key.Domain] = fleet.Prune
	}
	if fleet.Prune {
		if err := d.pruneDocuments(fleet, pruned); err != nil {
			return err
		}
	}
	if err := d.applyRanges(fleet, scope, pruned); err != nil {
		return err
	}
	return d.applyRadios(fleet, scope, pruned)
}

func (d *draft) applyRanges(fleet Fleet, scope string, pruned map[string]bool) error {
	if fleet.Ranges == nil {
		return nil
	}
	// Rows may name the templates that this change creates, and not those that it removes.
	with := d.base.WithDocuments(&d.change)
	list, err := d.register(with, RangeEdit{File: fleet.Ranges, Domain: scope, Move: true, clearNotes: fleet.Prune})
	if err != nil || !fleet.Prune {
		return err
	}
	for doc := range with.OfKinds(mcs.UEKinds...) {
		if pruned[doc.Key.Domain] {
			d.pruneRanges(doc.Key, list)
		}
	}
	return nil
}

func (d *draft) pruneDocuments(fleet Fleet, domains map[string]bool) error {
	if len(fleet.Documents) == 0 {
		return Refuse(CodeInvalidRequest, "there is no document to apply, so pruning would remove them all; check the folder")
	}
	for doc := range d.base.OfKinds(mcs.Kinds...) {
		if domains[doc.Key.Domain] && d.saved[doc.Key] == nil {
			if err := d.remove(doc.Key, fleet.Force || fleet.Ranges != nil); err != nil {
				return err
			}
		}
	}
	if fleet.Ranges == nil {
		d.plan.Notices = append(d.plan.Notices, "there is no ranges file, so registered ranges are not pruned")
	}
	return nil
}

// pruneRanges removes the ranges registered for a template that no row asks for.
func (d *draft) pruneRanges(key store.Key, list *rowList) {
	c := d.claimsOf(key)
	for claim := range d.base.Claims.Of(key).All() {
		if claim.Source == store.Registered && !list.asksFor(key, claim.Range) {
			c.Remove = append(c.Remove, claim)
		}
	}
}
