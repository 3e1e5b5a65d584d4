package syncml_test

import (
	"bytes"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"mcprov/internal/syncml"
	"mcprov/internal/testenv"
	"mcprov/mo"
)

var header = syncml.Header{
	SessionID: "9A5", MsgID: 2,
	Target: syncml.Location{URI: "IMEI:001234560000010"},
	Source: syncml.Location{URI: "https://cms.example.org/dm", Name: "cms"},
}

func leaf(target string, f mo.Format, value string) []syncml.Item {
	return []syncml.Item{{Target: target, Meta: syncml.Meta{Format: f, Type: "text/plain"}, Data: value}}
}

// everything uses each verb and each field.
func everything() *syncml.Message {
	h := header
	h.RespURI, h.NoResp, h.MaxMsgSize, h.MaxObjSize = "https://cms.example.org/dm?a=1&b=2", true, 4096, 65536
	h.Cred = &syncml.Cred{Scheme: syncml.Basic, Data: "YTpi"}
	target := []syncml.Item{{Target: "./MC/A"}}
	return &syncml.Message{Header: h, Final: true, Commands: []syncml.Command{
		{
			Verb: syncml.Status, ID: "1", MsgRef: 1, CmdRef: "0", Cmd: syncml.SyncHdr, Code: 212,
			TargetRefs: []string{"t", "u"}, SourceRefs: []string{"s"}, Chal: &syncml.Chal{Scheme: syncml.MD5, Nonce: []byte{0, 255}},
		},
		{Verb: syncml.Alert, ID: "2", Code: 1226, Correlator: "c", Items: []syncml.Item{
			{Source: "./MC", Meta: syncml.Meta{Format: mo.Int, Type: "org.example.done", Mark: "critical"}, Data: "200"},
		}},
		{Verb: syncml.Atomic, ID: "3", Commands: []syncml.Command{
			{Verb: syncml.Add, ID: "4", Items: []syncml.Item{{Target: "./MC", Meta: syncml.Meta{Format: mo.Interior, Type: "urn:example:1.0"}}}},
			{Verb: syncml.Sequence, ID: "5", Commands: []syncml.Command{
				{Verb: syncml.Replace, ID: "6", Items: leaf("./MC/A", mo.Chr, "소방 <\"a\" & 'b'>\tc")},
				{Verb: syncml.Delete, ID: "7", NoResp: true, Items: target},
			}},
		}},
		{Verb: syncml.Get, ID: "8", Items: target},
		{Verb: syncml.Exec, ID: "9", Correlator: "c", Items: target},
		{Verb: syncml.Copy, ID: "10", Items: []syncml.Item{{Target: "./MC/B", Source: "./MC/A"}}},
		{Verb: syncml.Results, ID: "11", MsgRef: 1, CmdRef: "4", Items: []syncml.Item{
			{Source: "./MC/A", Meta: syncml.Meta{Format: mo.Chr, Size: 300}, Data: strings.Repeat("x", 200), MoreData: true},
		}},
	}}
}

func encode(t testing.TB, enc syncml.Encoding, m *syncml.Message) []byte {
	t.Helper()
	data, err := syncml.Encode(enc, m)
	if err != nil {
		t.Fatal(err)
	}
	return data
}

func single(verb syncml.Verb, items []syncml.Item) *syncml.Message {
	return &syncml.Message{Header: header, Commands: []syncml.Command{{Verb: verb, ID: "1", Items: items}}}
}

func TestEveryFieldSurvives(t *testing.T) {
	for _, enc := range encodings {
		same(t, decode(t, enc, encode(t, enc, everything())), everything())
	}
}

// The clients' own bytes are the oracle for tokens and for the order of elements.
func TestWeSpellAStatusMessageAsAndroidDoes(t *testing.T) {
	const name = "omadm/captured/aosp-reply-atomic-fail"
	theirs := testenv.ReadConformance(t, name+".xml")
	same(t, string(encode(t, syncml.XML, decode(t, syncml.XML, theirs))), strings.ReplaceAll(string(theirs), "'", `"`))

	theirs = testenv.ReadConformance(t, name+".wbxml")
	const textualHeader = 5 + len("-//SYNCML//DTD SyncML 1.2//EN")
	want := append([]byte{0x02, 0xA4, 0x01, 0x6A, 0x00}, theirs[textualHeader:]...)
	same(t, encode(t, syncml.WBXML, decode(t, syncml.WBXML, theirs)), want)
}

func convert(t *testing.T, tool string, data []byte, flags ...string) []byte {
	t.Helper()
	dir := t.TempDir()
	if err := os.WriteFile(filepath.Join(dir, "in"), data, 0o600); err != nil {
		t.Fatal(err)
	}
	cmd := exec.CommandContext(t.Context(), testenv.Tool(t, tool), append(flags, "-o", "out", "in")...)
	cmd.Dir = dir
	said, err := cmd.CombinedOutput()
	if err != nil {
		t.Fatalf("%v: %s", err, said)
	}
	out, err := os.ReadFile(filepath.Join(dir, "out"))
	if err != nil {
		t.Fatalf("%v: %s", err, said)
	}
	return out
}

func TestLibwbxmlAgrees(t *testing.T) {
	ourXML := encode(t, syncml.XML, everything())
	theirXML := convert(t, "wbxml2xml", encode(t, syncml.WBXML, everything()), "-m", "0")
	same(t, decode(t, syncml.XML, theirXML), everything())
	tags := regexp.MustCompile(`<[A-Za-z]+`)
	same(t, tags.FindAllString(string(theirXML), -1), tags.FindAllString(string(ourXML), -1))

	// libwbxml writes version 1.3, with a string table.
	same(t, decode(t, syncml.WBXML, convert(t, "xml2wbxml", theirXML)), everything())
}

func TestWritesAreSpelledAsClientsNeed(t *testing.T) {
	const format, plain = `<Meta><Format xmlns="syncml:metinf">`, `</Format><Type xmlns="syncml:metinf">text/plain</Type></Meta>`
	for _, c := range []struct {
		format      mo.Format
		value, want string
	}{
		{"", "v", format + "chr" + plain + "<Data>v</Data>"},
		{mo.Interior, "", format + "node</Format></Meta><Data></Data>"},
		{mo.Bool, "1", "<Data>true</Data>"},
		{mo.Bool, "0", "<Data>false</Data>"},
		{mo.Int, "1", "<Data>1</Data>"},
		{mo.Chr, "\"a\"\n'b'\t<&>", "<Data>\"a\"\n'b'\t&lt;&amp;></Data>"},
		{mo.Chr, " a<", "<Data><![CDATA[ a<]]></Data>"},
		{mo.Chr, "a]]>", "<Data>a]]&gt;</Data>"},
	} {
		m := single(syncml.Add, []syncml.Item{{Target: "./A", Meta: syncml.Meta{Format: c.format}, Data: c.value}})
		if got := string(encode(t, syncml.XML, m)); !strings.Contains(got, c.want) {
			t.Errorf("%q is not in %q", c.want, got)
		}
	}
}

func TestBytesNeedWBXML(t *testing.T) {
	m := single(syncml.Replace, leaf("./A", mo.Bin, "\x00\xFF\x00"))
	data := encode(t, syncml.WBXML, m)
	same(t, bytes.Contains(data, []byte("\xC3\x03\x00\xFF\x00")), true)
	same(t, decode(t, syncml.WBXML, data), m)
	if _, err := syncml.Encode(syncml.XML, m); err == nil || !strings.Contains(err.Error(), "b64") {
		t.Errorf("got %v", err)
	}
}

func TestStatusesReferToWhatTheyAnswer(t *testing.T) {
	m := single(syncml.Get, nil)
	same(t, m.Status(m.Commands[0], 404), syncml.Command{Verb: syncml.Status, MsgRef: 2, CmdRef: "1", Cmd: "Get", Code: 404})
	same(t, m.HeaderStatus(200, nil), syncml.Command{
		Verb: syncml.Status, MsgRef: 2, CmdRef: "0", Cmd: "SyncHdr", Code: 200,
		TargetRefs: []string{"IMEI:001234560000010"}, SourceRefs: []string{"https://cms.example.org/dm"},
	})
	same(t, syncml.StatusText(syncml.StatusAlreadyExists), "already exists")
	same(t, syncml.StatusText(0), "unknown status")
}

func TestURI(t *testing.T) {
	same(t, syncml.URI("./MC", ""), "./MC")
	same(t, syncml.URI("./MC/", "Ext/on-network/1"), "./MC/Ext/on-network/1")
	same(t, syncml.URI(".", "a b/c?d%/é"), "./a%20b/c%3Fd%25/%C3%A9")
}

// fuzzDecode holds that whatever is read can be written, and then read again.
func fuzzDecode(f *testing.F, enc syncml.Encoding) {
	f.Add(encode(f, enc, everything()))
	f.Add(encode(f, enc, single(syncml.Add, leaf("./A", mo.Chr, " padded "))))
	f.Fuzz(func(t *testing.T, data []byte) {
		m, err := syncml.Decode(enc, data)
		if err != nil {
			return
		}
		once := encode(t, syncml.WBXML, m)
		if len(once) <= syncml.MaxSize {
			same(t, encode(t, syncml.WBXML, decode(t, syncml.WBXML, once)), once)
		}
	})
}

func FuzzDecodeXML(f *testing.F) {
	f.Add([]byte(withBody("<Results><CmdID>1</CmdID><CmdRef>2</CmdRef><Item><Data>a/b\x00</Data></Item><Item><Data><a><b>c</b></a></Data></Item></Results>")))
	fuzzDecode(f, syncml.XML)
}

func FuzzDecodeWBXML(f *testing.F) {
	f.Add(encode(f, syncml.WBXML, single(syncml.Replace, leaf("./A", mo.Bin, "\x00\xFF"))))
	fuzzDecode(f, syncml.WBXML)
}
