package mcs

import (
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"mcprov/internal/schema"
	"mcprov/internal/testenv"
)

// sample is a document of testdata/documents, which has a folder for each
// kind. A kind's published.xml has no problem, and as many of its elements as can stand together.
type sample struct {
	kind       Kind
	name, text string
}

func (s sample) String() string { return s.kind.String() + "/" + s.name }

func samples(t testing.TB) []sample {
	t.Helper()
	var all []sample
	for _, kind := range Kinds {
		all = append(all, sample{kind, "published", sampleText(t, kind, "published")})
		paths, _ := filepath.Glob(filepath.Join(testenv.Root(t), "testdata", "documents", kind.String(), "*.xml"))
		for _, path := range paths {
			if name := strings.TrimSuffix(filepath.Base(path), ".xml"); name != "published" {
				all = append(all, sample{kind, name, sampleText(t, kind, name)})
			}
		}
	}
	return all
}

func sampleText(t testing.TB, kind Kind, name string) string {
	t.Helper()
	text, err := os.ReadFile(filepath.Join(testenv.Root(t), "testdata", "documents", kind.String(), name+".xml"))
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}

func read(text string) *Document { return Read([]byte(text), Options{}) }

// edit replaces the first match of a regular expression, in which a dot matches
// anything. In the replacement $0 is the match.
func edit(t testing.TB, text, expr, replacement string) string {
	t.Helper()
	re := regexp.MustCompile("(?s)" + expr)
	m := re.FindStringSubmatchIndex(text)
	if m == nil {
		t.Fatalf("the document has no %s", expr)
	}
	return text[:m[0]] + string(re.ExpandString(nil, replacement, text, m)) + text[m[1]:]
}

// element matches the first element of a name, if it has an end tag.
func element(name string) string { return "<" + name + "( [^>]*)?>.*?</" + name + ">" }

// set gives a value to the first element of a name, or to an attribute written "Element@name".
func set(t testing.TB, text, target, value string) string {
	t.Helper()
	if name, attr, ok := strings.Cut(target, "@"); ok {
		return edit(t, text, "(<"+name+"[^>]*? "+attr+`=)"[^"]*"`, `${1}"`+value+`"`)
	}
	return edit(t, text, element(target), "<"+target+">"+value+"</"+target+">")
}

func codes(problems schema.Problems) []string {
	var found []string
	for _, p := range problems {
		found = append(found, p.Code)
	}
	return found
}

// wantWarnings expects no error, and exactly these warnings in any order.
func wantWarnings(t *testing.T, d *Document, want ...string) {
	t.Helper()
	if got := codes(d.Problems); len(d.Problems.Errors()) > 0 || !slices.Equal(slices.Sorted(slices.Values(got)), slices.Sorted(slices.Values(want))) {
		t.Errorf("got %+v, want the warnings %v", d.Problems, want)
	}
}

// wantError expects one error: a constraint failure with the phrase, or without one a schema error.
func wantError(t *testing.T, d *Document, phrase string) schema.Problem {
	t.Helper()
	element := "constraint-failure"
	if phrase == "" {
		element = "schema-validation-error"
	}
	errs := d.Problems.Errors()
	if len(errs) != 1 || errs[0].Phrase != phrase || errs[0].Element != element {
		t.Errorf("got %+v, want one %s %q", errs, element, phrase)
		return schema.Problem{}
	}
	return errs[0]
}

func wantLeaves(t *testing.T, d *Document, want map[string]string) {
	t.Helper()
	for path, value := range want {
		if n := d.Tree.Find(path); n == nil || n.Value != value {
			t.Errorf("%s is %+v, want %q", path, n, value)
		}
	}
}
