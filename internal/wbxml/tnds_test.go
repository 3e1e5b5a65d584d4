package wbxml_test

import (
	"bytes"
	"encoding/xml"
	"errors"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"mcprov/internal/testenv"
	"mcprov/internal/wbxml"
	"mcprov/mo"
)

func sampleTree(t testing.TB) *mo.Tree {
	t.Helper()
	tree := mo.New("Radio", "urn:example:radio:1.0")
	leaves := []mo.Leaf{
		{Path: "Name", Format: mo.Chr, Value: `소방 <"Fire" & Rescue's> ]]>`},
		{Path: "Long", Format: mo.Chr, Value: strings.Repeat("x", 20000)},
		{Path: "Blank", Format: mo.Chr},
		{Path: "Ext", Format: mo.Interior},
	}
	for _, f := range []mo.Format{mo.Int, mo.Bool, mo.B64, mo.Bin, mo.Null, mo.XML, mo.Date, mo.Time, mo.Float} {
		leaves = append(leaves, mo.Leaf{Path: "Formats/1/" + string(f), Format: f, Value: "1"})
	}
	for _, l := range leaves {
		if err := tree.Set(l.Path, l.Format, l.Value); err != nil {
			t.Fatal(err)
		}
	}
	return tree
}

// content lists a document's tags and text.
func content(t *testing.T, doc []byte) (parts []string) {
	t.Helper()
	for d := xml.NewDecoder(bytes.NewReader(doc)); ; {
		token, err := d.Token()
		if errors.Is(err, io.EOF) {
			return parts
		} else if err != nil {
			t.Fatal(err)
		}
		switch token := token.(type) {
		case xml.StartElement:
			parts = append(parts, "<"+token.Name.Local)
		case xml.EndElement:
			parts = append(parts, ">")
		case xml.CharData:
			if len(bytes.TrimSpace(token)) > 0 {
				parts = append(parts, string(token))
			}
		}
	}
}

func TestLibwbxmlReadsOurTNDSAsItsXMLForm(t *testing.T) {
	tree := sampleTree(t)
	in, out := filepath.Join(t.TempDir(), "in"), filepath.Join(t.TempDir(), "out")
	if err := os.WriteFile(in, wbxml.TNDS(tree), 0o600); err != nil {
		t.Fatal(err)
	}
	if said, err := exec.CommandContext(t.Context(), testenv.Tool(t, "wbxml2xml"), "-m", "0", "-o", out, in).CombinedOutput(); err != nil {
		t.Fatalf("%v: %s", err, said)
	}
	decoded, err := os.ReadFile(out)
	if err != nil {
		t.Fatal(err)
	}
	if got, want := content(t, decoded), content(t, tree.TNDS()); !slices.Equal(got, want) {
		t.Errorf("got  %.40q\nwant %.40q", got, want)
	}
}
