package rangefile

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
)

var (
	totalWord = regexp.MustCompile(`(?i)^(?:\d{1,7} (?:in )?total$|(?:grand |sub-?|sous-)?totals?|sum|count|(?:zwischen|gesamt)?summe|gesamt(?:zahl|anzahl|ergebnis)?|insgesamt|anzahl|somme)(?:$|[ :])`)
	cellError = regexp.MustCompile(`^#[A-Z/0]+[!?]?$|^#{5,}$`)
	longRun   = regexp.MustCompile(`\d(?:[ -]?\d){12}|(?i:urn|uuid):`)
	twoWords  = regexp.MustCompile(`^\PN*\pL{3}.* \S|\pL:$`)
)

// isComment reports whether a row begins with a # that is neither a row's
// number, as in "#12", nor a spreadsheet's error, as in "#N/A".
func isComment(rec record) bool {
	first := trim(rec.cells[0])
	if !strings.HasPrefix(first, "#") || cellError.MatchString(first) {
		return false
	}
	return rec.filled() == 1 || looksLikeIdentity(first[1:]) ||
		len(first) > 8 && first[1] == ' ' && !slices.ContainsFunc(rec.cells[1:], looksLikeIdentity)
}

func isTotal(rec record) bool {
	return !slices.ContainsFunc(rec.cells, longRun.MatchString) && !slices.ContainsFunc(rec.cells, looksLikeIdentity) &&
		totalWord.MatchString(rec.text())
}

// holdsRows reports whether a cell may be rows that two stray quotes enclosed.
func holdsRows(cell string) bool {
	_, rest, _ := strings.Cut(cell, "\n")
	return rest != "" && longRun.MatchString(rest)
}

// passTitles takes the rows above a header.
func (t *table) passTitles(above []record) {
	for _, rec := range above {
		i := slices.IndexFunc(rec.cells, looksLikeIdentity)
		if i < 0 || isComment(rec) {
			t.pass(rec)
			continue
		}
		value := excerpt(trim(rec.cells[i]))
		t.Invalid = append(t.Invalid, RowError{Line: rec.line, Value: value, Code: codeMisplaced,
			Message: fmt.Sprintf("%q looks like a radio but stands above the header; move the row below the header, or remove it", value)})
	}
}

// isTitle reports whether a row at the top of a file with no known header is
// words for a reader, and cannot be a radio whose identity is damaged or missing.
func isTitle(rec record, column int) bool {
	text := rec.text()
	switch {
	case isComment(rec):
		return true
	case longRun.MatchString(text), slices.ContainsFunc(rec.cells, looksLikeIdentity):
		return false
	case rec.filled() == 1:
		return twoWords.MatchString(text)
	}
	return countDigits(text) == 0 && rec.cell(column) != "" && !placeholder.MatchString(clean(rec.cell(column)))
}

// startList lays out a file with no known header from its first rows, and reads them.
func (t *table) startList(start []record) error {
	column, err := t.listColumn(start)
	if err != nil {
		return err
	}
	var names record
	for len(start) > 0 && isTitle(start[0], column) {
		t.pass(start[0])
		if start[0].filled() > 1 && !isComment(start[0]) {
			names = start[0]
		}
		start = start[1:]
	}
	// A header whose name for the IMEI is unknown may still name the template.
	l := layoutOf(names)
	l.line, l.ranges = 0, column
	if l.template == column {
		l.template = absent
	}
	if l.note == column {
		l.note = absent
	}
	l.findIgnored()
	t.layout = l
	if slices.ContainsFunc(start, func(rec record) bool { return rec.filled() > 1 }) {
		t.Notices = append(t.Notices, "No header names a column of radios, so it was told by its values. "+l.describe()+" Templates and notes need a header.")
	}
	for _, rec := range start {
		if err := t.add(rec); err != nil {
			return err
		}
	}
	return nil
}

// listColumn finds the one column that holds radios.
func (t *table) listColumn(start []record) (int, error) {
	column, alone, wide := absent, absent, false
	for _, rec := range start {
		if isComment(rec) {
			continue
		}
		wide = wide || rec.filled() > 1
		for i, cell := range rec.cells {
			if !looksLikeIdentity(cell) {
				// On a cover sheet, eight digits are an order number.
				if s := clean(cell); isTAC(s) && !t.workbook || longRun.MatchString(s) {
					alone = i
				}
				continue
			}
			if column != absent && column != i {
				return 0, fmt.Errorf("row %d: more than one column holds what look like IMEIs, and no header says what they are; add one, such as First IMEI and Last IMEI, or IMEI 1 and IMEI 2", rec.line)
			}
			column = i
		}
	}
	switch {
	case column != absent:
		return column, nil
	case alone != absent && !wide:
		return alone, nil
	}
	return 0, errNoRadios
}
