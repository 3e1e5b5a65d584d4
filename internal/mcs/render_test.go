package mcs

import (
	"bytes"
	"encoding/json"
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"

	"mcprov/internal/schema"
	"mcprov/internal/testenv"
	"mcprov/internal/xmldoc"
	"mcprov/mo"
)

var update = flag.Bool("update", false, "write the golden files that are missing")

// The golden files' folder is named after RenderVersion and -update never
// overwrites one, so a change in what devices get needs a new version.
func TestGolden(t *testing.T) {
	dir := filepath.Join(testenv.Root(t), "testdata", "golden", fmt.Sprintf("v%d", RenderVersion))
	for _, s := range samples(t) {
		d := read(s.text)
		leaves := []byte(d.Tree.Name + " " + d.Tree.Type + "\n")
		for _, leaf := range d.Tree.Leaves() {
			value, _ := json.Marshal(leaf.Value)
			leaves = fmt.Appendf(leaves, "%s %s %s\n", leaf.Path, leaf.Format, value)
		}
		for suffix, got := range map[string][]byte{".copy.xml": d.Copy, ".mo.txt": leaves} {
			path := filepath.Join(dir, s.kind.String()+"-"+s.name+suffix)
			want, err := os.ReadFile(path)
			if os.IsNotExist(err) && *update {
				if err = os.MkdirAll(dir, 0o755); err == nil {
					want, err = got, os.WriteFile(path, got, 0o644)
				}
			}
			if err != nil {
				t.Errorf("%v; go test -update writes it", err)
			} else if !bytes.Equal(got, want) {
				t.Errorf("%s differs. If that is meant, raise RenderVersion, delete the old folder and run go test -update. Got:\n%s", path, got)
			}
		}
	}
}

func TestDeviceCopy(t *testing.T) {
	for _, kind := range UEKinds {
		d := read(sampleText(t, kind, "published"))
		const urn = "urn:gsma:imei:90420156-025763-0"
		doc, err := xmldoc.Parse(slices.Concat(d.Copy[:d.IDAt], []byte(` Instance-ID-URN="`+urn+`"`), d.Copy[d.IDAt:]))
		if err != nil || doc.Root().SelectAttrValue("Instance-ID-URN", "") != urn {
			t.Errorf("%s: no place for the instance ID at %d: %v", kind, d.IDAt, err)
		}
		if leak := regexp.MustCompile(`UE-id|35875810|admin@|Instance-ID|>\s+<[^m]`).Find(d.Copy); leak != nil {
			t.Errorf("%s: the copy holds %q", kind, leak)
		}
	}
}

func TestEveryValueReachesTheMO(t *testing.T) {
	// These say where the document belongs or how to read it, and are no settings.
	bookkeeping := []string{"domain", "XUI-URI", "lang", "index"}
	for _, s := range samples(t) {
		if !s.kind.IsTemplate() {
			continue
		}
		doc, err := xmldoc.Parse([]byte(regexp.MustCompile(`(?s)<\w+-UE-id>.*-UE-id>`).ReplaceAllString(s.text, "")))
		if err != nil {
			t.Fatal(err)
		}
		var want, got []string
		for _, e := range doc.FindElements("//*") {
			if text := strings.TrimSpace(e.Text()); text != "" {
				want = append(want, text)
			}
			for _, a := range e.Attr {
				if !xmldoc.IsDeclaration(a) && !slices.Contains(bookkeeping, a.Key) {
					want = append(want, a.Value)
				}
			}
		}
		for _, leaf := range read(s.text).Tree.Leaves() {
			got = append(got, leaf.Value)
		}
		slices.Sort(want)
		if slices.Sort(got); !slices.Equal(got, want) {
			t.Errorf("%s:\nthe MO has       %q\nthe document has %q", s, got, want)
		}
	}
}

func TestExtensions(t *testing.T) {
	text := set(t, sampleText(t, MCPTTUE, "published"), "anyExt", `
		<acme:flag/>
		<acme:tone>low</acme:tone><tone>high</tone>
		<acme:note acme:by="a" by="b"> see <b>this</b> too <value>v</value></acme:note>
		<bare xmlns=""><anyExt><inner xmlns="urn:3gpp:mcptt:mcpttUEConfig:1.0">i</inner></anyExt></bare>`)
	d := read(edit(t, text, "</on-network>", "<acme:Relay>r</acme:Relay>$0"))
	wantWarnings(t, d, "unknown-element") // tone
	wantLeaves(t, d, map[string]string{
		"Ext/flag": "", "Ext/tone/1": "low", "Ext/tone/2": "high", "Ext/bare/inner": "i", "Ext/on-network/Relay": "r",
		"Ext/note/attr-by/1": "a", "Ext/note/attr-by/2": "b", "Ext/note/b": "this", "Ext/note/value/1": "see  too", "Ext/note/value/2": "v",
	})
	for _, want := range []string{">see <b>this</b> too <value>", `<bare xmlns=""><anyExt><inner xmlns="urn:3gpp:mcptt:mcpttUEConfig:1.0">`} {
		if !bytes.Contains(d.Copy, []byte(want)) {
			t.Errorf("the copy lacks %s:\n%s", want, d.Copy)
		}
	}
}

func TestOversizedMOIsRefused(t *testing.T) {
	name := strings.Repeat("n", 1000)
	text := set(t, sampleText(t, MCPTTUE, "published"), "anyExt",
		strings.Repeat("<"+name+">", 50)+strings.Repeat("<a/>", 1000)+strings.Repeat("</"+name+">", 50))
	if p := wantError(t, read(text), ""); p.Code != "too-large" {
		t.Errorf("got %+v", p)
	}
}

func TestLeafInfo(t *testing.T) {
	d := read(sampleText(t, UEInit, "published"))
	if got, want := d.Leaves["OnNetwork/Timers/T101"], (schema.LeafInfo{Line: 24, Unit: "seconds", Range: "0 to 255", Help: "Floor request"}); got != want {
		t.Errorf("got %+v, want %+v", got, want)
	}
	for _, leaf := range d.Tree.Leaves() {
		if info := d.Leaves[leaf.Path]; info.Line == 0 || info.Help == "" && !strings.HasPrefix(leaf.Path, "Ext/") {
			t.Errorf("%s: %+v", leaf.Path, info)
		}
	}
}

// withPrefix moves a document's own namespace to the prefix m, and renames the prefix acme.
func withPrefix(text string) string {
	text = regexp.MustCompile(`(</?)([\w-]+[\s/>])`).ReplaceAllString(text, "${1}m:$2")
	return strings.NewReplacer(`xmlns="`, `xmlns:m="`, "xmlns:acme", "xmlns:v", "acme:", "v:").Replace(text)
}

func TestAsPeopleSaveIt(t *testing.T) {
	for _, s := range samples(t) {
		value := regexp.MustCompile(`>([^<>&\n]+)</`)
		declared := func(name string) string { return strings.Replace(s.text, "UTF-8", name, 1) }
		latin1, _ := charmap.ISO8859_1.NewEncoder().String(declared("ISO-8859-1"))
		little, _ := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(declared("UTF-16"))
		big, _ := unicode.UTF16(unicode.BigEndian, unicode.UseBOM).NewEncoder().String(declared("UTF-16"))
		clean := read(s.text)
		for name, raw := range map[string]string{
			"BOM": "\uFEFF" + s.text, "UTF-16LE": little, "UTF-16BE": big, "Latin-1": latin1,
			"CRLF":        strings.ReplaceAll(s.text, "\n", "\r\n"),
			"prefixes":    withPrefix(s.text),
			"comments":    regexp.MustCompile(`>([^<>&\n])([^<>\n]*)</`).ReplaceAllString(s.text, "><!-- a -->$1<!-- b -->$2<?pi?></"),
			"CDATA":       value.ReplaceAllString(s.text, "><![CDATA[$1]]></"),
			"spaces":      strings.Replace(value.ReplaceAllString(s.text, ">\n\t $1 \n</"), `domain="example.org"`, `domain = ' example.org '`, 1),
			"0 and 1":     strings.NewReplacer(">true<", ">1<", ">false<", ">0<").Replace(s.text),
			"editor hint": strings.Replace(s.text, ` xmlns="`, ` xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" xsi:schemaLocation="a b.xsd" xmlns="`, 1),
		} {
			text, err := xmldoc.ToUTF8([]byte(raw))
			if err != nil {
				t.Fatalf("%s, %s: %v", s, name, err)
			}
			d := Read(text, Options{})
			if !bytes.Equal(d.Copy, clean.Copy) || mo.Diff(clean.Tree, d.Tree) != nil ||
				!slices.Equal(rangesOf(d), rangesOf(clean)) || !slices.Equal(codes(d.Problems), codes(clean.Problems)) {
				t.Errorf("%s, %s: problems %+v, copy\n%s", s, name, d.Problems, d.Copy)
			}
		}
	}
}

func FuzzRead(f *testing.F) {
	for _, s := range samples(f) {
		f.Add([]byte(s.text))
	}
	f.Fuzz(func(t *testing.T, raw []byte) {
		text, err := xmldoc.ToUTF8(raw)
		if err != nil {
			text = raw
		}
		d := Read(text, Options{})
		if masked := MaskText(text); bytes.Count(masked, []byte("\n")) != bytes.Count(text, []byte("\n")) {
			t.Errorf("masking moved lines:\n%s", masked)
		}
		if d.Problems.Errors() != nil {
			return
		}
		again := Read(d.Copy, Options{})
		if again.Problems.Errors() != nil || !bytes.Equal(again.Copy, d.Copy) || mo.Diff(d.Tree, again.Tree) != nil {
			t.Errorf("the copy does not read as itself: %+v\n%s\n%s", again.Problems, d.Copy, again.Copy)
		}
	})
}
