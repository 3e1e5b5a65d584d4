package wbxml_test

import (
	"strings"
	"testing"

	"mcprov/internal/testenv"
	"mcprov/internal/wbxml"
)

var large = wbxml.Limits{Depth: 64, Elements: 10_000, Text: 1 << 20}

// head is version 1.2, SyncML 1.2, UTF-8, and no string table.
const head = "\x02\xA4\x01\x6A\x00"

func outline(e *wbxml.Element) string {
	s := e.Name + "(" + e.Text
	for _, c := range e.Children {
		s += outline(c)
	}
	return s + ")"
}

var readable = []struct{ name, doc, want string }{
	{"version 1.0, which has no charset", "\x00\x01\x00\x2D", "SyncML()"},
	{"version 1.1", "\x01\x01\x6A\x00\x2D", "SyncML()"},
	{"version 1.3", "\x03\x01\x6A\x00\x2D", "SyncML()"},
	{"an unterminated public ID", "\x02\x00\x00\x6A\x02id\x2D", "SyncML()"},
	{"table references, one into a string", "\x02\x01\x6A\x06ab\x00cd\x00\x4F\x83\x03\x83\x01\x01", "Data(cdb)"},
	{"a string, an entity and opaque data", head + "\x4F\x03a\x00\x02\x81\x20\xC3\x02\x00\xFF\x01", "Data(a\u00A0\x00\xFF)"},
	{"a page lasts beyond an element", head + "\x5A\x00\x01\x47\x01\x13\x00\x02\x25\x01", "Meta(Format()Type()node())"},
	{"the last tag of each page", head + "\x7C\x00\x01\x16\x00\x02\x3C\x01", "Correlator(FieldLevel()ZeroOrOne())"},
}

var unreadable = []struct{ doc, want string }{
	{"", "byte 0: the document ends too soon"},
	{"<SyncML/>", "0x3C is not a WBXML 1.x version"},
	{"\x02\x01\x04\x00\x2D", "character set 4"},
	{"\x02\x90\x80\x80\x80\x00", "32 bits"},
	{"\x02\x00\x05\x6A\x02id\x2D", "offset 5 is outside"},
	{"\x02\x01\x6A\x8F\xFF\xFF\xFF\x7F", "ends too soon"},
	{head + "\x03a\x00", "0x03 is not a tag"},
	{head + "\x30", "0x30 is not a tag"},
	{head + "\x00\x01\x17", "0x17 is not a tag on code page 1"},
	{head + "\x00\x03\x05", "code page 3"},
	{head + "\xAD\x01", "SyncML has attributes"},
	{head + "\x2D\x01", "1 bytes follow"},
	{head + "\x4F\x03abc", "ends too soon"},
	{head + "\x4F\xC3\x05abc\x01", "ends too soon"},
	{head + "\x4F\x83\x00\x01", "offset 0 is outside"},
	{head + "\x4F\x02\x83\xB0\x00\x01", "entity 0xD800"},
}

func TestDecode(t *testing.T) {
	for _, c := range readable {
		if root, err := wbxml.Decode([]byte(c.doc), large); err != nil {
			t.Errorf("%s: %v", c.name, err)
		} else if got := outline(root); got != c.want {
			t.Errorf("%s: got %q, want %q", c.name, got, c.want)
		}
	}
	for _, c := range unreadable {
		if _, err := wbxml.Decode([]byte(c.doc), large); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%q: got %v, want %q", c.doc, err, c.want)
		}
	}
}

func TestLimits(t *testing.T) {
	// Two levels, three elements, and a table string of four bytes used twice.
	doc := []byte("\x02\x01\x6A\x05abcd\x00\x54\x4F\x83\x00\x83\x00\x01\x34\x01")
	if _, err := wbxml.Decode(doc, wbxml.Limits{Depth: 2, Elements: 3, Text: 8}); err != nil {
		t.Error(err)
	}
	for want, limits := range map[string]wbxml.Limits{
		"more than 1 deep":     {Depth: 1, Elements: 3, Text: 8},
		"more than 2 elements": {Depth: 2, Elements: 2, Text: 8},
		"more than 7 bytes":    {Depth: 2, Elements: 3, Text: 7},
	} {
		if _, err := wbxml.Decode(doc, limits); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestDecodeLibwbxmlsTNDS(t *testing.T) {
	root, err := wbxml.Decode(testenv.ReadConformance(t, "omadm/tnds/wbxml-stream-ddf-001.wbxml"), large)
	if err != nil {
		t.Fatal(err)
	}
	const want = "Node(NodeName(UserID)RTProperties(Format(chr())Type(MIME(text/plain)))Value(UserName))"
	if got := outline(root); !strings.Contains(got, want) {
		t.Errorf("got %s", got)
	}
}

func TestOpaqueLengths(t *testing.T) {
	for n, length := range map[int]string{1: "\x01", 127: "\x7F", 128: "\x81\x00", 16384: "\x81\x80\x00"} {
		nuls := strings.Repeat("\x00", n)
		w := wbxml.NewSyncML()
		w.Start(wbxml.SyncML, "Data")
		w.Text(nuls)
		w.End()
		if got := string(w.Bytes()); got != head+"\x4F\xC3"+length+nuls+"\x01" {
			t.Errorf("%d bytes: got %.12q", n, got)
		}
	}
}

func measure(e *wbxml.Element) wbxml.Limits {
	used := wbxml.Limits{Depth: 1, Elements: 1, Text: len(e.Text)}
	for _, c := range e.Children {
		below := measure(c)
		used = wbxml.Limits{Depth: max(used.Depth, below.Depth+1), Elements: used.Elements + below.Elements, Text: used.Text + below.Text}
	}
	return used
}

func FuzzDecode(f *testing.F) {
	for _, c := range readable {
		f.Add([]byte(c.doc))
	}
	for _, c := range unreadable {
		f.Add([]byte(c.doc))
	}
	limits := wbxml.Limits{Depth: 4, Elements: 16, Text: 64}
	f.Fuzz(func(t *testing.T, data []byte) {
		root, err := wbxml.Decode(data, limits)
		if err != nil {
			return
		}
		if used := measure(root); used.Depth > limits.Depth || used.Elements > limits.Elements || used.Text > limits.Text {
			t.Errorf("%+v is over the limits", used)
		}
	})
}
