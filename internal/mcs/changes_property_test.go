package mcs

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/beevik/etree"

	"mcprov/internal/xmldoc"
)

const plantedSecret = "hunter2"

// withSecrets returns a sample's copy, which has nothing that a device does not get, with secrets in it and an element to a line.
func withSecrets(t *testing.T, s sample) *etree.Document {
	t.Helper()
	doc := etree.NewDocument()
	if err := doc.ReadFromBytes(read(s.text).Copy); err != nil {
		t.Fatal(err)
	}
	doc.Root().CreateAttr("xmlns:other", "urn:example:other")
	doc.Root().CreateAttr("xmlns:xsi", "http://www.w3.org/2001/XMLSchema-instance")
	// The MO leaves out an element beyond its count, so the last of these is often in the copy alone.
	parts := doc.Root().ChildElements()
	repeated := parts[len(parts)-1].Copy()
	doc.Root().AddChild(repeated)
	for _, parent := range []*etree.Element{doc.Root(), repeated} {
		login := parent.CreateElement("other:login")
		login.CreateAttr("url", "https://ann:"+plantedSecret+"@example.org/")
		login.CreateElement("other:password").SetText(plantedSecret)
	}
	doc.Indent(1)
	return doc
}

// xmlPath spells an element's path as docs/reference/managed-objects.md says.
func xmlPath(e *etree.Element) string {
	if e.Parent().Parent() == nil {
		return ""
	}
	namesakes := slices.DeleteFunc(e.Parent().ChildElements(), func(s *etree.Element) bool { return s.Tag != e.Tag })
	step := e.Tag
	if i := slices.Index(namesakes, e); i > 0 {
		step += fmt.Sprintf("[%d]", i+1)
	}
	return strings.TrimPrefix(xmlPath(e.Parent())+"/"+step, "/")
}

func TestChangesNameWhateverChangesTheCopy(t *testing.T) {
	for _, s := range samples(t) {
		t.Run(s.String(), func(t *testing.T) {
			random := rand.New(rand.NewPCG(24, 484))
			doc := withSecrets(t, s)
			text, _ := doc.WriteToBytes()
			before := read(string(text))
			parsed, err := xmldoc.Parse(text)
			if err != nil {
				t.Fatal(err)
			}
			sources, named := descendants(&parsed.Element, nil), 0
			for range 80 {
				changed := doc.Copy()
				at := random.IntN(len(sources))
				e := descendants(&changed.Element, nil)[at]
				all, path := mutations(e), xmlPath(e)
				m := all[random.IntN(len(all))]
				if m.name == "rename" && strings.Contains(e.Tag, "password") {
					continue // it would be no secret
				}
				m.apply(e)
				mutated, _ := changed.WriteToBytes()
				after := read(string(mutated))
				changes := Changes(before, after)
				if bytes.Equal(before.Copy, after.Copy) != (len(changes) == 0) || strings.Contains(fmt.Sprint(changes), plantedSecret) {
					t.Errorf("%s %s: got %+v", path, m.name, changes)
				}

				target, _, setsValue := strings.Cut(m.name, "=")
				if !setsValue || len(changes) == 0 {
					continue
				}
				if target != "" {
					attr := strings.Replace(strings.TrimPrefix(target, "add "), "other:", "", 1)
					path = strings.TrimPrefix(path+"/"+strings.Replace(attr, "xsi:", "", 1), "/")
				}
				line := parsed.Source(sources[at]).Line
				names := func(c ValueChange) bool {
					if c.XMLOnly {
						return c.Path == path
					}
					return before.Leaves[c.Path].Line == line || after.Leaves[c.Path].Line == line
				}
				if !slices.ContainsFunc(changes, names) {
					t.Errorf("%s %s, line %d, is not among %+v", path, m.name, line, changes)
				}
				named++
			}
			if named < 20 {
				t.Errorf("only %d mutations changed a value", named)
			}
		})
	}
}
