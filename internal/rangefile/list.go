package rangefile

import (
	"slices"
	"time"

	"mcprov/internal/remedy"
	"mcprov/internal/xlsx"
)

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
	var sample record
	if len(start) > 0 {
		sample = start[0]
	}
	// A header whose name for the IMEI is unknown may still name the template.
	l := t.layoutOf(names, sample)
	l.line = 0
	if !l.hasRadios() {
		l.readAsList(column)
	}
	t.layout = l
	t.noteColumns(l, sample)
	if slices.ContainsFunc(start, func(rec record) bool { return rec.filled() > 1 }) {
		t.File.notice("No header names a column of radios. %s", l.describe())
	}
	if l.err != nil {
		return l.err
	}
	for _, rec := range start {
		if err := t.next(rec); err != nil {
			return err
		}
	}
	return nil
}

// listColumn finds the one column that holds radios.
func (t *table) listColumn(start []record) (int, error) {
	names, sample := likelyNames(start)
	l := t.layoutOf(names, sample)
	if l.hasRadios() {
		return l.firstRadioColumn(), nil
	}
	likeness := map[int]int{}
	alone, wide := absent, false
	for _, rec := range start {
		if isComment(rec) {
			continue
		}
		wide = wide || rec.filled() > 1
		for i, cell := range rec.cells {
			s := clean(cell)
			t.uncalculated = t.uncalculated || rec.storedCell(i).Kind == xlsx.Uncalculated
			switch {
			case l.role(i) == roleIgnored, l.role(i) == roleSIM, isTimestamp(s):
			case looksLikeIdentity(cell):
				likeness[i] += likenessOf(cell)
			case isTAC(s) && !t.workbook, longRun.MatchString(s): // on a cover sheet, eight digits are an order number
				alone = i
			}
		}
	}
	columns := likeliestColumns(likeness, l)
	switch {
	case len(columns) == 1:
		return columns[0], nil
	case len(columns) == 0 && alone != absent && !wide:
		return alone, nil
	}
	t.noteColumns(l, sample)
	if len(columns) == 0 {
		return 0, errNoRadios
	}
	var unknown []string
	for _, column := range columns {
		unknown = append(unknown, l.name(column))
	}
	if names.cells == nil {
		return 0, advised(remedy.MapColumn, "row %d: the columns %s hold what look like IMEIs, and no header says what they are, such as a first and a last IMEI", sample.line, quoted(unknown))
	}
	return 0, advised(remedy.MapColumn, "row %d: the columns %s hold what look like IMEIs, and their names are not known", names.line, quoted(unknown))
}

// likelyNames returns the row above the first that has an identity, if it may be a header, and that first row.
func likelyNames(start []record) (names, sample record) {
	for i, rec := range start {
		if !isComment(rec) && slices.ContainsFunc(rec.cells, looksLikeIdentity) {
			if i > 0 && (start[i-1].filled() > 1 || rec.filled() == 1) && !isComment(start[i-1]) {
				names = start[i-1]
			}
			return names, rec
		}
	}
	if len(start) > 1 {
		return start[0], start[1]
	}
	return names, sample
}

// likeliestColumns prefers the columns that surely hold radios to those of other
// long numbers, and those to a column that says it holds other radios.
func likeliestColumns(likeness map[int]int, l *layout) []int {
	var sure, possible, others []int
	for column, score := range likeness {
		switch {
		case l.role(column) == roleOthers:
			others = append(others, column)
		case score > 0:
			sure = append(sure, column)
		default:
			possible = append(possible, column)
		}
	}
	for _, columns := range [][]int{sure, possible, others} {
		if len(columns) > 0 {
			slices.Sort(columns)
			return columns
		}
	}
	return nil
}

// likenessOf speaks for or against a column. One IMSI in ten passes the Luhn check, and most IMEIs do.
func likenessOf(identity string) int {
	digits := digitsOf(clean(identity))
	if isSurelyRadio(identity) || (len(digits) >= 14 && isCommonTAC(digits)) {
		return 2
	}
	return -1
}

func isTimestamp(s string) bool {
	if len(s) != 14 || s[:2] != "20" {
		return false
	}
	_, err := time.Parse("20060102150405", s)
	return err == nil
}
