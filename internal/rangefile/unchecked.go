package rangefile

import (
	"fmt"
	"strings"
)

// Other numbers than IMEIs have 14 or 15 digits: a time stamp, a phone number, a carton's
// GTIN, an IMSI. Fourteen have no check digit, and one in ten of fifteen passes by chance.
// What is left to tell them by is the first two digits, which name the body that gave out
// the TAC (TS 23.003 6.2.1), beside those of the rest of the column.

// bodies counts the 15-digit values of a column by their first two digits.
type bodies [100]tally

func bodyOf(digits string) int { return int(digits[0]-'0')*10 + int(digits[1]-'0') }

// isStranger reports whether 14 digits begin as neither IMEIs usually do, nor any of the column's checked ones.
func (c *lengths) isStranger(digits string) bool {
	return !isCommonTAC(digits) && c.digits[15] > 0 && c.bodies[bodyOf(digits)].rows == 0
}

func strangerMessage(s string) string {
	return fmt.Sprintf("%q has no check digit, and does not begin as the IMEIs around it do: it may be a date, a phone number or an article number; "+
		"remove it, or if it is a radio, write %s-%s", s, s[:8], s[8:])
}

// oddOnes returns the rows of 15 digits that begin as no usual IMEI does, if most of the column's do.
func (c *lengths) oddOnes() (odd tally) {
	for body, rows := range c.bodies {
		if rows.rows == 0 || isCommonTAC(fmt.Sprintf("%02d0", body)) {
			continue
		}
		if odd.rows == 0 || rows.first < odd.first {
			odd.first = rows.first
		}
		odd.rows += rows.rows
	}
	if 2*odd.rows >= c.digits[15] {
		return tally{}
	}
	return odd
}

// mayBeIMSI reports whether 15 digits begin with a mobile country code (ITU-T E.212), and not as IMEIs usually do.
func mayBeIMSI(s string) bool {
	return len(s) == 15 && isDigits(s) && strings.Contains("234567", s[:1]) && !isCommonTAC(s)
}
