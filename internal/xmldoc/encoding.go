package xmldoc

import (
	"bytes"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

const bom = "\uFEFF"

var encodingDeclaration = regexp.MustCompile(`^<\?xml\s[^>]*?encoding\s*=\s*["']([^"'>]*)["']`)

// wideEncodings are told by their first bytes, a byte order mark or "<" (XML 1.0 appendix F).
var wideEncodings = []struct {
	name     string
	starts   [2]string
	encoding encoding.Encoding
}{
	{"UTF-32", [2]string{"\xFF\xFE\x00\x00", "<\x00\x00\x00"}, utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM)},
	{"UTF-32", [2]string{"\x00\x00\xFE\xFF", "\x00\x00\x00<"}, utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM)},
	{"UTF-16", [2]string{"\xFF\xFE", "<\x00"}, unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)},
	{"UTF-16", [2]string{"\xFE\xFF", "\x00<"}, unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)},
}

// ToUTF8 converts a file as an editor saved it to the UTF-8 that Parse takes:
// without a byte order mark, and with a declaration that tells the truth.
// A file that is already so comes back unchanged.
func ToUTF8(raw []byte) ([]byte, error) {
	if err := checkSize(raw); err != nil {
		return nil, err
	}
	text, err := decode(raw)
	if err != nil {
		return nil, err
	}
	text = bytes.TrimPrefix(text, []byte(bom))
	if err := checkUTF8(text); err != nil {
		return nil, err
	}
	if name, at := declaredEncoding(text); at > 0 && !strings.EqualFold(name, "UTF-8") {
		text = slices.Concat(text[:at], []byte("UTF-8"), text[at+len(name):])
	}
	return text, nil
}

func decode(raw []byte) ([]byte, error) {
	name, enc := wideEncoding(raw)
	if enc == nil {
		name, _ = declaredEncoding(raw)
		// A declaration that reads as ASCII is not in UTF-16, whatever it says:
		// .NET writes such files.
		if lower := strings.ToLower(name); name == "" || strings.HasPrefix(lower, "utf") || strings.HasSuffix(lower, "ascii") {
			return raw, nil
		}
		// As in browsers, Latin-1 is read as Windows-1252, which is what editors mean by it.
		var err error
		enc, err = htmlindex.Get(name)
		if err != nil {
			return nil, errorAt(raw, 0, NotUTF8, "the encoding %.40q is unknown; save the file as UTF-8", name)
		}
	}
	text, err := enc.NewDecoder().Bytes(raw)
	if err != nil {
		return nil, &Error{Code: NotUTF8, Message: fmt.Sprintf("the file is not valid %s; save it as UTF-8", name)}
	}
	// Decoders turn bad input into U+FFFD, which a file may also hold in its own right.
	if at := bytes.IndexRune(text, utf8.RuneError); at >= 0 {
		if again, err := enc.NewEncoder().Bytes(text); err != nil || !bytes.Equal(again, raw) {
			return nil, errorAt(text, at, NotUTF8, "the file is not valid %s; save it as UTF-8", name)
		}
	}
	return text, nil
}

func wideEncoding(raw []byte) (string, encoding.Encoding) {
	for _, w := range wideEncodings {
		if bytes.HasPrefix(raw, []byte(w.starts[0])) || bytes.HasPrefix(raw, []byte(w.starts[1])) {
			return w.name, w.encoding
		}
	}
	return "", nil
}

// declaredEncoding returns the encoding that the declaration names and its offset, or "" and 0.
func declaredEncoding(text []byte) (string, int) {
	m := encodingDeclaration.FindSubmatchIndex(text[:min(len(text), 1024)])
	if m == nil {
		return "", 0
	}
	return string(text[m[2]:m[3]]), m[2]
}

func checkUTF8(text []byte) error {
	if utf8.Valid(text) {
		return nil
	}
	for at := 0; ; {
		r, size := utf8.DecodeRune(text[at:])
		if r == utf8.RuneError && size == 1 {
			return errorAt(text, at, NotUTF8, "the byte 0x%02X is not UTF-8; save the file as UTF-8", text[at])
		}
		at += size
	}
}

// checkCharacters refuses a text that is not UTF-8, or holds a character that XML 1.0 2.2 excludes.
func checkCharacters(text []byte) error {
	if name, enc := wideEncoding(text); enc != nil {
		return errorAt(text, 0, NotUTF8, "the document is in %s; save it as UTF-8", name)
	}
	if name, at := declaredEncoding(bytes.TrimPrefix(text, []byte(bom))); at > 0 && !strings.EqualFold(name, "UTF-8") {
		return errorAt(text, at, NotUTF8, "the document declares the encoding %.40q; save and declare it as UTF-8", name)
	}
	if err := checkUTF8(text); err != nil {
		return err
	}
	at := bytes.IndexFunc(text, Excludes)
	if at >= 0 {
		r, _ := utf8.DecodeRune(text[at:])
		return errorAt(text, at, NotWellFormed, "XML does not allow the character %U; remove it", r)
	}
	return nil
}

// Excludes reports whether XML 1.0 2.2 has no such character.
func Excludes(r rune) bool {
	return (r < ' ' && r != '\t' && r != '\n' && r != '\r') || r == 0xFFFE || r == 0xFFFF
}
