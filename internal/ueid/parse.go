package ueid

import (
	"encoding/hex"
	"errors"
	"fmt"
	"strings"
	"unicode"
)

const (
	imeiPrefix = "urn:gsma:imei:"
	uuidPrefix = "urn:uuid:"
)

// ErrCheckDigit is in the error for 15 typed digits that fail the Luhn check.
var ErrCheckDigit = errors.New("wrong check digit")

// ErrGrouping is in the error for digits in groups that nobody uses for an IMEI.
var ErrGrouping = errors.New("not grouped as an IMEI is")

// Parse reads the name that a device calls itself. A name that does not try to
// be an IMEI or a UUID gives the zero Device; one that tries and fails is an
// error. No check digit is verified, since devices send 0 there (RFC 7254 4.2.3).
func Parse(name string) (Device, error) { return parse(name, false) }

// ParseTyped reads an identity that a person typed or scanned, and refuses
// every other text. With checkDigit, 15 digits must pass the Luhn check.
func ParseTyped(text string, checkDigit bool) (Device, error) {
	d, err := parse(ASCIIDigits(text), checkDigit)
	if err == nil && d.IsZero() {
		return d, fmt.Errorf("%s is not an IMEI or an instance ID; give the 15 digits on the radio's label, urn:gsma:imei:… or urn:uuid:…", quote(text))
	}
	return d, err
}

// ParseURN reads an instance ID in one of its two URN forms and nothing else.
func ParseURN(urn string) (Device, error) {
	if rest, ok := cutPrefixFold(urn, imeiPrefix); ok {
		return parseIMEIURN(urn, rest)
	}
	if rest, ok := cutPrefixFold(urn, uuidPrefix); ok {
		return parseUUID(urn, rest)
	}
	return Device{}, fmt.Errorf("%s is not an instance ID; write urn:gsma:imei:TAC-SNR-0 or urn:uuid: and a UUID", quote(urn))
}

// isURN reports whether text is spelled as an instance ID and not as IMEI digits.
func isURN(text string) bool {
	_, ok := cutPrefixFold(unwrap(text), "urn:")
	return ok
}

func parse(text string, checkDigit bool) (Device, error) {
	s := unwrap(text)
	// An identity with a host is still that device, and one with an ending such as .json is no other name.
	if end := strings.IndexAny(s, "@."); end >= 14 {
		d, _ := parse(s[:end], false)
		if !d.IsZero() && s[end] == '@' {
			return parse(s[:end], checkDigit)
		}
		if !d.IsZero() {
			return Device{}, fmt.Errorf("%s goes on after the identity; leave out %s", quote(s), quote(s[end:]))
		}
	}
	if rest, ok := cutPrefixFold(s, imeiPrefix); ok {
		return parseIMEIURN(s, rest)
	}
	for _, prefix := range []string{uuidPrefix, "uuid:"} {
		if rest, ok := cutPrefixFold(s, prefix); ok {
			return parseUUID(s, rest)
		}
	}
	for _, prefix := range []string{"imei:", "imeisv:", "imei "} {
		if rest, ok := cutPrefixFold(s, prefix); ok {
			return parseDigits(s, rest, checkDigit)
		}
	}
	for _, prefix := range []string{"urn:gsma:imei", "urn:imei", "urn:uuid"} {
		if _, ok := cutPrefixFold(s, prefix); ok {
			return ParseURN(s)
		}
	}
	var digits, hexLetters, dashes, others int
	for _, r := range s {
		switch {
		case r >= '0' && r <= '9':
			digits++
		case r == '-':
			dashes++
		case r|0x20 >= 'a' && r|0x20 <= 'f':
			hexLetters++
		case !isSeparator(r):
			others++
		}
	}
	// A slip of a character or two is still an attempt at an identity.
	letters := hexLetters + others
	uuidDigits := digits+hexLetters >= 28 && digits+hexLetters <= 36 && others <= 2
	uuidDashes := len(s) == 36 && dashes == 4 && s[8] == '-' && s[23] == '-'
	onlyDigits := digits > 0 && letters == 0
	imeiDigits := digits >= 12 && digits <= 16 && letters <= 2
	switch {
	case uuidDigits, uuidDashes:
		return parseUUID(s, s)
	case onlyDigits, imeiDigits:
		return parseDigits(s, s, checkDigit)
	}
	return Device{}, nil
}

// unwrap drops what SIP puts around an instance ID (RFC 5626 4.1).
func unwrap(s string) string {
	for {
		before := len(s)
		s = strings.TrimFunc(s, isBlank)
		if n := len(s); n >= 2 && ((s[0] == '<' && s[n-1] == '>') || (s[0] == '"' && s[n-1] == '"')) {
			s = s[1 : n-1]
		}
		s, _ = cutPrefixFold(s, "sip:")
		if len(s) == before {
			return s
		}
	}
}

// parseIMEIURN reads the grammar of RFC 7254 3.
func parseIMEIURN(whole, s string) (Device, error) {
	if len(s) >= 17 && s[8] == '-' && s[15] == '-' {
		tac, tacOK := number(s[:8])
		snr, snrOK := number(s[9:15])
		_, spareOK := number(s[16:17])
		if tacOK && snrOK && spareOK && cutParameter(cutParameter(s[17:], ";svn=", 2), ";vers=", 1) == "" {
			return IMEI(tac, snr), nil
		}
	}
	return Device{}, fmt.Errorf("%s is not an IMEI URN; after urn:gsma:imei: come 8 digits, a dash, 6 digits, a dash and 0, and optionally ;svn=NN and ;vers=N", quote(whole))
}

func cutParameter(s, name string, digits int) string {
	if rest, ok := cutPrefixFold(s, name); ok && len(rest) >= digits {
		if _, ok := number(rest[:digits]); ok {
			return rest[digits:]
		}
	}
	return s
}

func parseUUID(whole, s string) (Device, error) {
	if len(s) == 36 && s[8] == '-' && s[13] == '-' && s[18] == '-' && s[23] == '-' {
		var id [16]byte
		_, err := hex.Decode(id[:], []byte(s[:8]+s[9:13]+s[14:18]+s[19:23]+s[24:]))
		if err == nil {
			return UUID(id), nil
		}
	}
	return Device{}, fmt.Errorf("%s is not a UUID; a UUID is 8, 4, 4, 4 and 12 hexadecimal digits joined by dashes", quote(whole))
}

func parseDigits(whole, s string, checkDigit bool) (Device, error) {
	d := Device{form: formIMEI}
	var count int
	var last byte
	cuts := make([]int, 0, 16) // the count at each gap between digits
	inGap := false
	for _, r := range s {
		switch {
		case r >= '0' && r <= '9':
			if inGap && count > 0 && count < 16 {
				cuts = append(cuts, count)
			}
			inGap = false
			last = byte(r - '0')
			count++
			if count <= 14 {
				d.a = d.a*10 + uint64(last)
			}
		case !isSeparator(r):
			return Device{}, fmt.Errorf("%s is not an IMEI: it holds %q; an IMEI has only digits", quote(whole), r)
		default:
			inGap = true
		}
	}
	if count < 14 || count > 16 {
		return Device{}, fmt.Errorf("%s is not an IMEI: it has %d digits; an IMEI has 15, or 14 without its check digit, or 16 with a software version", quote(whole), count)
	}
	if len(cuts) > 0 && !isUsualGrouping(cuts, count, count == 15 && last == d.CheckDigit()) {
		return Device{}, fmt.Errorf("%s is %w, so it may be several numbers; give the IMEI's digits alone", quote(whole), ErrGrouping)
	}
	if checkDigit && count == 15 && last != d.CheckDigit() {
		return Device{}, fmt.Errorf("%s has a %w: it ends in %d, but its first 14 digits give %d; compare every digit with the radio's label", quote(whole), ErrCheckDigit, last, d.CheckDigit())
	}
	return d, nil
}

// isBlank includes the invisible marks that come along when text is pasted.
func isBlank(r rune) bool {
	return r <= ' ' || (r > unicode.MaxASCII && (unicode.IsSpace(r) || unicode.Is(unicode.Cf, r)))
}

func isSeparator(r rune) bool {
	return r == '-' || r == '/' || isBlank(r) || (r > unicode.MaxASCII && unicode.Is(unicode.Dash, r))
}

// number reads up to nine decimal digits and nothing else.
func number(s string) (n uint32, ok bool) {
	for i := range len(s) {
		if s[i] < '0' || s[i] > '9' {
			return 0, false
		}
		n = n*10 + uint32(s[i]-'0')
	}
	return n, s != ""
}

func cutPrefixFold(s, prefix string) (string, bool) {
	if len(s) >= len(prefix) && strings.EqualFold(s[:len(prefix)], prefix) {
		return s[len(prefix):], true
	}
	return s, false
}

// quote keeps an error short and on one line, whatever it was given.
func quote(s string) string {
	const maxLength = 80
	if len(s) > maxLength {
		s = strings.ToValidUTF8(s[:maxLength], "") + "…"
	}
	return fmt.Sprintf("%q", s)
}
