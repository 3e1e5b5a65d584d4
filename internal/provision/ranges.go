package provision

import (
	"cmp"
	"context"

	"mcprov/internal/auth"
	"mcprov/internal/catalog"
	"mcprov/internal/rangefile"
	"mcprov/internal/remedy"
	"mcprov/internal/store"
	"mcprov/internal/ueid"
)

// RangeEdit is a list of ranges to register or to take away.
type RangeEdit struct {
	// File holds the rows. The edit reorders them.
	File *rangefile.File
	// Template is for the rows that name none, and Domain for the names that have none.
	Template, Domain string
	// SkipInvalid goes on without the rows that would refuse the whole edit.
	SkipInvalid bool
	// Move takes a range from the template that it is registered for, instead of refusing it.
	Move bool

	clearNotes bool // a row without a note takes away its range's
}

// TypedRanges returns the file that ranges typed by a person stand for. Its
// rows are numbered from 1.
func TypedRanges(texts []string, note string, checkDigit bool) *rangefile.File {
	file := &rangefile.File{}
	for i, text := range texts {
		if r, err := ueid.ParseRange(text, checkDigit); err != nil {
			file.Invalid = append(file.Invalid, rangefile.RowError{Line: i + 1, Code: "invalid-range", Message: err.Error()})
		} else {
			file.Rows = append(file.Rows, rangefile.Row{Line: i + 1, Range: r, Note: note})
		}
	}
	return file
}

// AddRanges registers ranges, all or none. Those already registered are no change.
func (s *Service) AddRanges(ctx context.Context, who auth.Principal, edit RangeEdit, opt WriteOptions) (*Plan, error) {
	plan, err := s.write(ctx, who, opt, func(d *draft) error {
		d.action = "range.add"
		_, err := d.register(d.base, edit)
		return err
	})
	return plan, withReading(err, edit.File)
}

// RemoveRanges takes registered ranges away, all or none.
func (s *Service) RemoveRanges(ctx context.Context, who auth.Principal, edit RangeEdit, opt WriteOptions) (*Plan, error) {
	plan, err := s.write(ctx, who, opt, func(d *draft) error {
		d.action = "range.rm"
		list, err := d.readRows(d.base, edit)
		if err != nil {
			return err
		}
		for _, row := range edit.File.Rows {
			var removed, stated bool
			for _, key := range list.templates[row.Template] {
				claims := d.base.Claims.Of(key)
				if claim, ok := claims.Get(store.Claim{Range: row.Range, Source: store.Registered}); ok {
					d.claimsOf(key).Remove, removed = append(d.claimsOf(key).Remove, claim), true
				}
				_, inText := claims.Get(store.Claim{Range: row.Range, Source: store.FromTemplate})
				stated = stated || inText
			}
			switch name := cmp.Or(row.Template, edit.Template); {
			case removed || list.bad[row]:
			case stated:
				list.reject(row, Refuse("in-template", "%s is in the UE-id element of %s; edit the template to remove it", row.Range, name))
			default:
				list.reject(row, Refuse("not-registered", "%s is not registered for %s", row.Range, name).with(remedy.ListRanges))
			}
		}
		return d.settle(list, edit)
	})
	return plan, withReading(err, edit.File)
}

// register adds an edit's rows to the draft. sn has the templates that they may name.
func (d *draft) register(sn *catalog.Snapshot, edit RangeEdit) (*rowList, error) {
	list, err := d.readRows(sn, edit)
	if err != nil {
		return nil, err
	}
	d.screenRows(sn, list, edit)
	d.addRows(list, edit)
	return list, d.settle(list, edit)
}

// screenRows sees to it that the rows which conflict are rejected.
func (d *draft) screenRows(sn *catalog.Snapshot, list *rowList, edit RangeEdit) {
	if !edit.SkipInvalid && len(list.invalid) == 0 {
		// The usual case: finish looks for conflicts, and only then are they traced to rows.
		d.traceConflicts = func(next *catalog.Snapshot) error {
			list.rejectConflicts(next, d.who)
			return d.settle(list, edit)
		}
		return
	}
	// Rows are held first against what is there, and only those left against each
	// other, so that a bad row takes no good one with it.
	for _, amongRows := range []bool{false, true} {
		list.rejectConflicts(d.try(sn, list, edit, amongRows), d.who)
	}
}

// try returns a snapshot with the draft's claims, less those that the rows take
// from other templates, and with the rows' own if they are wanted.
func (d *draft) try(sn *catalog.Snapshot, list *rowList, edit RangeEdit, withRows bool) *catalog.Snapshot {
	trial := &draft{base: d.base, claims: map[store.Key]*store.ClaimChange{}}
	if withRows || edit.Move {
		trial.addRows(list, edit)
	}
	for _, c := range trial.claims {
		if !withRows {
			c.Put = nil
		}
	}
	for key, c := range d.claims {
		both := trial.claimsOf(key)
		both.Put, both.Remove = append(both.Put, c.Put...), append(both.Remove, c.Remove...)
	}
	return sn.WithClaims(trial.claimChanges())
}

func (d *draft) addRows(list *rowList, edit RangeEdit) {
	for name, keys := range list.templates {
		for _, key := range keys {
			c := d.claimsOf(key)
			c.Put = append(make([]store.Claim, 0, len(c.Put)+list.counts[name]), c.Put...)
		}
	}
	done := map[store.Key]ueid.Range{} // rows are in order, so a repeat follows its first
	for _, row := range list.rows {
		if list.bad[row] {
			continue
		}
		var registered bool
		for _, key := range list.templates[row.Template] {
			if done[key] == row.Range {
				continue
			}
			done[key] = row.Range
			claim := store.Claim{Range: row.Range, Source: store.Registered, Note: row.Note}
			old, had := d.base.Claims.Of(key).Get(claim)
			keepsNote := old.Note == row.Note || (row.Note == "" && !edit.clearNotes)
			if had && keepsNote {
				d.plan.Ranges.Unchanged++
				if !registered {
					d.plan.DistinctRanges.Unchanged++
				}
				registered = true
				continue
			}
			if edit.Move {
				movedNote := d.takeFromOthers(list, key, row.Range)
				if claim.Note == "" && !edit.clearNotes {
					claim.Note = movedNote
				}
			}
			c := d.claimsOf(key)
			c.Put = append(c.Put, claim)
		}
	}
}

// takeFromOthers removes a range from the domain's other templates that it is
// registered for. If a row gives it to one of those too, that stays a conflict.
// It returns the note that the range had there.
func (d *draft) takeFromOthers(list *rowList, key store.Key, r ueid.Range) (note string) {
	for _, hit := range d.base.Claims.Equal(key.Kind, r) {
		if hit.Source == store.Registered && hit.Template.Domain == key.Domain && !list.asksFor(hit.Template, r) {
			c := d.claimsOf(hit.Template)
			c.Remove = append(c.Remove, hit.Claim)
			taken, _ := d.base.Claims.Of(hit.Template).Get(hit.Claim)
			note = taken.Note
		}
	}
	return note
}
