package provision

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"mcprov/internal/auth"
	"mcprov/internal/store"
	"mcprov/internal/ueid"
)

// Undo takes back the change with an audit ID, by a new change. Documents go
// back to their earlier revisions, unless they have changed again since.
func (s *Service) Undo(ctx context.Context, who auth.Principal, id uint64, opt WriteOptions) (*Plan, error) {
	return s.write(ctx, who, opt, func(d *draft) error {
		inv, err := s.readInverse(ctx, id)
		if err != nil {
			return err
		}
		if err := d.needMoreThanStep(id, inv); err != nil {
			return err
		}
		d.action, d.summary = "undo", fmt.Sprintf("undid change %d", id)
		restored := map[store.Key]bool{}
		for _, step := range inv.Documents {
			if err := d.undoDocument(step, inv.Ranges); err != nil {
				return err
			}
			restored[step.Document.key()] = true
		}
		for _, step := range inv.Ranges {
			if err := d.undoRanges(step, restored[step.Template.key()]); err != nil {
				return err
			}
		}
		for _, step := range inv.Radios {
			if err := d.undoRadio(step); err != nil {
				return err
			}
		}
		if len(inv.Documents)+len(inv.Radios)+len(d.claimChanges()) == 0 {
			d.summary = ""
		}
		return nil
	})
}

func (d *draft) undoDocument(step documentInverse, ranges []rangeInverse) error {
	key := step.Document.key()
	if err := needDomain(d.who, key.Domain); err != nil {
		return err
	}
	var current int
	if doc := d.base.Document(key); doc != nil {
		current = doc.Number
	}
	if current != step.After {
		return Refuse(CodeConflict, "%s has changed again since; roll it back to the revision that you want", d.base.Label(key))
	}
	if step.Before != 0 {
		return d.restore(key, step.Before, Condition{})
	}
	var added []ueid.Range
	if own := slices.IndexFunc(ranges, func(r rangeInverse) bool { return r.Template == step.Document }); own >= 0 {
		var err error
		if added, err = unpackRanges(ranges[own].Added); err != nil {
			return err
		}
	}
	for claim := range d.base.Claims.Of(key).All() {
		if _, ours := slices.BinarySearchFunc(added, claim.Range, ueid.Range.Compare); claim.Source == store.Registered && !ours {
			return Refuse(CodeHasRanges, "%s was registered for %s later, and would go with it; move or remove such ranges first", claim.Range, d.base.Label(key))
		}
	}
	return d.remove(key, true)
}

func (d *draft) undoRanges(step rangeInverse, restored bool) error {
	key := step.Template.key()
	if err := needDomain(d.who, key.Domain); err != nil {
		return err
	}
	if len(step.Lost) > 0 && !restored && d.base.Document(key) == nil {
		return Refuse(CodeConflict, "%s has been removed since; bring it back first", d.base.Label(key))
	}
	lost, lostErr := unpackRanges(step.Lost)
	added, addedErr := unpackRanges(step.Added)
	if err := errors.Join(lostErr, addedErr); err != nil {
		return err
	}
	current, c := d.base.Claims.Of(key), d.claimsOf(key)
	for i, r := range lost {
		claim := store.Claim{Range: r, Source: store.Registered, Note: step.Notes[i]}
		if present, _ := current.Get(claim); present != claim {
			c.Put = append(c.Put, claim)
		}
	}
	var gone int
	for _, r := range added {
		if present, has := current.Get(store.Claim{Range: r, Source: store.Registered}); has {
			c.Remove = append(c.Remove, present)
		} else {
			gone++
		}
	}
	if gone > 0 {
		d.plan.Notices = append(d.plan.Notices, fmt.Sprintf("%s no longer has %s of that change; any that moved to another template stay there", d.base.Label(key), Count(gone, "range")))
	}
	return nil
}
