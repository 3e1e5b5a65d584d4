package rangefile

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"mcprov/internal/ueid"
	"mcprov/internal/xlsx"
)

// doubts holds the cells that are valid alone, and can be judged only once the
// rest of their column is known.
type doubts struct {
	columns map[int]*lengths
	cells   []doubt
}

type doubt struct {
	line   int
	digits string
	column *lengths
}

// lengths counts the values of a column by their digits.
type lengths struct {
	name    string
	digits  [17]int
	urns    bool
	bodies  bodies
	shifted int // of the 14-digit values, those that a leading 0 makes an IMEI

	// A spreadsheet keeps 15 digits of a number. It rounds an IMEISV that ends in
	// 95 to 99 up to the next radio's, which then ends in 00.
	endIn00 tally
	endIn0  int
	numeric bool
}

func (t *table) doubt(column int, s string) {
	n := countDigits(s)
	if n > 16 || n < 8 || strings.Contains(s, "..") {
		return
	}
	// The two ends of a range vouch for each other.
	key := column
	if column == t.layout.imeis.high {
		key = max(t.layout.imeis.low, t.layout.imeis.one)
	}
	c := t.doubts.columns[key]
	if c == nil {
		c = &lengths{name: t.layout.name(key)}
		t.doubts.columns[key] = c
	}
	if n != len(s) && strings.Contains(strings.ToLower(s), "urn:") {
		c.urns = true
		return
	}
	c.digits[n]++
	if n == 15 && n == len(s) {
		c.bodies[bodyOf(s)].add(t.rec.line)
	}
	switch {
	case n == 8 && t.layout.line == 0 && isTAC(s):
		s = digitsOf(s)
	case n != len(s): // a value with dashes was never a number, so it kept its zeros
		return
	case n == 16:
		c.noteEnding(t.rec.line, s, t.rec.storedCell(column).Kind == xlsx.Number)
		// An IMEI with one more digit after it is the same radio.
		if t.layout.traits[column].versions || (passesLuhn(s[:15]) && isCommonTAC(s)) {
			return
		}
	case n == 14 && passesLuhn("0"+s) && (s[0] == '0' || !isCommonTAC(s)):
		c.shifted++
	case n == 14 && !isCommonTAC(s):
	case n == 15 && s[0] == '1': // TACs that begin with 01 are common
	default:
		return
	}
	t.doubts.cells = append(t.doubts.cells, doubt{t.rec.line, strings.Clone(s), c})
}

func (c *lengths) noteEnding(line int, s string, numeric bool) {
	if s[15] == '0' {
		c.endIn0++
	}
	if s[14:] == "00" {
		c.endIn00.add(line)
		c.numeric = c.numeric || numeric
	}
}

// mayBeRounded reports whether the IMEISVs that end in 00 have been numbers in a spreadsheet.
func (c *lengths) mayBeRounded() bool {
	return c.numeric || (c.endIn0 == c.digits[16] && c.endIn0 > c.endIn00.rows)
}

func passesLuhn(imei string) bool {
	tac, snr := uint32(0), uint32(0)
	for _, digit := range imei[:8] {
		tac = tac*10 + uint32(digit-'0')
	}
	for _, digit := range imei[8:14] {
		snr = snr*10 + uint32(digit-'0')
	}
	return ueid.IMEI(tac, snr).CheckDigit() == imei[14]-'0'
}

// verdict returns no code if the value stands.
func (d doubt) verdict() (code, message string) {
	s, c := d.digits, d.column
	switch len(s) {
	case 8:
		if c.urns || slices.Max(c.digits[9:]) > 0 {
			return codeAmbiguous, notATAC(s)
		}
	case 14:
		// By chance one value in ten is shifted. All of them are if all lost a zero.
		allShifted := c.shifted == c.digits[14] && (c.shifted >= 3 || s[0] == '1')
		if passesLuhn("0"+s) && (c.digits[15] > 0 || allShifted) {
			return codeLeadingZero, fmt.Sprintf("%q has 14 digits, and is a valid IMEI with a leading 0, which a spreadsheet may have dropped; write 0%s as text, or %s-%s if only the check digit is left off", s, s, s[:8], s[8:])
		}
		if c.isStranger(s) {
			return codeAmbiguous, strangerMessage(s)
		}
	case 15:
		if c.digits[16] > 0 {
			return codeLeadingZero, fmt.Sprintf("%q has 15 digits among values of 16, so it may be an IMEISV that lost a leading 0; write 0%s as text, or %s-%s-%s if it is an IMEI", s, s, s[:8], s[8:14], s[14:])
		}
	case 16:
		shorter := c.digits[14] + c.digits[15]
		if !isCommonTAC(s) && isCommonTAC(s[1:]) && passesLuhn(s[1:]) {
			return codeAmbiguous, fmt.Sprintf("%q seems to be a row's number joined to the IMEI %s; give the IMEI alone, or if it is an IMEISV, write %s-%s-%s", s, s[1:], s[:8], s[8:14], s[14:])
		}
		if shorter >= 10*c.digits[16] || (shorter > 0 && !isCommonTAC(s)) {
			return codeAmbiguous, fmt.Sprintf("%q has 16 digits and so no check digit, among shorter IMEIs: it may be a sum or a slip; correct it, or if it is an IMEISV, write %s-%s-%s", s, s[:8], s[8:14], s[14:])
		}
	}
	return "", ""
}

// settleDoubts moves the rows that their column speaks against from Rows to Invalid.
func (t *table) settleDoubts() {
	refused := map[int]bool{}
	var tacs, versions, unchecked tally
	for _, d := range t.doubts.cells {
		code, message := d.verdict()
		switch {
		case code != "" && !refused[d.line]:
			refused[d.line] = true
			t.Invalid = append(t.Invalid, RowError{Line: d.line, Column: d.column.name, Value: d.digits, Code: code, Message: message})
		case len(d.digits) == 8:
			tacs.add(d.line)
		case len(d.digits) == 14 && d.column.digits[15] == 0 && t.layout.line == 0 && !isCommonTAC(d.digits):
			unchecked.add(d.line)
		case len(d.digits) == 16:
			versions.add(d.line)
		}
		if len(t.Invalid) > maxInvalid {
			return
		}
	}
	t.notice(tacs, "The 8 digits in %s were read as a whole TAC, a million radios each.")
	t.notice(versions, "The 16 digits in %s were read as an IMEISV, which has no check digit.")
	t.notice(unchecked, "Warning: the 14 digits in %s have no check digit, no header, and do not begin as IMEIs usually do, so they may be other numbers.")
	for _, column := range slices.Sorted(maps.Keys(t.doubts.columns)) {
		c := t.doubts.columns[column]
		t.notice(c.oddOnes(), "Warning: the 15 digits in %s passed the check, but do not begin as the other IMEIs do. One IMSI in ten passes it too.")
		if c.mayBeRounded() {
			t.notice(c.endIn00, "Warning: the IMEISV in %s was a number in a spreadsheet, which keeps only 15 digits. If its software version was 95 to 99, it was rounded up to the next radio; compare it with the label, or get the column as text.")
		}
	}
	if len(refused) > 0 {
		t.Rows = slices.DeleteFunc(t.Rows, func(row Row) bool { return refused[row.Line] })
		t.Entries = slices.DeleteFunc(t.Entries, func(e Entry) bool { return refused[e.Line] })
		slices.SortStableFunc(t.Invalid, func(a, b RowError) int { return a.Line - b.Line })
	}
}
