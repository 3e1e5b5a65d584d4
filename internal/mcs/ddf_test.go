package mcs

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/beevik/etree"

	"mcprov/internal/schema"
	"mcprov/mo"
)

// departures lists how nodes differ from their description.
func departures(at string, nodes []*mo.Node, described []*mo.DDFNode) []string {
	var found []string
	for _, n := range nodes {
		i := slices.IndexFunc(described, func(d *mo.DDFNode) bool { return d.Name == n.Name || (d.Name == "" && schema.IsEntryName(n.Name)) })
		switch {
		case i < 0:
			found = append(found, fmt.Sprintf("%s/%s is not described", at, n.Name))
		case n.Format != described[i].Format && n.Value != "day-shift":
			found = append(found, fmt.Sprintf("%s/%s is %s, described as %s", at, n.Name, n.Format, described[i].Format))
		default:
			found = append(found, departures(at+"/"+n.Name, n.Children, described[i].Children)...)
		}
	}
	for _, d := range described {
		present := slices.ContainsFunc(nodes, func(n *mo.Node) bool { return d.Name == n.Name || d.Name == "" })
		if !present && (d.Occurrence == mo.One || d.Occurrence == mo.OneOrMore) {
			found = append(found, fmt.Sprintf("%s lacks %q, described as required", at, d.Name))
		}
	}
	return found
}

// departuresOf holds a document's tree to the DDF of a server that has the document.
func departuresOf(d *Document) []string {
	return departures("", d.Tree.Children, d.Kind.DDFWithExtensions(d.Tree).Nodes[0].Children)
}

// The samples have some extensions that no schema declares, or outside their homes.
func TestDDFWithoutDocumentsDescribesTheDeclaredExtensions(t *testing.T) {
	strays := regexp.MustCompile(`^/Ext/(volume|on-network/HPLMN/VPLMN/2/attr-roaming|OnNetwork/(Heading|RulesForAffiliation)) is not described$`)
	for _, s := range samples(t) {
		if !s.kind.HasMO() {
			continue
		}
		found := departures("", read(s.text).Tree.Children, s.kind.DDFWithExtensions().Nodes[0].Children)
		found = slices.DeleteFunc(found, strays.MatchString)
		if len(found) > 0 {
			t.Errorf("%s: %q", s, found)
		}
	}
}

func TestEveryDeclaredExtensionHasAHome(t *testing.T) {
	for _, kind := range Kinds {
		table := kind.descriptor().editions[0]
		mapped, ddf := (&schema.Table{Root: table.Root}).Names(), string(kind.DDFWithExtensions().XML())
		for _, global := range table.Globals {
			if kind.HasMO() && !mapped[global.Name] && !strings.Contains(ddf, ">"+global.Name+"<") {
				t.Errorf("%s: %s is not in the DDF; add it to extensionHomes", kind, global.Name)
			}
		}
	}
}

// Each sample is tried whole, and without each element that it can do without.
func TestDDFDescribesEveryTree(t *testing.T) {
	for _, s := range samples(t) {
		if !s.kind.HasMO() {
			continue
		}
		whole := read(s.text)
		if found := departuresOf(whole); found != nil {
			t.Errorf("%s: %q", s, found)
		}
		doc := etree.NewDocument()
		if err := doc.ReadFromString(s.text); err != nil {
			t.Fatal(err)
		}
		for _, e := range doc.Root().FindElements(".//*") {
			parent, at, path := e.Parent(), e.Index(), e.GetPath()
			parent.RemoveChildAt(at)
			text, _ := doc.WriteToString()
			parent.InsertChildAt(at, e)
			if d := read(text); slices.Equal(codes(d.Problems), codes(whole.Problems)) {
				if found := departuresOf(d); found != nil {
					t.Errorf("%s without %s: %q", s, path, found)
				}
			}
		}
	}
}

func TestEveryDescribedLeafHasHelp(t *testing.T) {
	var visit func(at string, nodes []*mo.DDFNode)
	visit = func(at string, nodes []*mo.DDFNode) {
		for _, n := range nodes {
			if n.Format != mo.Interior && (n.Description == "" || n.Description[0] == '(') {
				t.Errorf("%s/%s has no help", at, n.Name)
			}
			visit(at+"/"+n.Name, n.Children)
		}
	}
	for _, kind := range Kinds {
		visit("", kind.DDF().Nodes)
	}
}
