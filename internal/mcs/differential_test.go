package mcs

import (
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"mcprov/internal/schema"
	"mcprov/internal/testenv"
	"mcprov/internal/xmldoc"
)

// publishedSchemas names the oracle of each kind. A kind joins the differential
// test with a line here and a published.xml in testdata/documents.
var publishedSchemas = map[Kind]string{
	UEInit:    "ue-init-config.xsd",
	MCPTTUE:   "mcptt-ue-config.xsd",
	MCVideoUE: "mcvideo-ue-config.xsd",

	MCPTTProfile:   "mcptt-user-profile.xsd",
	MCVideoProfile: "mcvideo-user-profile.xsd",
	MCPTTService:   "mcptt-service-config.xsd",
	MCVideoService: "mcvideo-service-config.xsd",
	MCDataProfile:  "mcdata-user-profile.xsd",
	MCDataService:  "mcdata-service-config.xsd",
}

// TestAgreesWithXMLLint holds the tables to two promises. A document without
// error or warning is valid by the published schema, and so is its device's
// copy. A document that the schema allows is refused only by a rule of the prose.
func TestAgreesWithXMLLint(t *testing.T) {
	limit := 250
	if testenv.All() {
		limit = math.MaxInt
	}
	for kind, xsd := range publishedSchemas {
		t.Run(kind.String(), func(t *testing.T) {
			t.Parallel()
			xsd := testenv.Conformance(t, "xsd/"+xsd)
			doc, err := xmldoc.Parse([]byte(sampleText(t, kind, "published")))
			if err != nil {
				t.Fatal(err)
			}
			all := mutants(doc.Document, limit)
			var clean, refused int
			for batch := range slices.Chunk(all, 500) {
				var texts [][]byte
				var problems []schema.Problems
				for _, m := range batch {
					d := Read(m.text, Options{})
					if len(d.Problems) > 0 {
						d.Copy = nil
					} else if d.IDAt > 0 {
						d.Copy = slices.Concat(d.Copy[:d.IDAt], []byte(` Instance-ID-URN="urn:gsma:imei:35875810-000042-0"`), d.Copy[d.IDAt:])
					}
					texts, problems = append(texts, m.text, d.Copy), append(problems, d.Problems)
				}
				valid := validate(t, xsd, texts)
				for i, m := range batch {
					schemaError := slices.IndexFunc(problems[i], func(p schema.Problem) bool {
						return p.Severity == schema.Error && p.Element != schema.ConstraintFailure
					})
					switch {
					case len(problems[i]) == 0:
						if clean++; !valid[2*i] || !valid[2*i+1] {
							t.Errorf("%swe see no problem; xmllint finds it valid: %v, and its copy: %v", m.name, valid[2*i], valid[2*i+1])
						}
					case schemaError >= 0:
						if refused++; valid[2*i] {
							t.Errorf("%sxmllint finds it valid; we say %q", m.name, problems[i][schemaError].Message)
						}
					}
				}
			}
			t.Logf("%d mutants: %d without a problem, %d with a schema error", len(all), clean, refused)
			if clean < len(all)/20 || refused < len(all)/20 {
				t.Error("too few mutants test one of the promises")
			}
		})
	}
}

// validate asks one run of xmllint which of the texts are valid. It skips those that are nil.
func validate(t *testing.T, xsd string, texts [][]byte) []bool {
	t.Helper()
	dir, args := t.TempDir(), []string{"--schema", xsd}
	for i, text := range texts {
		if text == nil {
			continue
		}
		args = append(args, filepath.Join(dir, strconv.Itoa(i)))
		if err := os.WriteFile(args[len(args)-1], text, 0o600); err != nil {
			t.Fatal(err)
		}
	}
	out, _ := testenv.XMLLint(t, args...).CombinedOutput() // it fails if any text is invalid
	valid, verdicts := make([]bool, len(texts)), 0
	for line := range strings.Lines(string(out)) {
		path, ok := strings.CutSuffix(line, " validates\n")
		if i, err := strconv.Atoi(filepath.Base(strings.TrimSuffix(path, " fails to validate\n"))); err == nil {
			valid[i] = ok
			verdicts++
		}
	}
	if verdicts != len(args)-2 {
		t.Fatalf("xmllint judged %d of %d texts:\n%.2000s", verdicts, len(args)-2, out)
	}
	return valid
}
