package mcs

import (
	"bytes"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/beevik/etree"

	"mcprov/internal/schema"
	"mcprov/mo"
)

// someValues has, for every type, a value other than any sample's.
var someValues = []string{
	"true", "false", "1", "2", "5", "21", "22", "310260", "26201", "0A0B0C", "0A0B0C0D0E0F", "sip:o'hara&co@example.net", "https://x.example.net/?a=1&b=2",
	"PT7S", "PT9S", "DedicatedGroup", "UsePreConfigured", "de", "fr-CA", "example.net", "2031-01-31T08:00:00Z", `<a> & "b" ]]>`,
}

func anotherValue(random *rand.Rand, part *schema.Part) string {
	values := slices.Concat(someValues, part.Type().Words)
	for _, i := range random.Perm(len(values)) {
		if r := part.Type().Read(values[i]); r.Want == "" && r.Text == values[i] && r.Text != part.Value() {
			return r.Text
		}
	}
	return ""
}

// flatten lists every text and attribute of a document, as etree reads it.
func flatten(t *testing.T, text []byte) map[string]string {
	t.Helper()
	doc, values := etree.NewDocument(), map[string]string{}
	if err := doc.ReadFromBytes(text); err != nil {
		t.Fatal(err)
	}
	for _, e := range descendants(doc.Root(), []*etree.Element{doc.Root()}) {
		path := xmlPath(e)
		values[path] = strings.TrimSpace(e.Text())
		for _, a := range e.Attr {
			name := a.Key
			if a.Space == "xml" {
				name = a.FullKey()
			}
			values[strings.TrimPrefix(path+"/@"+name, "/")] = a.Value
		}
	}
	return values
}

// differing returns what is left of two texts without the start and the end that they share.
func differing(a, b []byte) (inA, inB []byte) {
	for len(a) > 0 && len(b) > 0 && a[0] == b[0] {
		a, b = a[1:], b[1:]
	}
	for len(a) > 0 && len(b) > 0 && a[len(a)-1] == b[len(b)-1] {
		a, b = a[:len(a)-1], b[:len(b)-1]
	}
	return a, b
}

func open(t *testing.T, text []byte) *Editor {
	t.Helper()
	e, err := Open(text, 0)
	if err != nil {
		t.Fatal(err)
	}
	return e
}

func TestSetChangesExactlyOneValue(t *testing.T) {
	for _, s := range samples(t) {
		t.Run(s.String(), func(t *testing.T) {
			t.Parallel()
			random, text := rand.New(rand.NewPCG(24, 484)), []byte(s.text)
			e, before := open(t, text), flatten(t, text)
			values, err := Values(text, s.kind)
			if err != nil {
				t.Fatal(err)
			}
			for _, v := range values {
				part := e.Root.Find(v.XMLPath)
				if !part.TakesValue() || part.Type() == schema.Presence {
					continue
				}
				value := anotherValue(random, part)
				edited, err := Edit(text, s.kind, Setting{Path: v.Path, Value: value})
				if err != nil || value == "" {
					t.Errorf("%s=%s: %v", v.Path, value, err)
					continue
				}
				var changed []string
				after := flatten(t, edited)
				for path := range after {
					if after[path] != before[path] {
						changed = append(changed, after[path])
					}
				}
				if !slices.Equal(changed, []string{value}) || len(after) != len(before) {
					t.Errorf("%s=%s changed these: %q", v.Path, value, changed)
				}
				if was, _ := differing(text, edited); bytes.ContainsAny(was, "<\n") {
					t.Errorf("%s=%s replaced %q", v.Path, value, was)
				}
				if leaf := Read(edited, Options{}).Tree.Find(v.Path); leaf != nil && leaf.Value != value && leaf.Value != part.Type().Read(value).Leaf {
					t.Errorf("%s=%s gave the leaf %q", v.Path, value, leaf.Value)
				}
			}
		})
	}
}

// Each optional value of the samples, which have all that can stand together, is removed and put back.
func TestSetAddsAnOptionalValueInItsPlace(t *testing.T) {
	for _, s := range samples(t) {
		t.Run(s.String(), func(t *testing.T) {
			t.Parallel()
			text, added := []byte(s.text), 0
			e, want := open(t, text), read(s.text)
			e.Root.Walk(func(part *schema.Part) bool {
				if part.Node == nil || part.Dropped() || part.Node.IsExtension() {
					return false
				}
				if !part.TakesValue() || part.Required() || part.IsEntry() {
					return true
				}
				without := e.Rewrite(schema.Edits{part: {Remove: true}})
				absent := open(t, without).Root.Find(part.Path)
				if absent == nil || absent.Node != nil {
					return false // withdrawn, or a namesake has its place
				}
				added++
				again, err := Edit(without, s.kind, Setting{Path: absent.Path, Value: part.Value()})
				got := Read(again, Options{})
				if err != nil || len(got.Problems) != len(want.Problems) || len(mo.Diff(want.Tree, got.Tree)) > 0 {
					t.Errorf("%s: %v, problems %v, changes %v", part.Path, err, got.Problems, Changes(want, got))
				}
				if lost, _ := differing(without, again); len(lost) > len("/") {
					t.Errorf("%s: adding it replaced %q", part.Path, lost)
				}
				return false
			})
			if added == 0 {
				t.Error("no value was added")
			}
		})
	}
}
