package rangefile

import (
	"errors"
	"strings"

	"mcprov/internal/remedy"
	"mcprov/internal/ueid"
)

const filledDown = "adding 1 to an IMEI counts in its check digit, not in its serial number; give the first and last IMEI as a range"

// anyRange reads a cell in any spelling of ueid.ParseRange or of respell.
func (t *table) anyRange(column int) (ueid.Range, *RowError) {
	s, problem := t.number(column)
	if problem != nil {
		return ueid.Range{}, problem
	}
	traits := t.layout.traits[column]
	r, err := ueid.ParseRange(s, !t.NoCheckDigit)
	if err != nil {
		s = respell(s, traits.ranges)
		r, err = ueid.ParseRange(s, !t.NoCheckDigit)
	}
	t.doubt(column, s)
	isFilledDown := t.followIMEI(s)
	switch {
	// The start of a range is often round, and its end would be rounded too.
	case looksRounded(s) && column != t.layout.imeis.low:
		return r, t.refuse(column, codeDigitsLost, "%q ends in so many zeros that a spreadsheet has probably rounded it; %s, or if it is right, write it as %s-%s", t.value(column), getOriginal, s[:8], s[8:14])
	case err != nil && isFilledDown:
		return r, t.refuse(column, codeCheckDigit, "%q differs from the IMEI before it only in its check digit, which is wrong: %s", s, filledDown)
	case !traits.versions && (err == nil || errors.Is(err, ueid.ErrCheckDigit)) && endsInShortRange(s, traits.ranges):
		return r, t.refuse(column, codeAmbiguous, "%q may be a range with a short end, or one radio; write a range as FIRST..LAST, or one radio as its digits alone", t.value(column))
	case err != nil:
		return r, t.explain(column, s, err)
	case r.Level() == ueid.LevelTAC && (date.MatchString(s) || shortSpan.MatchString(s)):
		return r, t.refuse(column, codeAmbiguous, "%q looks like a date or a span of serial numbers; write a span as TAC-LOW..HIGH, or if it is a TAC, write its 8 digits alone", s)
	case (len(s) == 14 || len(s) == 16) && isDigits(s) && (len(s) == 16 || !isCommonTAC(s)) && saysTotal(t.rec):
		return r, t.refuse(column, codeAmbiguous, "%q has no check digit and stands in a row of totals; remove the row, or if it is a radio, give its 15-digit IMEI", s)
	}
	return r, nil
}

// followIMEI reports whether s is the IMEI before it with another check digit.
func (t *table) followIMEI(s string) bool {
	if len(s) != 15 || !isDigits(s) {
		return false
	}
	isFilledDown := t.lastIMEI != "" && s != t.lastIMEI && s[:14] == t.lastIMEI[:14]
	t.lastIMEI = s
	if t.NoCheckDigit && !passesLuhn(s) {
		t.unchecked.add(t.rec.line)
	}
	if t.NoCheckDigit && isFilledDown {
		t.filledDown.add(t.rec.line)
	}
	return isFilledDown
}

// explain gives the likeliest cause of a text that is no range.
func (t *table) explain(column int, s string, err error) *RowError {
	digits := countDigits(s)
	switch {
	case errors.Is(err, ueid.ErrCheckDigit) && mayBeIMSI(s):
		return t.refuse(column, codeCheckDigit, "%v; it also begins more like a SIM's IMSI than like an IMEI, so see that this is the right column", err).with(remedy.SkipCheckDigit)
	case errors.Is(err, ueid.ErrCheckDigit):
		return t.refuse(column, codeCheckDigit, "%v", err).with(remedy.SkipCheckDigit)
	case isDigits(s) && digits == 13:
		return t.refuse(column, codeLeadingZero, "%q has 13 digits where an IMEI has 15, so leading zeros may be lost; type it in full, as text", s)
	case isDigits(s) && digits >= 18 && digits <= 20 && strings.HasPrefix(s, "89"):
		return t.refuse(column, codeInvalid, "%q is a SIM card's number (ICCID), not an IMEI", s).with(remedy.MapColumn)
	case digits >= 28 && !strings.ContainsAny(strings.ToLower(s), ".abcdef"):
		return t.refuse(column, codeAmbiguous, "%q seems to be several IMEIs; give each its own row, or write a range as FIRST..LAST", t.value(column))
	case strings.Contains(s, ".."):
		return t.refuse(column, codeBadRange, "%v", err)
	case errors.Is(err, ueid.ErrGrouping):
		return t.refuse(column, codeAmbiguous, "%v", err)
	case digits > 16 && shortEnd.MatchString(s):
		return t.refuse(column, codeAmbiguous, "%q is an IMEI and more digits, which may be the end of a range or of a second IMEI; write each IMEI in full, and a range as FIRST..LAST", t.value(column))
	}
	return t.refuse(column, codeInvalid, "%v", err)
}
