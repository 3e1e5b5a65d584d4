package rangefile

import (
	"strconv"
	"strings"

	"mcprov/internal/remedy"
	"mcprov/internal/ueid"
)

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
	if problem == nil && low != l.serials.one && t.has(l.serials.one) && l.roles[l.serials.one] == roleSNR {
		return r, t.refuse(l.serials.one, codeAmbiguous, "the row has both an SNR and a low and high SNR; clear one or the other")
	}
	return r, problem
}

// wholeTAC reads a row of a file that has no serial-number column. A number in
// a column of unknown name may be the serial number all the same.
func (t *table) wholeTAC(tac uint32) (ueid.Range, *RowError) {
	l := t.layout
	for i, cell := range t.rec.cells {
		s := clean(cell)
		isKnown := i == l.tac || i == l.template || i == l.note || l.role(i) == roleIgnored || l.role(i) == roleModel
		// XP9900 is a model, and SN323751 is not.
		isNumber := 2*countDigits(s) > len(s) && (countDigits(s) > 4 || len(wordsOf(s)) == 0) && !date.MatchString(s)
		if !isKnown && isNumber {
			return ueid.Range{}, t.refuse(i, codeAmbiguous, "%q may be a serial number of TAC %08d, so the row is not read as the whole TAC", t.value(i), tac).with(remedy.MapColumn)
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
	if stored := t.rec.storedCell(column).Stored; len(s) > width && stored == strings.TrimLeft(s, "0") {
		s = stored // its format is too wide
	}
	if !isDigits(s) && date.MatchString(s) {
		return 0, t.refuse(column, codeAmbiguous, "%q is a date, not a %s", t.value(column), what).with(remedy.MapColumn)
	}
	if !isDigits(s) && countDigits(s) == width && s[0] != '-' && !shortSpan.MatchString(s) {
		s = strings.ReplaceAll(strings.ReplaceAll(s, " ", ""), "-", "")
	}
	n, err := strconv.ParseUint(s, 10, 32)
	// A workbook stores no thousands separator, so there 1.234 is a fraction.
	_, fraction, _ := strings.Cut(t.rec.cell(column), ".")
	if err != nil || (t.workbook && isDigits(fraction) && len(fraction) == 3) || len(s) < least || len(s) > width {
		return 0, t.refuse(column, codeInvalid, "%q is not a %s, which is %d digits of the IMEI", t.value(column), what, width)
	}
	if len(s) < width {
		t.padded.add(t.rec.line)
	}
	return uint32(n), nil
}
