package mcs

import (
	"bytes"
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"

	"mcprov/internal/ueid"
)

func rangesOf(d *Document) []ueid.Range {
	var ranges []ueid.Range
	for _, c := range d.Claims {
		ranges = append(ranges, c.Range)
	}
	return ranges
}

func TestClaims(t *testing.T) {
	uuid, _ := ueid.ParseURN("urn:uuid:3f2b8c1e-5a47-4d09-9b6e-7c1d2e8f4a60")
	for kind, id := range map[Kind]string{
		UEInit: "mcptt-UE-initial-configuration/mcptt-UE-id/", MCPTTUE: "mcptt-UE-configuration/mcptt-UE-id/", MCVideoUE: "mcvideo-UE-configuration/mcvideo-UE-id/",
	} {
		want := []Claim{
			{ueid.Instance(ueid.IMEI(35875810, 1)), 4, id + "Instance-ID-URN[1]"},
			{ueid.Instance(uuid), 5, id + "Instance-ID-URN[2]"},
			{ueid.Serials(35875810, 42, 42), 8, id + "IMEI-range[1]/SNR[1]"},
			{ueid.Serials(35875810, 100000, 100499), 9, id + "IMEI-range[1]/SNR-range"},
			{ueid.Serials(35875810, 43, 43), 13, id + "IMEI-range[1]/SNR[2]"},
			{ueid.WholeTAC(1326300), 15, id + "IMEI-range[2]"},
		}
		text, ueID := sampleText(t, kind, "published"), element(kind.descriptor().ueID)
		if d := read(text); !slices.Equal(d.Claims, want) || d.Default {
			t.Errorf("%s: got %v, default %v", kind, d.Claims, d.Default)
		}
		if d := read(edit(t, text, ueID, "$0$0")); len(d.Claims) != 12 || len(d.Problems) > 0 {
			t.Errorf("%s with two UE-id elements: %v, %v", kind, d.Claims, d.Problems)
		}
		if d := read(set(t, text, kind.descriptor().ueID, "")); d.Claims != nil || d.Default {
			t.Errorf("%s with an empty UE-id: %v, default %v", kind, d.Claims, d.Default)
		}
		if d := read(edit(t, text, ueID, "")); d.Claims != nil || !d.Default {
			t.Errorf("%s without a UE-id: %v, default %v", kind, d.Claims, d.Default)
		}
	}
}

func TestFaultySerialNeverClaimsTheTAC(t *testing.T) {
	for _, serial := range []string{"<SNR>42</SNR>", "<snr>000042</snr>", "<SNR-range><Low-SNR>000001</Low-SNR></SNR-range>"} {
		text := set(t, sampleText(t, MCPTTUE, "published"), "mcptt-UE-id", "<IMEI-range><TAC>35875810</TAC>"+serial+"</IMEI-range>")
		if d := read(text); d.Claims != nil || d.Problems.Errors() == nil {
			t.Errorf("%s: claims %v, problems %v", serial, d.Claims, d.Problems)
		}
	}
}

func TestFacts(t *testing.T) {
	d := read(set(t, sampleText(t, UEInit, "published"), "mc@domain", "Example.ORG"))
	if d.Kind != UEInit || d.Domain != "example.org" || d.XUI != "sip:admin@example.org" || d.Title != "Équipe de secours" || d.Secret ||
		*d.DefaultProfile != (ProfileRef{"sip:default@example.org", 3, 20}) {
		t.Errorf("got %+v", d)
	}
	if ref := read(sampleText(t, UEInit, "draft")).DefaultProfile; ref.Index != -1 {
		t.Errorf("the index day-shift gives %+v", ref)
	}
}

func TestWithRanges(t *testing.T) {
	added := []ueid.Range{
		ueid.Serials(1234567, 5, 5), ueid.Serials(1234567, 10, 20), ueid.WholeTAC(1234567), ueid.Serials(1234567, 7, 7),
		ueid.Serials(7654321, 7, 7), ueid.Instance(ueid.IMEI(1234567, 9)), ueid.Instance(ueid.UUID([16]byte{1})),
	}
	text := sampleText(t, MCVideoUE, "published")
	for name, text := range map[string]string{
		"plain":          text,
		"CRLF":           strings.ReplaceAll(text, "\n", "\r\n"),
		"prefixed":       withPrefix(text),
		"self-closing":   edit(t, text, element("mcvideo-UE-id"), "<mcvideo-UE-id/>"),
		"prose spelling": strings.ReplaceAll(sampleText(t, UEInit, "published"), "mcptt-UE-id", "MCPTT-UE-id"),
	} {
		out, err := WithRanges([]byte(text), added)
		if err != nil {
			t.Fatalf("%s: %v", name, err)
		}
		before, after := read(text), read(string(out))
		if !slices.Equal(rangesOf(after), slices.Concat(rangesOf(before), added)) || !slices.Equal(codes(after.Problems), codes(before.Problems)) {
			t.Errorf("%s: claims %v, problems %v", name, rangesOf(after), after.Problems)
		}
		first, last := strings.Index(text, "UE-id"), strings.LastIndex(text, "UE-id")
		if !bytes.HasPrefix(out, []byte(text[:first])) || !bytes.HasSuffix(out, []byte(strings.TrimLeft(text[last+len("UE-id"):], "/"))) {
			t.Errorf("%s: the rest changed:\n%s", name, out)
		}
	}
	if _, err := WithRanges([]byte(sampleText(t, UEInit, "draft")), added); !errors.Is(err, ErrNoUEID) {
		t.Errorf("a default template gives %v", err)
	}
}

func withSerials(t testing.TB, n int) []byte {
	var serials strings.Builder
	for i := range n {
		fmt.Fprintf(&serials, "<SNR>%06d</SNR>\n", i)
	}
	return []byte(set(t, sampleText(t, UEInit, "published"), "mcptt-UE-id", "<IMEI-range><TAC>35875810</TAC>"+serials.String()+"</IMEI-range>"))
}

func TestManySerials(t *testing.T) {
	d := Read(withSerials(t, 200_000), Options{})
	if len(d.Problems) > 0 || len(d.Claims) != 200_000 || d.Claims[199_999].Range != ueid.Serials(35875810, 199_999, 199_999) {
		t.Errorf("%d claims, problems %v", len(d.Claims), d.Problems)
	}
}

// BenchmarkRead shows that reading is linear: ns/element stays level as each shape grows.
func BenchmarkRead(b *testing.B) {
	text := sampleText(b, MCPTTUE, "published")
	for _, n := range []int{2_000, 200_000} {
		for name, doc := range map[string][]byte{
			"serials":    withSerials(b, n),
			"extensions": []byte(set(b, text, "anyExt", strings.Repeat("<acme:a>1</acme:a>", n))),
			"unknown":    []byte(edit(b, text, "<common>", strings.Repeat("<nam/>", n)+"$0")),
		} {
			b.Run(fmt.Sprintf("%s/%d", name, n), func(b *testing.B) {
				for b.Loop() {
					Read(doc, Options{})
				}
				b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N*n), "ns/element")
			})
		}
	}
}
