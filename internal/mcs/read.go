// Package mcs knows the documents of 3GPP TS 24.484. Each kind is one descriptor and
// one table, in one file; Read validates a document by its table, and renders what devices get.
package mcs

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"mcprov/internal/schema"
	"mcprov/internal/xmldoc"
	"mcprov/mo"
)

// RenderVersion is raised whenever a document's copy or tree comes out
// differently, so that stored trees are rebuilt.
const RenderVersion = 2

// Options says what the place of a document expects of it.
type Options struct {
	Domains []string // the known domains, in any case; nil accepts all
	Kind    Kind     // if set, the kind that the document must be
	XUI     string   // if set, what the root's XUI-URI must be if it has one
}

// Document is all that is to be known of one document. A document with errors
// is filled in as far as possible, since a stored one must always load.
type Document struct {
	Kind     Kind // 0 if the text is none of our documents; then only Problems is set
	Problems schema.Problems

	Domain         string // in lower case; empty for a profile
	XUI            string // the root's XUI-URI
	Title          string
	Default        bool // a template without a UE-id element
	Claims         []Claim
	DefaultProfile *ProfileRef
	ProfileIndex   int
	Preselected    bool
	Secret         bool // it holds a key, a password (in a URI too) or credentials
	MaskedSecret   bool // a secret has the value Masked

	Copy   []byte                     // the device's copy, without Instance-ID-URN
	IDAt   int                        // the offset in Copy for ` Instance-ID-URN="…"`; 0 if the kind has none
	Tree   *mo.Tree                   // empty, not nil, if the kind has no MO
	Leaves map[string]schema.LeafInfo // by path in Tree
}

// ProfileRef names the default user profile of an initial configuration.
type ProfileRef struct {
	User  string
	Index int // -1 if it is not 0 to 255
	Line  int
}

// Read validates and renders a document in UTF-8. It never returns nil.
func Read(text []byte, opt Options) *Document {
	parsed, err := xmldoc.Parse(text)
	if err != nil {
		return &Document{Problems: schema.Problems{withServicePhrase(ParseProblem(err), text, opt.Kind)}}
	}
	root := schema.Load(parsed)
	kind, table := recognise(root, opt.Kind)
	if table == nil {
		return &Document{Problems: root.Problems()}
	}
	if opt.Kind != 0 && opt.Kind != kind {
		root.Report(schema.Verdict{Code: "wrong-kind", Phrase: "invalid application id used"},
			"the document is of the kind %s, not %s; save it under %s", kind, opt.Kind, kind.AUID())
	}
	table.Check(root)

	d := &Document{Kind: kind, XUI: root.Attr("XUI-URI").Value(), Tree: mo.New(kind.String(), kind.MOType())}
	d.checkXUI(root, opt)
	d.readFacts(root, opt)
	if kind.IsTemplate() {
		d.findIgnoredClaims(root, table)
	}
	d.findSecrets(root)
	if kind.HasMO() {
		d.Leaves = table.Render(root, d.Tree)
	}
	d.Copy, d.IDAt = table.Copy(root)
	if !kind.IsTemplate() {
		d.IDAt = 0
	}
	d.Problems = root.Problems()
	return d
}

// readFacts fills in what is particular to the kind's category, from a checked document.
func (d *Document) readFacts(root *schema.Node, opt Options) {
	switch d.Kind.descriptor().category {
	case templateCategory:
		templateFacts(d, root, opt)
	case profileCategory:
		profileFacts(d, root)
	case serviceCategory:
		serviceFacts(d, root, opt)
	}
}

// ParseProblem returns the problem that stands for an error of package xmldoc.
func ParseProblem(err error) schema.Problem {
	e, ok := errors.AsType[*xmldoc.Error](err)
	if !ok {
		e = &xmldoc.Error{Code: xmldoc.NotWellFormed, Message: err.Error()}
	}
	p := schema.Problem{Severity: schema.Error, Code: string(e.Code), Line: e.Line, Message: e.Message, Element: schema.NotWellFormed}
	if e.Code == xmldoc.NotUTF8 {
		p.Element = schema.NotUTF8
	}
	if e.Column > 1 {
		p.Message += fmt.Sprintf(" (column %d)", e.Column)
	}
	return p
}

func (d *Document) checkXUI(root *schema.Node, opt Options) {
	if opt.XUI == "" || d.XUI == "" || d.XUI == opt.XUI {
		return
	}
	verdict := schema.Verdict{Code: "wrong-xui", Phrase: "invalid XUI"}
	if d.Kind.IsProfile() {
		verdict.Phrase = wrongProfileURI
	}
	attr := root.Attr("XUI-URI")
	attr.Report(verdict, "XUI-URI is %s; it must be %q, the XUI that the document is saved under", attr.Shown(), opt.XUI)
}

// readDomain takes the document's domain from an element's domain attribute.
func (d *Document) readDomain(n *schema.Node, opt Options) {
	attr := n.Attr("domain")
	d.Domain = strings.ToLower(attr.Value())
	known := slices.ContainsFunc(opt.Domains, func(domain string) bool { return strings.EqualFold(domain, d.Domain) })
	if attr != nil && attr.Valid && opt.Domains != nil && !known {
		attr.Report(schema.Verdict{Code: "unknown-domain", Phrase: "unknown domain name"},
			"domain is %s; it must be one that the server has: %s", attr.Shown(), cmp.Or(strings.Join(opt.Domains, ", "), "none"))
	}
}

// DDF describes every node that the kind's MO may have, in any edition. Without an MO there is none.
func (k Kind) DDF() *mo.DDF {
	if !k.HasMO() {
		return &mo.DDF{}
	}
	return &mo.DDF{Nodes: []*mo.DDFNode{{
		Name: k.String(), Format: mo.Interior, Occurrence: mo.ZeroOrOne, Access: mo.AccessAdd | mo.AccessDelete | mo.AccessGet,
		Title: k.Title(), Type: k.MOType(), Children: schema.Describe(k.descriptor().editions...),
	}}}
}
