package provision

import (
	"bytes"
	"compress/gzip"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"slices"

	"mcprov/internal/auth"
	"mcprov/internal/remedy"
	"mcprov/internal/store"
	"mcprov/internal/ueid"
)

// inverse is what takes a change back. It is stored as gzipped JSON, so its
// field names are part of the stored format.
type inverse struct {
	Documents []documentInverse `json:"documents"`
	Ranges    []rangeInverse    `json:"ranges"`
}

// documentInverse has a document's revisions before and after; 0 is none.
type documentInverse struct {
	Ref    Ref `json:"document"`
	Before int `json:"before"`
	After  int `json:"after"`
}

// rangeInverse has registered ranges in their binary form, end to end: those
// that the change added, and those that it removed or whose Notes it replaced.
type rangeInverse struct {
	Template Ref      `json:"template"`
	Added    []byte   `json:"added"`
	Lost     []byte   `json:"lost"`
	Notes    []string `json:"notes"`
}

func (d *draft) inverse() ([]byte, error) {
	var inv inverse
	for _, doc := range d.changedDocuments() {
		step := documentInverse{Ref: doc.Ref}
		if old := d.base.document(doc.Key()); old != nil {
			step.Before = old.Number
		}
		if doc.Action != Removed {
			step.After = doc.Revision
		}
		inv.Documents = append(inv.Documents, step)
	}
	for _, c := range d.change.Claims {
		step := rangeInverse{Template: RefOf(c.Template), Added: make([]byte, 0, len(c.Put)*ueid.RangeSize)}
		before := d.base.claims.Of(c.Template)
		for _, list := range [][]store.Claim{c.Remove, c.Put} {
			for _, claim := range list {
				if claim.Source != store.Registered {
					continue
				}
				if old, had := before.Get(claim); had {
					step.Lost, _ = claim.Range.AppendBinary(step.Lost)
					step.Notes = append(step.Notes, old.Note)
				} else {
					step.Added, _ = claim.Range.AppendBinary(step.Added)
				}
			}
		}
		inv.Ranges = append(inv.Ranges, step)
	}
	var packed bytes.Buffer
	w, _ := gzip.NewWriterLevel(&packed, gzip.BestSpeed)
	err := errors.Join(json.NewEncoder(w).Encode(inv), w.Close())
	return packed.Bytes(), err
}

// Undo takes back the change with an audit ID, by a new change. Documents go
// back to their earlier revisions, unless they have changed again since.
func (s *Service) Undo(ctx context.Context, who auth.Principal, id uint64, opt WriteOptions) (*Plan, error) {
	return s.write(ctx, who, opt, func(d *draft) error {
		inv, err := s.readInverse(ctx, id)
		if err != nil {
			return err
		}
		d.action, d.summary = "undo", fmt.Sprintf("undid change %d", id)
		restored := map[store.Key]bool{}
		for _, step := range inv.Documents {
			if err := d.undoDocument(step, inv.Ranges); err != nil {
				return err
			}
			restored[step.Ref.Key()] = true
		}
		for _, step := range inv.Ranges {
			if err := d.undoRanges(step, restored[step.Template.Key()]); err != nil {
				return err
			}
		}
		if len(inv.Documents)+len(d.claimChanges()) == 0 {
			d.summary = ""
		}
		return nil
	})
}

func (s *Service) readInverse(ctx context.Context, id uint64) (inv inverse, err error) {
	packed, err := s.store.Undo(ctx, id)
	if errors.Is(err, store.ErrNotFound) {
		return inv, Refuse(CodeNotFound, "there is no change %d to documents or ranges", id).with(remedy.ListChanges)
	} else if err != nil {
		return inv, err
	}
	r, err := gzip.NewReader(bytes.NewReader(packed))
	if err == nil {
		err = json.NewDecoder(r).Decode(&inv)
	}
	return inv, err
}

func (d *draft) undoDocument(step documentInverse, ranges []rangeInverse) error {
	key := step.Ref.Key()
	if err := needDomain(d.who, key.Domain); err != nil {
		return err
	}
	if doc := d.base.document(key); doc == nil && step.After != 0 || doc != nil && doc.Number != step.After {
		return Refuse(CodeConflict, "%s has changed again since; roll it back to the revision that you want", d.base.label(key))
	}
	if step.Before != 0 {
		return d.restore(key, step.Before, Condition{})
	}
	var added []ueid.Range
	if own := slices.IndexFunc(ranges, func(r rangeInverse) bool { return r.Template == step.Ref }); own >= 0 {
		var err error
		if added, err = unpackRanges(ranges[own].Added); err != nil {
			return err
		}
	}
	for claim := range d.base.claims.Of(key).All() {
		if _, ours := slices.BinarySearchFunc(added, claim.Range, ueid.Range.Compare); claim.Source == store.Registered && !ours {
			return Refuse(CodeHasRanges, "%s was registered for %s later, and would go with it; move or remove such ranges first", claim.Range, d.base.label(key))
		}
	}
	return d.remove(key, true)
}

func unpackRanges(packed []byte) ([]ueid.Range, error) {
	ranges := make([]ueid.Range, len(packed)/ueid.RangeSize)
	for i := range ranges {
		if err := ranges[i].UnmarshalBinary(packed[i*ueid.RangeSize:][:ueid.RangeSize]); err != nil {
			return nil, err
		}
	}
	return ranges, nil
}

func (d *draft) undoRanges(step rangeInverse, restored bool) error {
	key := step.Template.Key()
	if err := needDomain(d.who, key.Domain); err != nil {
		return err
	}
	if len(step.Lost) > 0 && !restored && d.base.document(key) == nil {
		return Refuse(CodeConflict, "%s has been removed since; bring it back first", d.base.label(key))
	}
	lost, lostErr := unpackRanges(step.Lost)
	added, addedErr := unpackRanges(step.Added)
	if err := errors.Join(lostErr, addedErr); err != nil {
		return err
	}
	current, c := d.base.claims.Of(key), d.claimsOf(key)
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
		d.plan.Notices = append(d.plan.Notices, fmt.Sprintf("%s no longer has %s of that change; any that moved to another template stay there", d.base.label(key), Count(gone, "range")))
	}
	return nil
}
