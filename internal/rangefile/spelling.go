package rangefile

import (
	"regexp"
	"strings"

	"mcprov/internal/ueid"
)

const spelledIMEI = `(\d{14,16}|\d{8}[- ]\d{6}(?:[- ]\d)?|\d\d[- ]\d{6}[- ]\d{6}[- ]\d|\d{6}[- ]\d\d[- ]\d{6}[- ]\d)`

var (
	listItem    = whole(`(?:\(?\d{1,6}[.):]?\s+|\d{1,6}[):]|[•·*▪‣◦]\s*)(\S.*)`)
	withVersion = whole(spelledIMEI + `\s*(/|/?\s*\(?(?i:svn?):?)\s*(\d\d)\)?`)
	twoEnds     = whole(spelledIMEI + `\s*(\p{Pd}|~|〜|\.\.\.|(?i:to|through|bis|à|au?|al|hasta|até|tot|t/m|do|до))\s*` + spelledIMEI)
	shortEnd    = whole(`(\d[\d -]{12,17}?)\s*([\p{Pd}~/ ])\s*(\d{1,6})`)
)

// respell returns what a list means by a text that ueid refuses, or else the text.
// Two IMEIs with a dash are a range only in a column of ranges: they may be one radio's pair.
func respell(s string, inRanges bool) string {
	if m := listItem.FindStringSubmatch(s); m != nil {
		// Only a check digit or a URN shows where the row's number ends.
		isURN := strings.Contains(strings.ToLower(m[1]), "urn:")
		if _, err := ueid.ParseTyped(m[1], false); err == nil && (isURN || countDigits(m[1]) == 15) {
			return m[1]
		}
	}
	if m := withVersion.FindStringSubmatch(s); m != nil && countDigits(m[1]) == 15 {
		// After a bare slash may also come the last digits of the radio's second IMEI.
		digits := digitsOf(m[1])
		if m[2] != "/" || m[3] <= digits[13:] || !passesLuhn(digits[:13]+m[3]) {
			return m[1]
		}
	}
	if m := twoEnds.FindStringSubmatch(s); m != nil && (inRanges || !isDash(m[2])) {
		return m[1] + ".." + m[3]
	}
	return s
}

var isDash = whole(`\p{Pd}`).MatchString

// endsInShortRange reports whether digits that make an IMEI may as well be a
// range with a short end, as 35875810100001-50 is.
func endsInShortRange(s string, inRanges bool) bool {
	digits := countDigits(s)
	isOneCut := len(s) > 14 && isDigits(s[:14])
	if digits == len(s) || digits < 15 || (digits == 15 && (!inRanges || !isOneCut)) {
		return false
	}
	m := shortEnd.FindStringSubmatch(s)
	if m == nil || countDigits(m[1]) != 14 {
		return false
	}
	ascends := m[3] > digitsOf(m[1])[14-len(m[3]):]
	if inRanges {
		return ascends || (isOneCut && digits == 16)
	}
	return ascends && isOneCut && isDash(m[2])
}

// isCommonTAC reports whether digits begin with a reporting body whose TACs
// are in today's radios (GSMA TS.06). No country's IMSIs begin so, bar a few islands'.
func isCommonTAC(digits string) bool {
	switch digits[:2] {
	case "35", "86", "01", "49":
		return true
	}
	return strings.HasPrefix(digits, "990")
}

// sighting is an identity that stands where none was read.
type sighting struct {
	device ueid.Device
	line   int
	digits uint8 // 14 to 16, or 0 for a URN
	valid  bool  // it is a URN, or its check digit is right
	common bool  // see isCommonTAC
}

var urnInText = regexp.MustCompile(`(?i)urn:gsma:imei:\d{8}-\d{6}-\d|urn:uuid:[\da-f-]{36}`)

// findIdentities calls found for all in a text that may be an identity. A bare
// UUID is none: other systems number their records so.
func findIdentities(cell string, found func(sighting)) {
	if len(cell) < 14 {
		return
	}
	s := ueid.ASCIIDigits(cell)
	if strings.Count(s, ":") >= 2 {
		s = urnInText.ReplaceAllStringFunc(s, func(urn string) string {
			if device, err := ueid.ParseURN(urn); err == nil {
				found(sighting{device: device, valid: true})
			}
			return ";"
		})
	}
	if countDigits(s) < 14 {
		return
	}
	s, _ = expand(clean(s), true)
	for start := 0; start < len(s); {
		if !isDigit(s[start]) {
			start++
			continue
		}
		seen, length := identityAt(s[start:])
		if !seen.device.IsZero() {
			found(seen)
		}
		start += length
	}
}

func isDigit(b byte) bool { return b >= '0' && b <= '9' }

// identityAt reads groups of digits from the start of s. It returns how far to go on.
func identityAt(s string) (best sighting, length int) {
	var buffer [16]byte
	digits, groups := buffer[:0], 0
	for end := 0; end < len(s) && isDigit(s[end]); end++ {
		start := end
		for end < len(s) && isDigit(s[end]) {
			end++
		}
		groups++
		if groups == 1 {
			length = end
		}
		if len(digits)+end-start > len(buffer) {
			break
		}
		digits = append(digits, s[start:end]...)
		if len(digits) >= 14 && !isTimestamp(string(digits)) {
			device, err := ueid.ParseTyped(s[:end], false)
			valid := len(digits) == 15 && passesLuhn(string(digits))
			if err == nil && !best.valid {
				best = sighting{device: device, digits: uint8(len(digits)), valid: valid, common: isCommonTAC(string(digits[:3]))}
			}
			if err == nil && valid && best.common {
				length = end
			}
		}
		if end == len(s) || !strings.Contains(" -/", s[end:end+1]) {
			break
		}
	}
	return best, length
}
