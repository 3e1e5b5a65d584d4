package provision

import (
	"fmt"
	"slices"
	"strings"

	"mcprov/internal/auth"
	"mcprov/internal/catalog"
	"mcprov/internal/mcs"
	"mcprov/internal/rangefile"
	"mcprov/internal/remedy"
	"mcprov/internal/store"
	"mcprov/internal/ueid"
)

const maxNoteLength = 1000

// rowList is the rows of an edit, with their templates looked up.
type rowList struct {
	rows      []rangefile.Row // in order of range
	templates map[string][]store.Key
	counts    map[string]int         // of the rows that give each name
	bad       map[rangefile.Row]bool // not by line, which repeats on each sheet of a workbook
	invalid   []rangefile.RowError
}

func (l *rowList) reject(row rangefile.Row, why *Error) {
	l.rejectCell(row, "", why)
}

func (l *rowList) rejectCell(row rangefile.Row, column string, why *Error) {
	if !l.bad[row] {
		l.bad[row] = true
		l.invalid = append(l.invalid, rangefile.RowError{Line: row.Line, Column: column, Code: string(why.Code), Message: why.Message, Remedy: why.Remedy})
	}
}

// blameColumn says which column was read as the template, where its name leaves that in doubt.
func blameColumn(column rangefile.Column, err error) error {
	if err == nil || !column.Guessed {
		return err
	}
	why := AsError(err)
	return Refuse(why.Code, "the column %q was read as the template, and %s", column.Name, why.Message).with(remedy.MapColumn)
}

// readRows looks up each row's templates among those of a snapshot.
func (d *draft) readRows(sn *catalog.Snapshot, edit RangeEdit) (*rowList, error) {
	list := &rowList{rows: edit.File.Rows, templates: map[string][]store.Key{}, counts: map[string]int{}, bad: map[rangefile.Row]bool{}, invalid: slices.Clone(edit.File.Invalid)}
	sortRows(list.rows)
	find := func(name string) ([]store.Key, error) {
		ref, err := ParseRef(name, edit.Domain, sn.Domains...)
		if err != nil {
			return nil, err
		}
		if ref.Kind != 0 && !ref.Kind.IsTemplate() {
			return nil, Refuse(CodeInvalidName, "%q is no template; only %s have ranges", name, mcs.Names(mcs.UEKinds))
		}
		return findKeys(sn, d.who, ref)
	}
	failures := map[string]error{}
	var err error
	if edit.Template != "" {
		list.templates[""], err = find(edit.Template)
	} else if len(list.rows) > 0 && !slices.ContainsFunc(list.rows, func(r rangefile.Row) bool { return r.Template != "" }) {
		err = Refuse(CodeInvalidRequest, "nothing says which template these ranges are for, and there is no column named template").with(remedy.ChooseTemplate)
	} else {
		failures[""] = Refuse(CodeInvalidName, "the row's template column is empty").with(remedy.ChooseTemplate)
	}
	if err != nil {
		return nil, err
	}
	column := edit.File.TemplateColumn()
	for _, row := range list.rows {
		list.counts[row.Template]++
		if list.templates[row.Template] == nil && failures[row.Template] == nil {
			keys, err := find(row.Template)
			list.templates[row.Template], failures[row.Template] = keys, blameColumn(column, err)
		}
		if list.templates[row.Template] == nil {
			list.rejectCell(row, column.Name, AsError(failures[row.Template]))
		} else if len(row.Note) > maxNoteLength || strings.ContainsRune(row.Note, 0) {
			list.reject(row, Refuse("invalid-note", "the note must be text of at most %d bytes; shorten it", maxNoteLength))
		}
	}
	d.plan.Notices = append(d.plan.Notices, understood(edit.File)...)
	if edit.Template != "" && len(list.templates) > 1 {
		d.plan.Notices = append(d.plan.Notices, fmt.Sprintf("rows that name a template go to that one; only the others go to %s", edit.Template))
	}
	return list, nil
}

// rejectConflicts rejects the rows that cannot stand in a snapshot that holds them all.
func (l *rowList) rejectConflicts(sn *catalog.Snapshot, who auth.Principal) {
	for _, row := range l.rows {
		for _, key := range l.templates[row.Template] {
			if other, clash := sn.Claims.Conflict(key, row.Range); clash {
				l.reject(row, Refuse(CodeClaimConflict, "%s", conflictMessage(sn, who, key, row.Range, other)))
			}
		}
	}
}

// settle refuses an edit that has bad rows, or lists them in the plan as skipped.
func (d *draft) settle(list *rowList, edit RangeEdit) error {
	if len(list.invalid) == 0 {
		return nil
	}
	slices.SortStableFunc(list.invalid, func(a, b rangefile.RowError) int { return a.Line - b.Line })
	listed := list.invalid[:min(len(list.invalid), MaxListedRows)]
	// To skip every row of a file that names no radio would answer "No change".
	namesNoRadio := edit.File.RowCount > 0 && len(list.rows) == 0
	if edit.SkipInvalid && !namesNoRadio {
		d.plan.Ranges.Skipped, d.plan.Skipped = len(list.invalid), listed
		return nil
	}
	err := Refuse(CodeInvalidRanges, "row %d: %s", listed[0].Line, listed[0].Message).with(listed[0].Remedy)
	if len(list.invalid) > 1 {
		err.Message += " (and " + Count(len(list.invalid)-1, "more row") + ")"
	}
	if !slices.ContainsFunc(list.invalid, func(e rangefile.RowError) bool { return e.Code != string(CodeClaimConflict) }) {
		err.Code = CodeClaimConflict
	}
	err.Rows = listed
	return err
}

// asksFor reports whether some row gives a range to a template.
func (l *rowList) asksFor(key store.Key, r ueid.Range) bool {
	i, _ := slices.BinarySearchFunc(l.rows, r, func(row rangefile.Row, r ueid.Range) int { return row.Range.Compare(r) })
	for ; i < len(l.rows) && l.rows[i].Range == r; i++ {
		if slices.Contains(l.templates[l.rows[i].Template], key) {
			return true
		}
	}
	return false
}
