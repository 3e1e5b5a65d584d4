package syncml_test

import (
	"errors"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"

	"mcprov/internal/syncml"
	"mcprov/internal/testenv"
	"mcprov/mo"
)

var encodings = []syncml.Encoding{syncml.XML, syncml.WBXML}

func decode(t testing.TB, enc syncml.Encoding, data []byte) *syncml.Message {
	t.Helper()
	m, err := syncml.Decode(enc, data)
	if err != nil {
		t.Fatalf("%v in %.2000q", err, data)
	}
	return m
}

func captured(t *testing.T, name string, enc syncml.Encoding) *syncml.Message {
	t.Helper()
	return decode(t, enc, testenv.ReadConformance(t, "omadm/captured/"+name+"."+enc.String()))
}

func same[T any](t testing.TB, got, want T) {
	t.Helper()
	if !reflect.DeepEqual(got, want) {
		t.Errorf("got  %+v\nwant %+v", got, want)
	}
}

func TestEveryCapturedMessageDecodes(t *testing.T) {
	files, err := os.ReadDir(testenv.Conformance(t, "omadm/captured"))
	if err != nil || len(files) == 0 {
		t.Fatal("no captures", err)
	}
	for _, file := range files {
		t.Run(file.Name(), func(t *testing.T) {
			ext := filepath.Ext(file.Name())
			enc, _ := syncml.EncodingOf("application/vnd.syncml.dm+" + ext[1:])
			m := captured(t, strings.TrimSuffix(file.Name(), ext), enc)
			same(t, m.Header.Source.URI, "IMEI:493005100592800")
			same(t, m.Final, !strings.Contains(file.Name(), "chunk"))
		})
	}
}

func TestCapturedTwinsAgree(t *testing.T) {
	for _, name := range []string{
		"aosp-pkg1-md5", "aosp-reply-add-replace", "aosp-reply-atomic-fail", "aosp-reply-get-delete",
		"aosp-reply-sequence", "libdm-pkg1-basic", "libdm-pkg1-resent-md5", "libdm-reply-get-with-nul",
	} {
		t.Run(name, func(t *testing.T) {
			x, w := captured(t, name, syncml.XML), captured(t, name, syncml.WBXML)
			// Twins come from two sessions, with their own IDs and random nonces.
			x.Header.SessionID = w.Header.SessionID
			if name == "libdm-pkg1-resent-md5" {
				x.Commands[0].Chal.Nonce = []byte("f4nXUoDspKI=")
			}
			same(t, w, x)
		})
	}
}

func TestAndroidsFirstPackage(t *testing.T) {
	m := captured(t, "aosp-pkg1-md5", syncml.XML)
	same(t, m.Header, syncml.Header{
		SessionID: "897F", MsgID: 1, MaxMsgSize: 122880,
		Target: syncml.Location{URI: "http://127.0.0.1:18200/dm", Name: "mcsrv"},
		Source: syncml.Location{URI: "IMEI:493005100592800", Name: "ue1"},
		Cred:   &syncml.Cred{Scheme: syncml.MD5, Data: "efi2H57tPiq9Zqe61VbH0Q=="},
	})
	same(t, m.Commands[0], syncml.Command{Verb: syncml.Alert, ID: "1", Code: syncml.AlertClientInitiated})
	same(t, m.Commands[1].Items[0], syncml.Item{Source: "./DevInfo/Lang", Meta: syncml.Meta{Format: mo.Chr}, Data: "en-US"})
}

func TestCapturedQuirks(t *testing.T) {
	for _, enc := range encodings {
		same(t, captured(t, "libdm-reply-get-with-nul", enc).Commands[2].Items[0].Data, "On/Prio/Name")
		same(t, string(captured(t, "aosp-reply-atomic-fail", enc).Commands[0].Chal.Nonce), "servernonce1")

		tree, err := mo.ParseTNDS([]byte(captured(t, "aosp-reply-get-tnds", enc).Commands[2].Items[0].Data))
		if err != nil {
			t.Fatal(err)
		}
		same(t, tree.Leaves()[0], mo.Leaf{Path: "1/Name", Format: mo.Chr, Value: "alice"})
	}
}

const headerXML = `<SyncHdr><VerDTD>1.2</VerDTD><VerProto>DM/1.2</VerProto><SessionID>0</SessionID><MsgID>1</MsgID>` +
	`<Target><LocURI>t</LocURI></Target><Source><LocURI>s</LocURI></Source></SyncHdr>`

func withBody(body string) string {
	return "<SyncML>" + headerXML + "<SyncBody>" + body + "</SyncBody></SyncML>"
}

func TestLooseXMLIsRead(t *testing.T) {
	doc := "\uFEFF<?xml version='1.0' encoding='utf-8'?>\n<!DOCTYPE SyncML SYSTEM 'syncml.dtd'>\n" + withBody(`
		<Replace> <CmdID> a1 </CmdID> <!-- both items are numbers -->
			<Meta><m:MetInf xmlns:m="syncml:metinf"><m:Format>int</m:Format></m:MetInf></Meta>
			<Item><Source><LocURI> ./A </LocURI></Source><Data><![CDATA[1]]>&#50;</Data></Item>
			<Item><Source><LocURI>./B</LocURI></Source><Meta><Format>float</Format></Meta><Data>0.5</Data></Item>
		</Replace> <Final></Final>`) + "\n"
	m := decode(t, syncml.XML, []byte(doc))
	same(t, m.Final, true)
	same(t, m.Commands, []syncml.Command{{Verb: syncml.Replace, ID: "a1", Items: []syncml.Item{
		{Source: "./A", Meta: syncml.Meta{Format: mo.Int}, Data: "12"},
		{Source: "./B", Meta: syncml.Meta{Format: mo.Float}, Data: "0.5"},
	}}})
}

func TestHeadersOfOtherClients(t *testing.T) {
	limit := `<Meta><MaxMsgSize>4294967295</MaxMsgSize><MaxObjSize>18446744073709551615</MaxObjSize></Meta></SyncHdr>`
	doc := `<?xml version="1.0" encoding="us-ascii"?>` + strings.NewReplacer("DM/1.2", "DM/1.3", "</SyncHdr>", limit).Replace(withBody(""))
	m, err := syncml.Decode(syncml.XML, []byte(doc))
	if err != nil || m.Header.MaxMsgSize < syncml.MaxSize || m.Header.MaxObjSize < syncml.MaxSize {
		t.Errorf("got %+v, %v", m, err)
	}
}

func TestUnescapedEndOfCDATA(t *testing.T) {
	for data, want := range map[string]string{
		"a]]>b&amp;":             "a]]>b&",
		"<![CDATA[a]]>b&<c]]>":   "a]]>b&<c",
		"<![CDATA[ends in]]>]]>": "ends in]]>",
	} {
		items := "<Item><Data><![CDATA[<]]></Data></Item><Item><Data>" + data + "</Data></Item>"
		m, err := syncml.Decode(syncml.XML, []byte(withBody("<Results><CmdID>1</CmdID><CmdRef>1</CmdRef>"+items+"</Results>")))
		if err != nil || m.Commands[0].Items[0].Data != "<" || m.Commands[0].Items[1].Data != want {
			t.Errorf("%s: got %+v, %v", data, m, err)
		}
	}
}

func TestBadXMLIsRefused(t *testing.T) {
	good := withBody("")
	swap := func(old, with string) string { return strings.Replace(good, old, with, 1) }
	status := "<Status><CmdID>1</CmdID><MsgRef>1</MsgRef><CmdRef>0</CmdRef><Cmd>SyncHdr</Cmd>"
	for _, c := range []struct{ doc, want string }{
		{"", "ends too soon"},
		{"hello", "text outside"},
		{good + good, "second root"},
		{"<html/>", `root element is "html"`},
		{swap("</MsgID>", "</CmdID>"), "does not match"},
		{`<?xml version="1.0" encoding="ISO-8859-1"?>` + good, "send UTF-8"},
		{`<!DOCTYPE SyncML [<!ENTITY e "x">]>` + swap(">t<", ">&e;<"), "entity"},
		{swap(">t<", ">t\x00<"), "illegal character"},
		{swap(headerXML, ""), "SyncML has no SyncHdr"},
		{swap("DM/1.2", "SyncML/1.2"), "DM/1.2 or DM/1.3"},
		{swap("<MsgID>1", "<MsgID>-1"), `MsgID is "-1"`},
		{swap(">s<", "><"), "Source has an empty LocURI"},
		{withBody("<Sync><CmdID>1</CmdID></Sync>"), `"Sync" is not a DM command`},
		{withBody("<Get/>"), "Get has no CmdID"},
		{withBody(status + "</Status>"), "Status has no Data"},
		{withBody(status + "<Chal><Meta><NextNonce>!</NextNonce></Meta></Chal><Data>200</Data></Status>"), "must be base64"},
		{withBody(strings.Repeat("<Atomic>", 63)), "more than 64 deep"},
		{withBody(strings.Repeat("<a/>", 150_000)), "more than 150000 elements"},
	} {
		if _, err := syncml.Decode(syncml.XML, []byte(c.doc)); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%.300q: got %v, want %q", c.doc, err, c.want)
		}
	}
}

func TestTheSizeLimit(t *testing.T) {
	full := withBody(strings.Repeat(" ", syncml.MaxSize-len(withBody(""))))
	decode(t, syncml.XML, []byte(full))
	if _, err := syncml.Decode(syncml.XML, []byte(full+" ")); !errors.Is(err, syncml.ErrTooLarge) {
		t.Errorf("got %v", err)
	}
}

func TestEveryTruncationIsRefused(t *testing.T) {
	for _, enc := range encodings {
		data := encode(t, enc, everything())
		for n := range len(data) {
			if _, err := syncml.Decode(enc, data[:n]); err == nil {
				t.Fatalf("%v: accepted %d of %d bytes", enc, n, len(data))
			}
		}
	}
}

func TestEncodingOf(t *testing.T) {
	for contentType, want := range map[string]syncml.Encoding{
		"application/vnd.syncml.dm+xml; charset=UTF-8": syncml.XML,
		"Application/VND.SyncML.DM+WBXML":              syncml.WBXML,
		"application/vnd.syncml+wbxml":                 syncml.WBXML,
	} {
		if got, ok := syncml.EncodingOf(contentType); !ok || got != want {
			t.Errorf("%s: got %v, %v", contentType, got, ok)
		}
	}
	if _, ok := syncml.EncodingOf("text/xml"); ok {
		t.Error("text/xml is not a DM type")
	}
}
