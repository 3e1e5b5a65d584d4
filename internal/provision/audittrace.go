package provision

import (
	"bytes"
	"compress/gzip"
	"context"
	"encoding/json"
	"errors"
	"regexp"
	"strings"

	"mcprov/internal/catalog"
	"mcprov/internal/mcs"
	"mcprov/internal/store"
	"mcprov/internal/trail"
	"mcprov/internal/ueid"
)

// maxTraceInEntry is the most bytes of a trace that its audit entry holds. Every page
// of the trail reads those, so a longer one goes at the start of the undo record.
const maxTraceInEntry = 2048

// trace returns all that the change touches.
func (d *draft) trace() *trail.Trace {
	t := &trail.Trace{}
	for _, r := range d.change.Documents {
		t.Documents = append(t.Documents, trail.DocumentPut(r))
	}
	for _, key := range d.change.Removed {
		t.Documents = append(t.Documents, trail.Document{Key: key, Op: trail.Removed})
	}
	for _, key := range d.rolloutTemplates() {
		t.Documents = append(t.Documents, trail.Document{Key: key, Op: trail.Touched})
	}
	for _, c := range d.change.Claims {
		for _, claim := range c.Remove {
			t.Ranges(c.Template, claim.Source, trail.Removed).Add(claim.Range)
		}
		before := d.base.Claims.Of(c.Template)
		for _, claim := range c.Put {
			op := trail.Put
			if _, had := before.Get(claim); had {
				op = trail.Touched
			}
			t.Ranges(c.Template, claim.Source, op).Add(claim.Range)
		}
	}
	for before, after := range d.changedRadios() {
		switch {
		case before == nil:
			t.Created.AddRadio(after.Device)
			continue
		case after == nil:
			t.Removed.AddRadio(before.Device)
		default:
			t.Changed.AddRadio(before.Device)
		}
		if former := choiceOf(before.Device, before); former != choiceOf(before.Device, after) {
			t.Choices = append(t.Choices, former)
		}
	}
	for _, account := range d.change.DMAccounts {
		t.DMAccounts.AddRadio(account.Device)
	}
	return t
}

// rolloutTemplates returns the templates of the rollouts that the change starts, advances or ends.
func (d *draft) rolloutTemplates() (keys []store.Key) {
	for _, rollout := range d.change.Rollouts {
		for _, trial := range rollout.Trials {
			keys = append(keys, trial.Template)
		}
	}
	return keys
}

// choiceOf returns what a record, which may be nil, says of its radio's default profile.
func choiceOf(device ueid.Device, record *store.Radio) trail.Choice {
	choice := trail.Choice{Device: device}
	choice.User, choice.Index = catalog.OwnProfile(record)
	return choice
}

// traceReader finds the traces of audit entries, oldest first.
type traceReader struct {
	s *Service
	// stated has the claims in the UE-id element of the last revision that was read of each template.
	stated map[store.Key]statedClaims
}

type statedClaims struct {
	revision int
	ranges   map[ueid.Range]bool
}

func (r *traceReader) read(ctx context.Context, e store.AuditEntry) (*trail.Trace, error) {
	if e.Trace != nil {
		return trail.Read(e.Trace)
	}
	packed, err := r.s.store.Undo(ctx, e.ID)
	if errors.Is(err, store.ErrNotFound) {
		return traceWithoutUndo(e), nil
	} else if err != nil {
		return nil, err
	}
	stored, err := leadingTrace(packed)
	if err != nil {
		return nil, err
	}
	if stored != nil {
		return trail.Read(stored)
	}
	inv, err := unpackInverse(packed)
	if err != nil {
		return nil, err
	}
	return r.reconstruct(ctx, e, inv)
}

// leadingTrace returns the Trace of an undo record, or nil, without reading the rest.
func leadingTrace(packed []byte) (trace []byte, _ error) {
	text, err := gzip.NewReader(bytes.NewReader(packed))
	if err != nil {
		return nil, err
	}
	decoder := json.NewDecoder(text)
	if _, err := decoder.Token(); err != nil { // the opening brace
		return nil, err
	}
	name, err := decoder.Token()
	if err != nil || name != "trace" {
		return nil, err
	}
	err = decoder.Decode(&trace)
	return trace, err
}

// Format 1 stored no traces. What follows works them out from what it did store.

// traceWithoutUndo is for a change to a token or a DM account, and for one whose undo record a salvaged backup lacks.
func traceWithoutUndo(e store.AuditEntry) *trail.Trace {
	t := &trail.Trace{}
	for _, key := range e.Documents {
		t.Documents = append(t.Documents, trail.Document{Key: key, Op: trail.Touched})
	}
	if strings.HasPrefix(e.Action, "dm.") {
		device, err := ueid.ParseTyped(e.Summary[strings.LastIndexByte(e.Summary, ' ')+1:], false)
		if err == nil {
			t.DMAccounts.AddRadio(device)
		}
	}
	return t
}

// An undo record does not tell the ranges that were removed from those that got a new note. The summary does, unless there were both.
var removedRanges = regexp.MustCompile(`(^|[;,] )removed [0-9,]+ range`)

func (r *traceReader) reconstruct(ctx context.Context, e store.AuditEntry, inv inverse) (*trail.Trace, error) {
	t := &trail.Trace{}
	for _, step := range inv.Documents {
		if err := r.addDocument(ctx, t, step); err != nil {
			return nil, err
		}
	}
	lostOp := trail.Touched
	if removedRanges.MatchString(e.Summary) {
		lostOp = trail.Removed
	}
	for _, step := range inv.Ranges {
		lost, lostErr := unpackRanges(step.Lost)
		added, addedErr := unpackRanges(step.Added)
		if err := errors.Join(lostErr, addedErr); err != nil {
			return nil, err
		}
		for _, lost := range lost {
			t.Ranges(step.Template.key(), store.Registered, lostOp).Add(lost)
		}
		for _, added := range added {
			t.Ranges(step.Template.key(), store.Registered, trail.Put).Add(added)
		}
	}
	return t, nil
}

func (r *traceReader) addDocument(ctx context.Context, t *trail.Trace, step documentInverse) error {
	key := step.Document.key()
	doc := trail.Document{Key: key, Op: trail.Put}
	if step.After == 0 {
		doc.Op = trail.Removed
	}
	if !key.Kind.IsTemplate() {
		t.Documents = append(t.Documents, doc)
		return nil
	}
	before := r.stated[key]
	if before.revision != step.Before {
		_, err := r.readRevision(ctx, key, step.Before)
		if err != nil {
			return err
		}
		before = r.stated[key]
	}
	revision, err := r.readRevision(ctx, key, step.After)
	if err != nil {
		return err
	}
	if revision.Number != 0 {
		doc = trail.DocumentPut(revision)
	}
	t.Documents = append(t.Documents, doc)
	after := r.stated[key]
	for claimed := range before.ranges {
		if !after.ranges[claimed] {
			t.Ranges(key, store.FromTemplate, trail.Removed).Add(claimed)
		}
	}
	for claimed := range after.ranges {
		if !before.ranges[claimed] {
			t.Ranges(key, store.FromTemplate, trail.Put).Add(claimed)
		}
	}
	return nil
}

// readRevision notes a revision's claims in stated. Number 0, and one that a salvaged backup lacks, give the zero Revision.
func (r *traceReader) readRevision(ctx context.Context, key store.Key, number int) (store.Revision, error) {
	stated := statedClaims{revision: number, ranges: map[ueid.Range]bool{}}
	revision, err := r.s.store.Revision(ctx, key, number)
	switch {
	case errors.Is(err, store.ErrNotFound):
		revision = store.Revision{}
	case err != nil:
		return revision, err
	case !revision.Default:
		for _, claim := range mcs.Read(revision.Text, mcs.Options{Kind: key.Kind}).Claims {
			stated.ranges[claim.Range] = true
		}
	}
	r.stated[key] = stated
	return revision, nil
}
