package ueid

import (
	"slices"
	"strings"
	"unicode"
)

// ASCIIDigits writes the decimal digits of any script as 0 to 9.
func ASCIIDigits(s string) string {
	return strings.Map(func(r rune) rune {
		if r <= unicode.MaxASCII || !unicode.IsDigit(r) {
			return r
		}
		// Unicode keeps each script's digits together, from 0 to 9.
		first := r
		for unicode.IsDigit(first - 1) {
			first--
		}
		return '0' + (r-first)%10
	}, s)
}

// isUsualGrouping reports whether people write an IMEI of count digits with a
// separator after each of cuts. Other groups are several numbers, such as a
// row's number and an IMEI.
func isUsualGrouping(cuts []int, count int, passesLuhn bool) bool {
	switch {
	case len(cuts) == 0:
		return true
	case len(cuts) == 1 && cuts[0] <= 2 && (cuts[0] == 1 || !passesLuhn):
		return false
	case followsFields(cuts), isRegular(cuts, count):
		return true
	}
	// A check digit vouches for any other grouping, unless a lone digit stands in front.
	return passesLuhn && cuts[0] > 1
}

// followsFields knows the ends of the reporting body, the old 6-digit TAC, the TAC and the SNR.
func followsFields(cuts []int) bool {
	return !slices.ContainsFunc(cuts, func(cut int) bool { return cut != 2 && cut != 6 && cut != 8 && cut != 14 })
}

// isRegular knows groups of one size from the left, and thousands from the right.
func isRegular(cuts []int, count int) bool {
	size, last := cuts[0], count-cuts[len(cuts)-1]
	if size < 3 && last == 3 {
		size = 3
	}
	for i := 1; i < len(cuts); i++ {
		if cuts[i]-cuts[i-1] != size {
			return false
		}
	}
	return last <= size && size <= 5
}
