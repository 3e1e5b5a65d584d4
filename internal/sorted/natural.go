package sorted

import (
	"cmp"
	"strings"
	"unicode"
	"unicode/utf8"
)

// Natural orders texts as people expect: "unit 2" before "Unit 10". Only equal texts compare as 0.
func Natural(a, b string) int {
	if n := NaturalFolded(a, b); n != 0 {
		return n
	}
	return strings.Compare(a, b)
}

// NaturalFolded is Natural, but texts that differ only in case compare as 0.
func NaturalFolded(a, b string) int {
	// What both begin with decides nothing, but for the digits of a number that goes on.
	same := 0
	for i := 0; i < min(len(a), len(b)) && a[i] == b[i] && a[i] < utf8.RuneSelf; i++ {
		if !isDigit(a[i]) {
			same = i + 1
		}
	}
	a, b = a[same:], b[same:]

	// Leading zeros count only between texts that are otherwise equal.
	byZeros := 0
	for a != "" && b != "" {
		var order, aSize, bSize int
		if isDigit(a[0]) && isDigit(b[0]) {
			aSize, bSize = countDigits(a), countDigits(b)
			order = compareNumbers(a[:aSize], b[:bSize])
			byZeros = cmp.Or(byZeros, cmp.Compare(aSize, bSize))
		} else {
			var x, y rune
			x, aSize = utf8.DecodeRuneInString(a)
			y, bSize = utf8.DecodeRuneInString(b)
			order = cmp.Compare(unicode.ToLower(x), unicode.ToLower(y))
		}
		if order != 0 {
			return order
		}
		a, b = a[aSize:], b[bSize:]
	}
	return cmp.Or(cmp.Compare(len(a), len(b)), byZeros)
}

func isDigit(c byte) bool { return '0' <= c && c <= '9' }

func countDigits(text string) (n int) {
	for n < len(text) && isDigit(text[n]) {
		n++
	}
	return n
}

// compareNumbers compares runs of digits of any length by their value.
func compareNumbers(a, b string) int {
	if len(a) != len(b) {
		a, b = strings.TrimLeft(a, "0"), strings.TrimLeft(b, "0")
	}
	return cmp.Or(cmp.Compare(len(a), len(b)), strings.Compare(a, b))
}
