package rangefile

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"mcprov/internal/ueid"
)

// readRanges sets t.ranges to the claims of t.rec. One bad cell refuses the whole row.
func (t *table) readRanges() *RowError {
	l := t.layout
	for _, column := range l.devices {
		if !t.has(column) {
			continue
		}
		r, problem := t.device(column)
		if problem != nil {
			return problem
		}
		if !t.claimed(r) {
			t.ranges = append(t.ranges, r)
		}
	}
	if t.hasAny(l.imeis) {
		if problem := t.agree(t.imeiSpan()); problem != nil {
			return problem
		}
	}
	if l.tac != absent && (t.hasAny(l.serials) || len(t.ranges) == 0 && !t.has(l.ranges) && t.has(l.tac)) {
		if problem := t.agree(t.serialSpan()); problem != nil {
			return problem
		}
	}
	// Beside an IMEI, "Range" may be a product range or a band.
	if len(t.ranges) == 0 && t.has(l.ranges) {
		if problem := t.agree(t.anyRange(l.ranges)); problem != nil {
			return problem
		}
	}
	if len(t.ranges) == 0 {
		uses := l.uses()
		i := slices.IndexFunc(uses, func(u use) bool { return u.column != l.template && u.column != l.note })
		return t.refuse(uses[i].column, codeMissing, "the row (%q) names no radio; fill it in or remove it", excerpt(t.rec.text()))
	}
	return t.checkSurplus()
}

// checkSurplus looks at the cells that no header covers.
func (t *table) checkSurplus() *RowError {
	l := t.layout
	for i, cell := range t.rec.cells {
		named := i < len(l.names) && l.names[i] != ""
		switch {
		case named || i == l.ranges || trim(cell) == "":
		case looksLikeIdentity(cell):
			return t.refuse(i, codeMisplaced, "%q looks like a radio, but its column has no header; name the column, or give the radio its own row", t.value(i))
		case l.line != 0 && !t.workbook && i >= len(l.names) && len(l.names) > 1:
			return t.refuse(i, codeMisplaced, "the row has more cells than the header, so they may have shifted; put quotation marks around text that holds the separator")
		}
	}
	return nil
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
	s, exact := expand(clean(t.rec.cell(column)), t.workbook)
	switch {
	case !exact:
		return "", t.refuse(column, codeDigitsLost, "%q is in scientific notation: a spreadsheet rounded it and digits are lost; %s", t.value(column), getOriginal)
	case s[0] == '#' && cellError.MatchString(s):
		return "", t.refuse(column, codeInvalid, "%q is a spreadsheet's error, not a value; mend the formula or widen the column, and save again", t.value(column))
	}
	return s, nil
}

// anyRange reads a cell in any spelling of ueid.ParseRange.
func (t *table) anyRange(column int) (ueid.Range, *RowError) {
	s, problem := t.number(column)
	if problem != nil {
		return ueid.Range{}, problem
	}
	t.doubt(column, s)
	// The start of a range is often round, and its end would be rounded too.
	if looksRounded(s) && column != t.layout.imeis.low {
		return ueid.Range{}, t.refuse(column, codeDigitsLost, "%q ends in so many zeros that a spreadsheet has probably rounded it; %s, or if it is right, write it as %s-%s", t.value(column), getOriginal, s[:8], s[8:14])
	}
	r, err := ueid.ParseRange(s, !t.NoCheckDigit)
	switch {
	case errors.Is(err, ueid.ErrCheckDigit):
		return r, t.refuse(column, codeCheckDigit, "%v", err)
	case err != nil && isDigits(s) && len(s) == 13:
		return r, t.refuse(column, codeLeadingZero, "%q has 13 digits where an IMEI has 15, so leading zeros may be lost; type it in full, as text", s)
	case err != nil && countDigits(s) >= 28 && !strings.ContainsAny(strings.ToLower(s), ".abcdef"):
		return r, t.refuse(column, codeAmbiguous, "%q seems to be several IMEIs; give each its own row, or write a range as FIRST..LAST", t.value(column))
	case err != nil && strings.Contains(s, ".."):
		return r, t.refuse(column, codeBadRange, "%v", err)
	case err != nil:
		return r, t.refuse(column, codeInvalid, "%v", err)
	case r.Level() == ueid.LevelTAC && (date.MatchString(s) || shortSpan.MatchString(s)):
		return r, t.refuse(column, codeAmbiguous, "%q looks like a date or a span of serial numbers; write a span as TAC-LOW..HIGH, or if it is a TAC, write its 8 digits alone", s)
	}
	return r, nil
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

// ends picks the columns that give this row's first and last value.
func (t *table) ends(s span) (low, high int) {
	switch {
	case s.one != absent && !t.has(s.low) && !t.has(s.high):
		return s.one, s.one
	case s.low == absent:
		return s.one, s.high
	}
	return s.low, s.high
}

func (t *table) imeiSpan() (ueid.Range, *RowError) {
	low, high := t.ends(t.layout.imeis)
	first, problem := t.device(low)
	if problem != nil || low == high {
		return first, problem
	}
	last, problem := t.device(high)
	if problem != nil {
		return last, problem
	}
	if first.Size() > 1 || last.Size() > 1 {
		return last, t.refuse(absent, codeBadRange, "an end of the range is itself a range; give one IMEI for each end")
	}
	return t.between(high, first.Device(), last.Device())
}

func (t *table) between(column int, first, last ueid.Device) (ueid.Range, *RowError) {
	r, err := ueid.Between(first, last)
	if err != nil {
		return r, t.refuse(column, codeBadRange, "%v", err)
	}
	return r, nil
}

func (t *table) serialSpan() (ueid.Range, *RowError) {
	l := t.layout
	tac, problem := t.code(l.tac, "TAC", 5, 8)
	if problem != nil {
		return ueid.Range{}, problem
	}
	// Before 2003 a TAC had six digits, and people still cut IMEIs there.
	if tac/10_000 == 35 && len(clean(t.rec.cell(l.tac))) == 6 {
		return ueid.Range{}, t.refuse(l.tac, codeAmbiguous, "%q is the start of a TAC, or one that lost two leading zeros; give all 8 digits", t.value(l.tac))
	}
	low, high := t.ends(l.serials)
	if low == absent {
		return t.wholeTAC(tac)
	}
	var ends [2]ueid.Device
	for i, column := range [2]int{low, high} {
		snr, problem := t.code(column, "serial number (SNR)", 1, 6)
		if problem != nil {
			return ueid.Range{}, problem
		}
		ends[i] = ueid.IMEI(tac, snr)
	}
	r, problem := t.between(high, ends[0], ends[1])
	if problem == nil && low != l.serials.one && t.has(l.serials.one) && roleOf(l.names[l.serials.one]) == roleSNR {
		return r, t.refuse(l.serials.one, codeAmbiguous, "the row has both an SNR and a low and high SNR; clear one or the other")
	}
	return r, problem
}

// wholeTAC reads a row of a file that has no serial-number column. A number in
// a column of unknown name may be the serial number all the same.
func (t *table) wholeTAC(tac uint32) (ueid.Range, *RowError) {
	for i, cell := range t.rec.cells {
		s := clean(cell)
		if l := t.layout; i != l.tac && i != l.template && i != l.note && (2*countDigits(s) > len(s) && !date.MatchString(s)) {
			return ueid.Range{}, t.refuse(i, codeAmbiguous, "%q may be a serial number of TAC %08d; name its column SNR, or for the whole TAC name the TAC's column Range", t.value(i), tac)
		}
	}
	return ueid.WholeTAC(tac), nil
}

// code reads a TAC or an SNR, whose fixed width shows how many zeros were lost.
func (t *table) code(column int, what string, least, width int) (uint32, *RowError) {
	s, problem := t.number(column)
	if problem != nil {
		return 0, problem
	}
	if !isDigits(s) && countDigits(s) == width && s[0] != '-' && !date.MatchString(s) {
		s = strings.ReplaceAll(strings.ReplaceAll(s, " ", ""), "-", "")
	}
	n, err := strconv.ParseUint(s, 10, 32)
	// A workbook stores no thousands separator, so there 1.234 is a fraction.
	_, fraction, _ := strings.Cut(t.rec.cell(column), ".")
	if err != nil || t.workbook && isDigits(fraction) && len(fraction) == 3 || len(s) < least || len(s) > width {
		return 0, t.refuse(column, codeInvalid, "%q is not a %s, which is %d digits of the IMEI", t.value(column), what, width)
	}
	if len(s) < width {
		t.padded.add(t.rec.line)
	}
	return uint32(n), nil
}
