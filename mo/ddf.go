package mo

import (
	"strconv"
	"strings"
)

// DDF is a Device Description Framework document: the nodes that one or more
// managed objects may have.
type DDF struct {
	Manufacturer string
	Model        string
	Nodes        []*DDFNode // at least one
}

// DDFNode describes a node, or every entry of a list.
type DDFNode struct {
	Name        string // empty when the node is named at run time
	Path        string // the URI of its parent, on top nodes only; may be empty
	Format      Format
	Occurrence  Occurrence // empty means One
	Limit       int        // the N of ZeroOrN and OneOrN
	Access      Access
	Default     string
	Title       string
	Description string
	Type        string // an interior node's MO identifier, or a leaf's MIME type (text/plain if empty)
	Children    []*DDFNode
}

// Occurrence says how many instances of a node there may be.
type Occurrence string

// The occurrences of OMA DM 1.2.
const (
	One        Occurrence = "One"
	ZeroOrOne  Occurrence = "ZeroOrOne"
	ZeroOrMore Occurrence = "ZeroOrMore"
	OneOrMore  Occurrence = "OneOrMore"
	ZeroOrN    Occurrence = "ZeroOrN"
	OneOrN     Occurrence = "OneOrN"
)

func (o Occurrence) valid() bool {
	return o == One || o == ZeroOrOne || o == ZeroOrMore || o == OneOrMore || o.limited()
}

func (o Occurrence) limited() bool { return o == ZeroOrN || o == OneOrN }

func (o Occurrence) orOne() Occurrence {
	if !o.valid() {
		return One
	}
	return o
}

// Access is the set of commands that a node accepts.
type Access uint8

// The commands, to be combined with |.
const (
	AccessAdd Access = 1 << iota
	AccessCopy
	AccessDelete
	AccessExec
	AccessGet
	AccessReplace
)

// accessNames follows the bits of Access, which follow the DTD's order.
var accessNames = []string{"Add", "Copy", "Delete", "Exec", "Get", "Replace"}

// XML returns the indented application/vnd.syncml.dmddf+xml document, valid by
// OMA's DDF DTD.
func (d *DDF) XML() []byte {
	w := ddfWriter{out: []byte(`<?xml version="1.0" encoding="UTF-8"?>` + "\n")}
	w.within("MgmtTree", func() {
		w.text("VerDTD", "1.2")
		w.optional("Man", d.Manufacturer)
		w.optional("Mod", d.Model)
		w.nodes(d.Nodes)
	})
	return w.out
}

type ddfWriter struct {
	out    []byte
	margin string
}

func (w *ddfWriter) nodes(nodes []*DDFNode) {
	for _, n := range nodes {
		w.within("Node", func() {
			w.text("NodeName", n.Name)
			w.optional("Path", n.Path)
			w.within("DFProperties", func() { w.properties(n) })
			w.nodes(n.Children)
		})
	}
}

func (w *ddfWriter) properties(n *DDFNode) {
	var access strings.Builder
	for bit, name := range accessNames {
		if n.Access&(1<<bit) != 0 {
			access.WriteString("<" + name + "/>")
		}
	}
	w.markup("AccessType", access.String())
	w.optional("DefaultValue", n.Default)
	w.optional("Description", n.Description)
	w.markup("DFFormat", "<"+string(n.Format.orChr())+"/>")
	if o := n.Occurrence.orOne(); o.limited() {
		w.markup("Occurrence", string(appendElement(nil, string(o), strconv.Itoa(n.Limit))))
	} else {
		w.markup("Occurrence", "<"+string(o)+"/>")
	}
	w.optional("DFTitle", n.Title)
	switch {
	case n.Format == Interior:
		w.markup("DFType", string(appendElement(nil, "DDFName", n.Type)))
	case n.Type == "":
		w.markup("DFType", "<MIME>text/plain</MIME>")
	default:
		w.markup("DFType", string(appendElement(nil, "MIME", n.Type)))
	}
}

func (w *ddfWriter) line(s string) { w.out = append(w.out, w.margin+s+"\n"...) }

func (w *ddfWriter) markup(name, inner string) { w.line("<" + name + ">" + inner + "</" + name + ">") }

func (w *ddfWriter) text(name, text string) { w.line(string(appendElement(nil, name, text))) }

func (w *ddfWriter) optional(name, text string) {
	if text != "" {
		w.text(name, text)
	}
}

func (w *ddfWriter) within(name string, body func()) {
	outer := w.margin
	w.line("<" + name + ">")
	w.margin += "  "
	body()
	w.margin = outer
	w.line("</" + name + ">")
}
