package rangefile

import (
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"

	"mcprov/internal/ueid"
)

var (
	scientific   = whole(`(\d)(?:[.,](\d+))?[eE](\+?)(\d{1,3})`)
	zeroFraction = whole(`(\d+)[.,]0{1,2}|(\d{4,})[.,]0+`)
	thousands    = whole(`([1-9]\d{0,2}(?:[.,'’]\d{3})+)(?:[.,]0{1,2})?`)
	date         = whole(`(?:\d{4}[-/.]\d\d?[-/.]\d\d?|\d\d?[-/.]\d\d?[-/.](?:\d\d)?\d\d)(?:[ T]\d\d?:[\d:]+Z?)?`)
	shortSpan    = whole(`\d{3,4} ?\p{Pd} ?\d{4,5}|\d{1,3} ?\p{Pd} ?\d{3}`)
	placeholder  = whole(`(?i)[-–—]+|n/?a|none|null`)
)

// trim also drops the invisible marks of pasted text and the NULs of fixed-width exports.
func trim(s string) string {
	return strings.TrimFunc(s, func(r rune) bool {
		return r == 0 || unicode.IsSpace(r) || (r >= utf8.RuneSelf && unicode.Is(unicode.Cf, r))
	})
}

// clean undoes what spreadsheets do to a number, where no digit is in doubt.
func clean(cell string) string {
	s := trim(cell)
	if s == "" || isDigits(s) {
		return s
	}
	if !isASCII(s) {
		s = ueid.ASCIIDigits(norm.NFKC.String(s))
	}
	if len(s) >= 3 && strings.HasPrefix(s, `="`) && strings.HasSuffix(s, `"`) {
		s = s[2 : len(s)-1]
	}
	s = trim(strings.Trim(s, "'‘’"))
	if !strings.ContainsAny(s, ".,'’") || strings.Contains(s, "..") {
		return s
	}
	if m := zeroFraction.FindStringSubmatch(s); m != nil {
		return m[1] + m[2]
	}
	// "12.000" is 12 or 12000, by the locale.
	if m := thousands.FindStringSubmatch(s); m != nil && (len(s) > 7 || !strings.HasSuffix(s, "000")) {
		return digitsOf(m[1])
	}
	return s
}

// expand writes out a number in scientific notation. It returns other text as
// it is, and reports false if digits may have been rounded away.
//
// A workbook may store an exact number this way, less its final zeros. What a
// spreadsheet displays, by contrast, has a plus sign and at most 11 digits.
func expand(s string, workbook bool) (string, bool) {
	if len(s) < 3 || (s[1] != '.' && s[1] != ',' && s[1]|0x20 != 'e') {
		return s, true
	}
	m := scientific.FindStringSubmatch(s)
	if m == nil {
		return s, true
	}
	digits := m[1] + m[2]
	exponent, _ := strconv.Atoi(m[4])
	missing := exponent + 1 - len(digits)
	switch {
	case missing <= 0 && strings.Trim(digits[exponent+1:], "0") == "":
		return digits[:exponent+1], true
	case missing <= 0:
		return s, true
	case exponent == 15 && missing == 1, // only an IMEISV's software version is cut
		workbook && exponent <= 15 && (m[3] == "" || len(digits) > 11):
		return digits + strings.Repeat("0", missing), true
	}
	return s, false
}

// looksRounded reports whether digits are what 3.58751E+14 becomes when it is
// opened and saved as a number. One in ten of these passes the Luhn check.
func looksRounded(s string) bool {
	return len(s) >= 14 && len(s) <= 16 && isDigits(s) && len(strings.TrimRight(s, "0")) <= 6
}

// looksLikeIdentity reports whether a cell names radios or is a damaged attempt
// to. A bare TAC does not count: it could be a date or an order number.
func looksLikeIdentity(cell string) bool {
	if len(cell) < 5 || len(cell) > 200 {
		return false
	}
	s, exact := expand(clean(cell), false)
	if !exact {
		return true
	}
	if countDigits(s) < 14 && !strings.Contains(s, "-") {
		return false
	}
	r, err := ueid.ParseRange(s, false)
	if err != nil {
		s = respell(s, true)
		r, err = ueid.ParseRange(s, false)
	}
	return err == nil && (r.Level() != ueid.LevelTAC || strings.Contains(s, ".."))
}

// isSurelyRadio reports whether a cell names radios with the evidence of a check digit, a URN or a range's dots.
func isSurelyRadio(cell string) bool {
	if !looksLikeIdentity(cell) {
		return false
	}
	s := respell(clean(cell), true)
	digits := digitsOf(s)
	if len(digits) == 15 && !strings.ContainsAny(s, ":.") {
		return passesLuhn(digits)
	}
	return strings.ContainsAny(s, ":.") || len(s) == len("f81d4fae-7dec-11d0-a765-00a0c91e6bf6")
}

func isASCII(s string) bool {
	for i := range len(s) {
		if s[i] >= utf8.RuneSelf {
			return false
		}
	}
	return true
}

func isTAC(s string) bool {
	_, err := ueid.ParseTAC(s)
	return err == nil && !date.MatchString(s)
}

func isDigits(s string) bool { return s != "" && countDigits(s) == len(s) }

func countDigits(s string) (n int) {
	for i := range len(s) {
		if s[i] >= '0' && s[i] <= '9' {
			n++
		}
	}
	return n
}

func digitsOf(s string) string {
	return strings.Map(func(r rune) rune {
		if r < '0' || r > '9' {
			return -1
		}
		return r
	}, s)
}
