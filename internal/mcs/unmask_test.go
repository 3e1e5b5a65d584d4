package mcs

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"
)

// everySecret has one of each thing that MaskText hides. Every secret begins with "hunter".
const everySecret = `<?xml version="1.0"?>
<!-- ******** -->
<r xmlns:p="urn:p">
  <!-- was <key>hunter0</key> -->
  <key>hunter1</key>
  <long-secret>
    hunter2
    <![CDATA[hunter3]]>
  </long-secret>
  <wifi name="depot" password='hunter"4'/>
  <kms>https://kms:hunter5@kms.example.org/keys</kms>
  <gms>https://gms:hunter&amp;6@gms.example.org/?a=1&amp;b=2</gms>
  <proxy uri="sip:proxy:hunter7@example.org"/><!-- or ftp://u:hunter8@h -->
  <slice><id>1</id><credentials><!-- hunter9 --><ID>hunterA</ID></credentials></slice>
  <slice><id>2</id><credentials><ID>hunterB</ID></credentials></slice>
  <slice><id>3</id></slice>
  <psk>hunterC</psk><psk>hunterD</psk>
  <stars>********</stars>
  <note>text</note>
</r>`

const (
	firstSlice  = `<slice><id>1</id><credentials>********<ID>********</ID></credentials></slice>`
	secondSlice = `<slice><id>2</id><credentials><ID>********</ID></credentials></slice>`
	firstWhole  = `<slice><id>1</id><credentials><!-- hunter9 --><ID>hunterA</ID></credentials></slice>`
	secondWhole = `<slice><id>2</id><credentials><ID>hunterB</ID></credentials></slice>`
)

func replaced(t *testing.T, text string, pairs ...string) string {
	t.Helper()
	for i := 0; i < len(pairs); i += 2 {
		if !strings.Contains(text, pairs[i]) {
			t.Fatalf("there is no %s in\n%s", pairs[i], text)
		}
	}
	return strings.NewReplacer(pairs...).Replace(text)
}

func TestUnmaskKeepsSecrets(t *testing.T) {
	masked := string(MaskText([]byte(everySecret)))
	if strings.Contains(masked, "hunter") {
		t.Fatalf("not masked:\n%s", masked)
	}
	for name, c := range map[string]struct{ edit, want []string }{
		"untouched":        {},
		"another value":    {[]string{">text<", ">new<"}, []string{">text<", ">new<"}},
		"a new secret":     {[]string{"<key>********", "<key>new"}, []string{"hunter1", "new"}},
		"a secret removed": {[]string{"<key>********</key>", ""}, []string{"<key>hunter1</key>", ""}},
		"a prefix":         {[]string{"<key>********</key>", "<p:key>********</p:key>"}, []string{"<key>hunter1</key>", "<p:key>hunter1</p:key>"}},
		"other quotes":     {[]string{"'********'", `"********"`}, []string{`'hunter"4'`, `"hunter&quot;4"`}},
		"one mask for all": {[]string{"<long-secret>\n    ********\n    ********\n  <", "<long-secret>********<"}, nil},
		"a URI's path":     {[]string{"/keys", "/v2"}, []string{"/keys", "/v2"}},
		"a URI as a form shows it": {
			[]string{"<gms>********<", "<gms>https://gms:********@gms.example.org/?a=1&amp;b=3<"}, []string{"b=2", "b=3"},
		},
		"an entry removed": {[]string{firstSlice, ""}, []string{firstWhole, ""}},
		"entries swapped":  {[]string{firstSlice, secondSlice, secondSlice, firstSlice}, []string{firstWhole, secondWhole, secondWhole, firstWhole}},
		"an entry added":   {[]string{firstSlice, "<slice><id>0</id></slice>" + firstSlice}, []string{firstWhole, "<slice><id>0</id></slice>" + firstWhole}},
		"entries renumbered": {
			[]string{"<id>1<", "<id>7<", "<id>2<", "<id>8<"}, []string{"<id>1<", "<id>7<", "<id>2<", "<id>8<"},
		},
		"the first of two replaced": {[]string{"<psk>********</psk><psk>", "<psk>new</psk><psk>"}, []string{"hunterC", "new"}},
	} {
		t.Run(name, func(t *testing.T) {
			got, err := Unmask([]byte(replaced(t, masked, c.edit...)), []byte(everySecret))
			if want := replaced(t, everySecret, c.want...); err != nil || string(got) != want {
				t.Errorf("got %v and\n%s\nwant\n%s", err, got, want)
			}
		})
	}
}

func TestUnmaskKeepsLineEnds(t *testing.T) {
	stored := strings.ReplaceAll(everySecret, "\n", "\r\n")
	if got, err := Unmask(MaskText([]byte(stored)), []byte(stored)); err != nil || string(got) != stored {
		t.Errorf("got %v and %q", err, got)
	}
}

func TestUnmaskRefusesAMaskOutOfPlace(t *testing.T) {
	masked := string(MaskText([]byte(everySecret)))
	for name, c := range map[string]struct {
		line int
		edit []string
	}{
		"renamed":                 {5, []string{"<key>********</key>", "<hint>********</hint>"}},
		"renamed to a secret":     {5, []string{"<key>********</key>", "<password>********</password>"}},
		"wrapped":                 {5, []string{"<key>********</key>", "<w><key>********</key></w>"}},
		"copied":                  {19, []string{">text<", ">********<"}},
		"doubled":                 {5, []string{"<key>********</key>", "<key>********</key><key>********</key>"}},
		"its container renamed":   {15, []string{secondSlice, strings.ReplaceAll(secondSlice, "credentials", "login")}},
		"an attribute renamed":    {10, []string{"password=", "hint="}},
		"made a declaration":      {10, []string{"password=", "xmlns:password="}},
		"a star short":            {5, []string{"<key>********", "<key>*******"}},
		"with more text":          {5, []string{"<key>********", "<key>********x"}},
		"another host":            {11, []string{"@kms.example.org", "@kms.example.org.test"}},
		"another port":            {11, []string{"@kms.example.org", "@kms.example.org:81"}},
		"another scheme":          {11, []string{"https://kms", "http://kms"}},
		"no longer a password":    {11, []string{"kms:********@", "kms/********@"}},
		"no longer a SIP URI":     {13, []string{"sip:proxy", "xsip:proxy"}},
		"a SIP URI's maddr":       {13, []string{`@example.org"`, `@example.org;maddr=h"`}},
		"one of two alike":        {17, []string{"<psk>********</psk><psk>", "<psk>"}},
		"a comment opened":        {3, []string{"  <!-- ******** -->\n  <key>", "  ********\n  <key>"}},
		"a comment made text":     {19, []string{">text<", "><![CDATA[<!-- ******** -->]]><"}},
		"a comment's URI altered": {3, []string{"<!-- or ftp", "<!-- not ftp"}},
	} {
		t.Run(name, func(t *testing.T) {
			got, err := Unmask([]byte(replaced(t, masked, c.edit...)), []byte(everySecret))
			stray, refused := errors.AsType[*MaskError](err)
			if !refused || stray.Line != c.line || strings.Contains(stray.Message, "hunter") {
				t.Errorf("got %#v, want a refusal at line %d; the text:\n%s", err, c.line, got)
			}
		})
	}
}

// Whatever is done to a masked text, what Unmask makes of it shows no secret.
func TestUnmaskNeverUncovers(t *testing.T) {
	masked := string(MaskText([]byte(everySecret)))
	tokens := strings.SplitAfter(strings.ReplaceAll(masked, "<", "\x00<"), ">")
	tokens = strings.Split(strings.Join(tokens, "\x00"), "\x00")
	names := []string{"key", "note", "kms", "psk", "credentials", "password", "uri", "name", "slice", "ID", "sip:", "://", "@", "xmlns:p"}
	extras := []string{"x", " ", Masked, "<!-- -->", "<a/>", "<![CDATA[<!--]]>", "<?a <!-- ******** --> ?>", "&#42;", "/"}
	random := rand.New(rand.NewPCG(1, 2))
	var filled int
	for range 4000 {
		edited := append([]string{}, tokens...)
		var renames []string
		for range 1 + random.IntN(3) {
			i, j := random.IntN(len(edited)), random.IntN(len(edited))
			switch random.IntN(5) {
			case 0:
				edited[i], edited[j] = edited[j], edited[i]
			case 1:
				edited[i] += edited[j]
			case 2:
				edited[i] = ""
			case 3:
				at := random.IntN(len(edited[i]) + 1)
				edited[i] = edited[i][:at] + extras[random.IntN(len(extras))] + edited[i][at:]
			default:
				renames = append(renames, names[random.IntN(len(names))], names[random.IntN(len(names))])
			}
		}
		text := strings.NewReplacer(renames...).Replace(strings.Join(edited, ""))
		got, err := Unmask([]byte(text), []byte(everySecret))
		if strings.Contains(string(got), "hunter") {
			filled++
		}
		shown := fmt.Sprint(string(MaskText(got)), err)
		if document, wellFormed := readPlaces(got); wellFormed {
			shown += fmt.Sprint(entriesWith([]*place{document}, func(*place) bool { return true })[0].shown)
		} else if string(got) != text && err == nil {
			t.Fatalf("no longer well-formed:\n%s", got)
		}
		if strings.Contains(shown, "hunter") {
			t.Fatalf("this text:\n%s\nshows:\n%s", text, shown)
		}
	}
	if filled < 500 {
		t.Errorf("only %d of the texts got a secret back", filled)
	}
}

func TestAPatternsUserDoesNotUncoverAPassword(t *testing.T) {
	text := sampleText(t, MCPTTProfile, "published")
	text = edit(t, text, `XUI-URI="[^"]*"`, `XUI-URI="sip:proxy"`)
	end := strings.LastIndex(text, "</")
	pattern, err := NewPattern([]byte(text[:end]+`<v:proxy xmlns:v="urn:v">sip:proxy:hunter2@example.org</v:proxy>`+text[end:]), MCPTTProfile)
	if err != nil {
		t.Fatal(err)
	}
	made, err := pattern.For("sip:ann@example.org")
	if err != nil || !strings.Contains(string(made), ">sip:proxy:hunter2@example.org<") {
		t.Errorf("got %v and\n%s", err, made)
	}
}
