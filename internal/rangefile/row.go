package rangefile

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"mcprov/internal/remedy"
	"mcprov/internal/ueid"
	"mcprov/internal/xlsx"
)

// readRanges sets t.ranges to the claims of t.rec. One bad cell refuses the whole row.
func (t *table) readRanges() *RowError {
	l := t.layout
	for _, column := range l.devices {
		if !t.has(column) {
			continue
		}
		if problem := t.readDevices(column); problem != nil {
			return problem
		}
	}
	if t.hasAny(l.imeis) {
		if problem := t.agree(t.imeiSpan()); problem != nil {
			return problem
		}
	}
	if l.tac != absent && (t.hasAny(l.serials) || (len(t.ranges) == 0 && !t.has(l.ranges) && t.has(l.tac))) {
		if problem := t.agree(t.serialSpan()); problem != nil {
			return problem
		}
	}
	// Beside an IMEI, "Range" may be a product range or a band.
	t.readRangeColumn = len(t.ranges) == 0 && t.has(l.ranges)
	if t.readRangeColumn {
		if problem := t.agree(t.anyRange(l.ranges)); problem != nil {
			return problem
		}
	}
	if len(t.ranges) == 0 {
		return t.refuse(l.firstRadioColumn(), codeMissing, "the row (%q) names no radio; fill it in or remove it", excerpt(t.rec.text()))
	}
	if problem := t.unreadable(l.template); problem != nil {
		return problem
	}
	if t.rec.storedCell(l.note).Kind == xlsx.Uncalculated {
		return t.unreadable(l.note)
	}
	return cmp.Or(t.checkSurplus(), t.checkKeptCells())
}

// readDevices reads a cell of an IMEI or instance-ID column. It may hold two if the column's name has two.
func (t *table) readDevices(column int) *RowError {
	cell := t.rec.cells[column]
	values := []string{cell}
	if t.layout.traits[column].pairs && countDigits(cell) >= 28 {
		values = strings.FieldsFunc(cell, func(r rune) bool { return strings.ContainsRune("/,;\n", r) })
		defer func() { t.rec.cells[column] = cell }()
	}
	for _, t.rec.cells[column] = range values {
		r, problem := t.device(column)
		if problem != nil {
			return problem
		}
		if !t.claimed(r) {
			t.ranges = append(t.ranges, r)
		}
	}
	return nil
}

// checkSurplus looks at the cells that no header covers, and for rows inside a cell.
func (t *table) checkSurplus() *RowError {
	l := t.layout
	for i, cell := range t.rec.cells {
		switch {
		case !t.workbook && !l.export && l.role(i) != roleIgnored && swallowedRadio(cell) != "":
			return t.refuse(i, codeMisplaced, "a quoted cell runs over several lines and holds the radio %s, so it has probably swallowed rows; check its quotation marks", excerpt(swallowedRadio(cell)))
		case l.isNamed(i) || l.line == 0 || l.isRead(i) || trim(cell) == "":
		case isSurelyRadio(cell):
			return t.refuse(i, codeMisplaced, "%q looks like a radio, but its column has no header", t.value(i)).with(remedy.MapColumn)
		case !t.workbook && i >= len(l.names) && len(l.names) > 1:
			return t.refuse(i, codeMisplaced, "the row has more cells than the header, so they may have shifted; put quotation marks around text that holds the separator")
		}
	}
	return nil
}

func (e *RowError) with(r remedy.Remedy) *RowError {
	e.Remedy = r
	return e
}

const recalculate = "open the workbook in a spreadsheet and save it again"

// unreadable refuses a cell that has no value to show.
func (t *table) unreadable(column int) *RowError {
	if fault := t.rec.fault(column); fault != "" {
		return t.refuse(column, codeInvalid, "%q %s", t.value(column), fault)
	}
	return nil
}

// fault says why a cell has no value to read, in words that follow its text, or is "".
func (rec record) fault(column int) string {
	kind, s := rec.storedCell(column).Kind, trim(rec.cell(column))
	switch {
	case kind == xlsx.Uncalculated:
		return "is a formula with no stored result; " + recalculate
	case kind == xlsx.Error, s != "" && (s[0] == '#' || s[0] == 'E') && cellError.MatchString(s):
		return "is a spreadsheet's error, not a value; mend the formula or widen the column, and save again"
	}
	return ""
}

func (t *table) has(column int) bool {
	s := clean(t.rec.cell(column))
	return s != "" && (len(s) > 9 || isDigits(s) || !placeholder.MatchString(s))
}

func (t *table) hasAny(s span) bool { return t.has(s.one) || t.has(s.low) || t.has(s.high) }

func (t *table) claimed(r ueid.Range) bool {
	return slices.ContainsFunc(t.ranges, func(o ueid.Range) bool { return o.Covers(r) && r.Covers(o) })
}

// agree adds r, unless other columns of the row name different IMEIs.
func (t *table) agree(r ueid.Range, problem *RowError) *RowError {
	if problem != nil || t.claimed(r) {
		return problem
	}
	if i := slices.IndexFunc(t.ranges, ueid.Range.IsIMEI); i >= 0 {
		return t.refuse(absent, codeAmbiguous, "the row names both %s and %s; correct or clear one of them", t.ranges[i], r)
	}
	t.ranges = append(t.ranges, r)
	return nil
}

func (t *table) value(column int) string { return excerpt(trim(t.rec.cell(column))) }

func (t *table) refuse(column int, code, format string, args ...any) *RowError {
	problem := &RowError{Line: t.rec.line, Value: t.value(column), Code: code, Message: fmt.Sprintf(format, args...)}
	if column != absent {
		problem.Column = t.layout.name(column)
	}
	return problem
}

const getOriginal = "get the supplier's original file, and open it with this column as text"

// number returns a cell as the digits or the text that it stands for.
func (t *table) number(column int) (string, *RowError) {
	if !t.has(column) {
		return "", t.refuse(column, codeMissing, "%s is empty; fill it in (a whole TAC is the serial numbers 000000 to 999999)", t.layout.title(column))
	}
	if problem := t.unreadable(column); problem != nil {
		return "", problem
	}
	s, exact := expand(clean(t.rec.cell(column)), t.workbook)
	switch {
	case !exact:
		return "", t.refuse(column, codeDigitsLost, "%q is in scientific notation: a spreadsheet rounded it and digits are lost; %s", t.value(column), getOriginal)
	case t.rec.storedCell(column).Kind == xlsx.Date:
		return "", t.refuse(column, codeAmbiguous, "%q is a date, which names no radio", t.value(column)).with(remedy.MapColumn)
	}
	return s, nil
}

// device reads a cell of an IMEI or instance-ID column, where 8 digits are no TAC.
func (t *table) device(column int) (ueid.Range, *RowError) {
	r, problem := t.anyRange(column)
	if problem == nil && r.Level() == ueid.LevelTAC && !strings.Contains(t.rec.cell(column), "..") {
		return r, t.refuse(column, codeAmbiguous, "%s", notATAC(fmt.Sprintf("%08d", r.TAC())))
	}
	return r, problem
}

func notATAC(digits string) string {
	return fmt.Sprintf("%q has 8 digits where an IMEI has 15; give the whole IMEI, or for every radio of this TAC write %s-000000..999999", digits, digits)
}
