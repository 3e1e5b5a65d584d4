package mcs

import (
	"math/rand/v2"
	"regexp"
	"strings"

	"github.com/beevik/etree"
)

// mutation changes a document at one element. Those that need a parent do nothing to the root.
type mutation struct {
	name  string
	apply func(e *etree.Element)
}

var mutantValues = []string{
	"", "0", "1", "-1", "+1", "-0", "007", "1.5", "1e2", "8", "61", "255", "256", "65535", "65536", "4294967296", "123456", "12345678",
	"true", "TRUE", "two words", "é", "PT1S", "example.org", "sip:a@example.org", "sip:a@[::1]", "https://[::1]:80/", "https://a:b/",
	"sip:100%", "sip:a#b#c", "sip:[", "1a:b", "urn:uuid:f81d4fae-7dec-11d0-a765-00a0c91e6bf6",
}

// mutations lists every change that is tried at an element.
func mutations(e *etree.Element) []mutation {
	all := []mutation{
		{"remove", inParent(func(e, parent *etree.Element) { parent.RemoveChild(e) })},
		{"repeat", inParent(func(e, parent *etree.Element) { parent.InsertChildAt(e.Index(), e.Copy()) })},
		{"move first", inParent(func(e, parent *etree.Element) { parent.RemoveChild(e); parent.InsertChildAt(0, e) })},
		{"move last", inParent(func(e, parent *etree.Element) { parent.AddChild(e) })},
		{"wrap in anyExt", inParent(func(e, parent *etree.Element) {
			wrapper := etree.NewElement("anyExt")
			parent.InsertChildAt(e.Index(), wrapper)
			wrapper.AddChild(e)
		})},
		{"rename", func(e *etree.Element) { e.Tag += "x" }},
		{"make foreign", func(e *etree.Element) { e.Space = "other" }},
		{"drop namespace", func(e *etree.Element) { e.CreateAttr("xmlns", "") }},
		{"empty", func(e *etree.Element) { e.Child = nil }},
		{"add text", func(e *etree.Element) { e.CreateText("x") }},
	}
	// XML Schema ignores space around an unsigned number, as we do; libxml2 2.9 does not.
	if strings.TrimSpace(e.Text()) == "" {
		all = append(all, mutation{"add space", func(e *etree.Element) { e.CreateText(" ") }})
	}
	for _, tag := range []string{"anyExt", "other:x", "unknown"} {
		all = append(all,
			mutation{"prepend " + tag, func(e *etree.Element) { e.InsertChildAt(0, etree.NewElement(tag)) }},
			mutation{"append " + tag, func(e *etree.Element) { e.CreateElement(tag) }},
			mutation{"append two " + tag, func(e *etree.Element) { e.CreateElement(tag); e.CreateElement(tag) }})
	}
	for _, attr := range []string{"index=1", "unknown=1", "other:a=1", "xml:lang=en", "xml:lang=e n", "xml:space=none", "xsi:nil=true", "xsi:schemaLocation=a b"} {
		key, value, _ := strings.Cut(attr, "=")
		all = append(all, mutation{"add @" + attr, func(e *etree.Element) { e.CreateAttr(key, value) }})
	}
	for _, a := range e.Attr {
		if key := a.FullKey(); !strings.HasPrefix(key, "xmlns") {
			all = append(all, mutation{"remove @" + key, func(e *etree.Element) { e.RemoveAttr(key) }})
			for _, v := range mutantValues {
				all = append(all, mutation{"@" + key + "=" + v, func(e *etree.Element) { e.CreateAttr(key, v) }})
			}
		}
	}
	if len(e.ChildElements()) == 0 {
		for _, v := range mutantValues {
			all = append(all, mutation{"=" + v, func(e *etree.Element) { e.SetText(v) }})
		}
	}
	return all
}

func inParent(change func(e, parent *etree.Element)) func(*etree.Element) {
	return func(e *etree.Element) {
		if parent := e.Parent(); parent.Parent() != nil {
			change(e, parent)
		}
	}
}

var permissionName = regexp.MustCompile(`^allow-.*`)

func descendants(e *etree.Element, found []*etree.Element) []*etree.Element {
	for child := range e.ChildElementsSeq() {
		found = descendants(child, append(found, child))
	}
	return found
}

type mutant struct {
	name string
	text []byte
}

// mutants returns each single change of a document, and a tenth as many
// random double changes; of them all, about limit, evenly spread. Of elements
// alike in their own and their parent's name, only the first is changed;
// permissions are all alike.
func mutants(doc *etree.Document, limit int) []mutant {
	doc.Root().CreateAttr("xmlns:other", "urn:example:other")
	doc.Root().CreateAttr("xmlns:xsi", "http://www.w3.org/2001/XMLSchema-instance")
	type change struct {
		at int
		mutation
	}
	var plans [][]change
	seen := map[string]bool{}
	for i, e := range descendants(&doc.Element, nil) {
		place := e.Parent().Tag + "/" + permissionName.ReplaceAllString(e.Tag, "allow-")
		if seen[place] {
			continue
		}
		seen[place] = true
		for _, m := range mutations(e) {
			plans = append(plans, []change{{i, m}})
		}
	}
	random, singles := rand.New(rand.NewPCG(24, 484)), len(plans)
	for range singles / 10 {
		plans = append(plans, []change{plans[random.IntN(singles)][0], plans[random.IntN(singles)][0]})
	}

	var all []mutant
	stride := (len(plans)-1)/limit + 1
	for i := 0; i < len(plans); i += stride {
		changed, name := doc.Copy(), ""
		elements := descendants(&changed.Element, nil)
		for _, c := range plans[i] {
			if e := elements[c.at]; e.Parent() != nil {
				name += e.GetPath() + " " + c.name + "; "
				c.apply(e)
			}
		}
		text, _ := changed.WriteToBytes()
		all = append(all, mutant{name, text})
	}
	return all
}
