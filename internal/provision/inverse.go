package provision

import (
	"bytes"
	"compress/gzip"
	"context"
	"encoding/json"
	"errors"

	"mcprov/internal/mcs"
	"mcprov/internal/remedy"
	"mcprov/internal/store"
	"mcprov/internal/ueid"
)

// inverse is what takes a change back. It is stored as gzipped JSON, so its
// field names are part of the stored format.
type inverse struct {
	// Trace is there if it is too long for the audit entry. It stays first, so that it can be read without the rest.
	Trace     []byte            `json:"trace,omitempty"`
	Documents []documentInverse `json:"documents"`
	Ranges    []rangeInverse    `json:"ranges"`
	Radios    []radioInverse    `json:"radios,omitempty"`
	// Rollout is the one that the change started, stepped or aborted. That part has no inverse.
	Rollout int `json:"rollout,omitempty"`
}

// storedKey names a document in an inverse. It is apart from the API's Ref, so
// that neither changes with the other.
type storedKey struct {
	Kind   mcs.Kind `json:"kind"`
	Domain string   `json:"domain"`
	User   string   `json:"user,omitempty"`
	Name   string   `json:"name"`
}

func storedKeyOf(k store.Key) storedKey {
	return storedKey{Kind: k.Kind, Domain: k.Domain, User: k.User, Name: k.Name}
}

func (k storedKey) key() store.Key {
	return store.Key{Kind: k.Kind, Domain: k.Domain, User: k.User, Name: k.Name}
}

// documentInverse has a document's revisions before and after; 0 is none.
type documentInverse struct {
	Document storedKey `json:"document"`
	Before   int       `json:"before"`
	After    int       `json:"after"`
}

// rangeInverse has registered ranges in their binary form, end to end: those
// that the change added, and those that it removed or whose Notes it replaced.
type rangeInverse struct {
	Template storedKey `json:"template"`
	Added    []byte    `json:"added"`
	Lost     []byte    `json:"lost"`
	Notes    []string  `json:"notes"`
}

func (d *draft) inverse(trace []byte) ([]byte, error) {
	inv := inverse{Trace: trace, Radios: d.radioInverses()}
	if len(d.change.Rollouts) > 0 && d.change.Rollouts[0].State != store.RolloutFinished {
		inv.Rollout = d.change.Rollouts[0].Number
	}
	for _, doc := range d.changedDocuments() {
		if doc.Action == Tried {
			continue
		}
		step := documentInverse{Document: storedKeyOf(doc.Key())}
		if old := d.base.Document(doc.Key()); old != nil {
			step.Before = old.Number
		}
		if doc.Action != Removed {
			step.After = doc.Revision
		}
		inv.Documents = append(inv.Documents, step)
	}
	for _, c := range d.change.Claims {
		step := rangeInverse{Template: storedKeyOf(c.Template), Added: make([]byte, 0, len(c.Put)*ueid.RangeSize)}
		before := d.base.Claims.Of(c.Template)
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

func (s *Service) readInverse(ctx context.Context, id uint64) (inv inverse, err error) {
	packed, err := s.store.Undo(ctx, id)
	if errors.Is(err, store.ErrNotFound) {
		return inv, Refuse(CodeNotFound, "there is no change %d to documents, ranges or radios", id).with(remedy.ListChanges)
	} else if err != nil {
		return inv, err
	}
	return unpackInverse(packed)
}

func unpackInverse(packed []byte) (inv inverse, _ error) {
	r, err := gzip.NewReader(bytes.NewReader(packed))
	if err == nil {
		err = json.NewDecoder(r).Decode(&inv)
	}
	return inv, err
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
