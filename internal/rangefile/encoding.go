package rangefile

import (
	"bytes"
	"errors"
	"fmt"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/ianaindex"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

const byteOrderMark = "\ufeff"

var (
	utf16LE = unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)
	utf16BE = unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)
)

// The mark of UTF-32LE begins with that of UTF-16LE, so it comes first.
var marks = []struct {
	bytes    string
	encoding encoding.Encoding
}{
	{byteOrderMark, encoding.Nop},
	{"\xff\xfe\x00\x00", utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM)},
	{"\x00\x00\xfe\xff", utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM)},
	{"\xff\xfe", utf16LE},
	{"\xfe\xff", utf16BE},
}

// decode returns data as UTF-8, and a notice if the code page is a guess.
func decode(data []byte, name string) (text string, notices []string, err error) {
	enc, notice, err := encodingOf(data, name)
	if err != nil {
		return "", nil, err
	}
	if enc != encoding.Nop {
		if data, err = enc.NewDecoder().Bytes(data); err != nil {
			return "", nil, fmt.Errorf("the text cannot be decoded (%w); save it as UTF-8", err)
		}
	}
	if notice != "" {
		notices = []string{notice + " IMEIs are not affected; if letters in notes or templates look wrong, name the encoding."}
	}
	// DOS programs end a file with Ctrl-Z.
	return strings.TrimRight(strings.TrimLeft(string(data), byteOrderMark), "\x1a"), notices, nil
}

func encodingOf(data []byte, name string) (enc encoding.Encoding, notice string, err error) {
	if name != "" {
		if enc, err = htmlindex.Get(name); err != nil {
			enc, _ = ianaindex.IANA.Encoding(name)
		}
		if enc == nil {
			return nil, "", fmt.Errorf("%q is not a known encoding; give a name such as utf-8, windows-1250, iso-8859-15 or cp850", excerpt(name))
		}
	}
	for _, mark := range marks {
		if bytes.HasPrefix(data, []byte(mark.bytes)) {
			return mark.encoding, "", nil
		}
	}
	// In UTF-16 every digit has a zero byte, always on the same side.
	var zeros [2]int
	start := data[:min(len(data), 4096)]
	for i, b := range start {
		if b == 0 {
			zeros[i%2]++
		}
	}
	switch {
	case zeros[1] > len(start)/8 && zeros[1] > 8*zeros[0]:
		return utf16LE, "", nil
	case zeros[0] > len(start)/8 && zeros[0] > 8*zeros[1]:
		return utf16BE, "", nil
	case enc != nil:
		return enc, "", nil
	case zeros[0]+zeros[1] > 2: // text may have a stray one
		return nil, "", errors.New("this is neither text nor an .xlsx workbook; save the list as .xlsx or CSV")
	case utf8.Valid(data):
		return encoding.Nop, "", nil
	case isMostlyUTF8(data):
		return encoding.Nop, "The file is UTF-8 but for some bytes, which were replaced.", nil
	}
	name = likeliestCodePage(start)
	enc, err = htmlindex.Get(name)
	return enc, "The file is not UTF-8, so it was read as " + name + ".", err
}

// likeliestCodePage is the one in which the start of a file has the most known column names.
func likeliestCodePage(start []byte) string {
	best, bestScore := "", -1
	for _, name := range []string{"Windows-1252", "Windows-1250", "Windows-1251", "Windows-1253", "EUC-KR", "Shift_JIS", "GBK", "Big5"} {
		enc, _ := htmlindex.Get(name)
		text, _ := enc.NewDecoder().String(string(start))
		score := 0
		for cell := range strings.FieldsFuncSeq(text, func(r rune) bool { return strings.ContainsRune(",;\t|\r\n", r) }) {
			// A wrong code page turns letters into signs, which a name may hold and still be known.
			if role := roleOf(cell); role != roleNone && role != roleSIM && role != roleOthers {
				score += 10 + min(countForeignLetters(cell), 1)
			}
		}
		if score > bestScore+1 || (score > bestScore && !strings.HasPrefix(name, "Windows")) || best == "" {
			best, bestScore = name, score
		}
	}
	return best
}

func countForeignLetters(s string) (n int) {
	for _, word := range wordsOf(s) {
		n += len(word) - utf8.RuneCountInString(word)
	}
	return n
}

// isMostlyUTF8 relies on text in a code page being valid UTF-8 only by rare chance.
func isMostlyUTF8(data []byte) bool {
	balance := 0
	for len(data) > 0 {
		r, size := utf8.DecodeRune(data)
		if size > 1 {
			balance++
		} else if r == utf8.RuneError {
			balance--
		}
		data = data[size:]
	}
	return balance > 0
}
