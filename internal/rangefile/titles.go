package rangefile

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
)

var (
	cellError = regexp.MustCompile(`^#[A-ZÀ-ÞА-Я¡¿/0_]+[!?]?$|^#{5,}$|^Err:5\d\d$`)
	longRun   = regexp.MustCompile(`\d(?:[ -]?\d){12}|(?i:urn|uuid):`)
	twoWords  = regexp.MustCompile(`^\PN*\pL{3}.* \S|\pL:$|^\PN*[\p{Han}\p{Hangul}\p{Katakana}]{3}`)
)

// isComment reports whether a row begins with a # that is neither a row's
// number, as in "#12", nor a spreadsheet's error, as in "#N/A".
func isComment(rec record) bool {
	first := trim(rec.cells[0])
	if strings.HasPrefix(first, "```") { // around a list pasted from a chat
		return rec.filled() == 1 && countDigits(first) == 0
	}
	if !strings.HasPrefix(first, "#") || cellError.MatchString(first) {
		return false
	}
	return rec.filled() == 1 || looksLikeIdentity(first[1:]) ||
		(len(first) > 8 && first[1] == ' ' && !slices.ContainsFunc(rec.cells[1:], looksLikeIdentity))
}

// isRule reports whether a row is the line of dashes under the header of a table in plain text.
func isRule(rec record) bool {
	text := rec.text()
	return strings.Contains(text, "---") && strings.Trim(text, "-:+| ") == ""
}

// passTitles takes the rows above a header.
func (t *table) passTitles(above []record) {
	for _, rec := range above {
		// What stands in a row by itself may be a list's first radio. Other titles are accounted for later.
		i := slices.IndexFunc(rec.cells, func(cell string) bool {
			return looksLikeIdentity(cell) && (rec.filled() == 1 || (isSurelyRadio(cell) && !isCommonTAC(digitsOf(clean(cell))+"00")))
		})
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
	case mentions(rec.cell(column), "imei") && countDigits(rec.cell(column)) <= 2:
		return true
	case rec.filled() == 1:
		return twoWords.MatchString(text)
	}
	name := clean(rec.cell(column))
	isNumbered := countDigits(name) > 0 && !slices.ContainsFunc(rec.cells, isNoName) // Column1, Column2
	return (countDigits(text) == 0 || isNumbered) && name != "" && !placeholder.MatchString(name)
}

func isNoName(cell string) bool {
	return countDigits(cell) > 2 || (trim(cell) != "" && len(wordsOf(cell)) == 0)
}
