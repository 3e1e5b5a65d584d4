package xmldoc

import (
	"errors"
	"strings"
	"testing"
	"unicode/utf16"
)

func nested(depth int) string {
	return strings.Repeat("<a>", depth) + strings.Repeat("</a>", depth)
}

func wantError(t *testing.T, err error, code Code, line int) {
	t.Helper()
	e, ok := errors.AsType[*Error](err)
	if !ok || e.Code != code || e.Line != line {
		t.Errorf("got %#v, want %s on line %d", err, code, line)
	}
}

func TestParseRefuses(t *testing.T) {
	for name, c := range map[string]struct {
		text string
		code Code
		line int
	}{
		"nothing":             {"", NotWellFormed, 1},
		"plain text":          {"\nhello", NotWellFormed, 2},
		"two roots":           {"<a/>\n<b/>", NotWellFormed, 2},
		"trailing text":       {"<a/>x", NotWellFormed, 1},
		"trailing reference":  {"<a/>&#32;", NotWellFormed, 1},
		"cut short":           {"<a>\r\n<b>", NotWellFormed, 2},
		"crossed tags":        {"<a>\r<b>\r</a></b>", NotWellFormed, 3},
		"stray end tag":       {"<a/></a>", NotWellFormed, 1},
		"bare ampersand":      {"<a>\nR&D</a>", NotWellFormed, 2},
		"undeclared prefix":   {"<p:a/>", NotWellFormed, 1},
		"prefix out of scope": {`<a><b xmlns:p="u"/><c p:d="1"/></a>`, NotWellFormed, 1},
		"empty binding":       {`<a xmlns:p=""/>`, NotWellFormed, 1},
		"reserved prefix":     {`<a xmlns:xml="u"/>`, NotWellFormed, 1},
		"digit after prefix":  {`<p:1 xmlns:p="u"/>`, NotWellFormed, 1},
		"attributes touch":    {`<a b="1"c="2"/>`, NotWellFormed, 1},
		"late declaration":    {"\n<?xml version=\"1.0\"?><a/>", NotWellFormed, 2},
		"bad declaration":     {`<?xml encoding="UTF-8"?><a/>`, NotWellFormed, 1},
		"control character":   {"<a><!-- \x01 --></a>", NotWellFormed, 1},
		"surrogate":           {"<a>&#xD83D;</a>", NotWellFormed, 1},
		"decimal surrogate":   {`<a b="&#57343;"/>`, NotWellFormed, 1},
		"directive":           {"<a><!ELEMENT a></a>", NotWellFormed, 1},
		"attribute twice":     {"<a b='1'\n b='2'/>", DuplicateAttribute, 2},
		"twice by namespace":  {`<a xmlns:p="u" xmlns:q="u" p:b="1" q:b="2"/>`, DuplicateAttribute, 1},
		"doctype":             {"\n<!DOCTYPE a [<!ENTITY b 'c'>]><a>&b;</a>", Doctype, 2},
		"Latin-1 byte":        {"<a>\n\xE9</a>", NotUTF8, 2},
		"Latin-1 declared":    {`<?xml version="1.0" encoding="ISO-8859-1"?><a/>`, NotUTF8, 1},
		"UTF-16":              {inUTF16("<a/>", false), NotUTF8, 1},
		"long name":           {"<" + strings.Repeat("a", 1025) + "/>", TooLarge, 1},
		"long namespace":      {"<a xmlns='" + strings.Repeat("a", 1025) + "'/>", TooLarge, 1},
		"65 deep":             {nested(65), TooDeep, 1},
		"a byte over 16 MiB":  {"<a/>" + strings.Repeat(" ", 16<<20-3), TooLarge, 0},
	} {
		t.Run(name, func(t *testing.T) {
			_, err := Parse([]byte(c.text))
			wantError(t, err, c.code, c.line)
		})
	}
}

func TestParseAccepts(t *testing.T) {
	for _, text := range []string{
		nested(64),
		"<a/>" + strings.Repeat(" ", 16<<20-4),
		"\uFEFF<?xml version='1.0' encoding='utf-8' standalone='yes' ?>\n<!-- c --><?pi x?><a xml:lang='en'/>\n",
		"<a>&#55295;&#57344;<![CDATA[&#xD800; <!DOCTYPE]]></a>",
	} {
		if _, err := Parse([]byte(text)); err != nil {
			t.Errorf("%.80q: %v", text, err)
		}
	}
}

func TestSource(t *testing.T) {
	const text = "\uFEFF<a xmlns='u' xmlns:p='v'>\r\n<p:b c = 'x\ny&#10;'\n p:d=\"'\">1</p:b>\n<e/></a>"
	doc, err := Parse([]byte(text))
	if err != nil {
		t.Fatal(err)
	}
	children := doc.Root().ChildElements()
	b, e := doc.Source(children[0]), doc.Source(children[1])
	if b.Namespace != "v" || b.Line != 2 || text[b.ContentStart:b.ContentEnd] != "1" || text[b.ContentEnd:b.End] != "</p:b>" {
		t.Errorf("b is %+v", b)
	}
	if e.Namespace != "u" || e.Line != 5 || text[e.Start:e.End] != "<e/>" || e.ContentStart != e.End {
		t.Errorf("e is %+v", e)
	}
	c, d := b.Attrs[0], b.Attrs[1]
	if c.Namespace != "" || d.Namespace != "v" || d.Line != 4 || text[d.Start:d.End] != `p:d="'"` || text[d.ValueStart:d.End-1] != "'" {
		t.Errorf("the attributes are %+v", b.Attrs)
	}
	if got := children[0].Attr[0].Value; got != "x y\n" {
		t.Errorf("c is %q", got)
	}
}

func inUTF16(s string, bigEndian bool) string {
	var out []byte
	for _, u := range utf16.Encode([]rune(s)) {
		if bigEndian {
			u = u<<8 | u>>8
		}
		out = append(out, byte(u), byte(u>>8))
	}
	return string(out)
}

func TestToUTF8(t *testing.T) {
	declared := func(name, content string) string {
		return `<?xml version="1.0" encoding="` + name + `"?><a>` + content + "</a>\r\n"
	}
	want := declared("UTF-8", "é€")
	for name, raw := range map[string]string{
		"clean":            want,
		"BOM":              "\uFEFF" + want,
		"BOM beats label":  "\uFEFF" + declared("ISO-8859-1", "é€"),
		"UTF-16LE":         inUTF16("\uFEFF"+declared("UTF-16", "é€"), false),
		"UTF-16BE, no BOM": inUTF16(declared("UTF-16", "é€"), true),
		"UTF-16 as UTF-8":  inUTF16("\uFEFF"+want, false),
		"UTF-8 as UTF-16":  declared("utf-16", "é€"),
		"Latin-1":          declared("ISO-8859-1", "\xE9\x80"),
		"Latin-9":          declared("ISO-8859-15", "\xE9\xA4"),
	} {
		if got, err := ToUTF8([]byte(raw)); err != nil || string(got) != want {
			t.Errorf("%s: got %q, %v", name, got, err)
		}
	}
	for raw, line := range map[string]int{
		"<a>\n\xE9</a>":                          2,
		declared("klingon", ""):                  1,
		inUTF16("\uFEFF<a>\n</a>", false) + "\n": 2,
	} {
		_, err := ToUTF8([]byte(raw))
		wantError(t, err, NotUTF8, line)
	}
}
