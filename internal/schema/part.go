package schema

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	"github.com/beevik/etree"

	"mcprov/internal/xmldoc"
	"mcprov/mo"
)

// Editor is a document as its author wrote it, seen through its table. It says
// what the document has and could have, and writes it again with some of that changed.
type Editor struct {
	Root *Part

	table *Table
	text  []byte
	doc   *xmldoc.Document

	leaves  map[*Node][]string // what each node gives the MO
	places  map[*Node]string   // the MO path that a node's children start from
	entries map[string]int     // by list of the MO: how many it has
	hasLeaf map[string]*Node
}

// Part is an element or an attribute that a document has, or that its table lets it have.
type Part struct {
	Name, Space string
	Path        string // as in Item
	Parent      *Part
	Row         *Row  // nil if the table does not describe it
	Node        *Node // nil if the document lacks it
	IsAttr      bool
	// Leaves are the paths of the leaves that have their value from it, or would have.
	Leaves []string

	editor  *Editor
	element *etree.Element
	attr    int    // its index among the attributes of the parent's element
	slot    int    // its index among the slots of the parent's row
	nth     int    // among the siblings of its name, from 1
	place   string // its path in the MO, with a slash in front; "" if it is not there, or only under Ext
	inExt   bool

	parts    []*Part
	expanded bool
}

// Editor returns the editor of a checked document, which was loaded from doc, and that parsed from text.
func (t *Table) Editor(text []byte, doc *xmldoc.Document, root *Node, withMO bool) *Editor {
	e := &Editor{table: t, text: text, doc: doc, leaves: map[*Node][]string{}}
	if withMO {
		r := newRenderer(&mo.Tree{})
		r.sources, r.places = map[string]*Node{}, map[*Node]string{}
		r.document(t, root)
		e.leaves, e.places, e.entries, e.hasLeaf = r.leavesByNode(root), r.places, r.entries, r.sources
	}
	e.Root = &Part{Name: root.Name, Space: root.Space, Row: root.Row, Node: root, editor: e, element: doc.Root(), nth: 1, place: e.places[root]}
	return e
}

// Parts returns the attributes and children that p has, and those that could be added to it: one
// more of each list. They come in the document's order, with the absent ones where they would go.
func (p *Part) Parts() []*Part {
	if !p.expanded {
		p.expanded = true
		p.addPresent()
		p.addAbsent()
	}
	return p.parts
}

func (p *Part) addPresent() {
	if p.Node == nil || p.IsAttr {
		return
	}
	counts := map[string]int{}
	add := func(n *Node) *Part {
		counts[n.step()]++
		part := &Part{
			Name: n.Name, Space: n.Space, Parent: p, Row: n.Row, Node: n, IsAttr: n.isAttr, Leaves: p.editor.leaves[n],
			editor: p.editor, slot: n.slot, nth: counts[n.step()], place: p.editor.places[n], inExt: n.extension,
		}
		part.Path = JoinPath(p.Path, numberedStep(n.step(), part.nth))
		p.parts = append(p.parts, part)
		return part
	}
	loaded := 0
	for i, a := range p.element.Attr {
		if !xmldoc.IsDeclaration(a) {
			add(p.Node.Attrs[loaded]).attr = i
			loaded++
		}
	}
	for i, child := range p.element.ChildElements() {
		add(p.Node.Children[i]).element = child
	}
}

// newPart returns a part of p that the document lacks.
func (p *Part) newPart(row *Row, isAttr bool, slot, nth int) *Part {
	part := &Part{Name: row.Name, Space: row.Space, Parent: p, Row: row, IsAttr: isAttr, editor: p.editor, slot: slot, nth: nth}
	if !isAttr {
		part.Space = p.editor.table.spaceOf(row)
	}
	part.Path, part.inExt = JoinPath(p.Path, numberedStep(part.step(), nth)), p.inExt || row.Home != ""
	switch {
	case part.inExt && row.Type != nil && p.editor.hasLeaf != nil:
		part.Leaves = []string{part.extensionLeaf()}
	case !part.inExt && p.place != "":
		part.place = p.editor.nextEntries(row.path(p.place))
		if row.Type != nil && row.MO != "" {
			part.Leaves = []string{part.place[1:]}
		}
	}
	return part
}

// insert puts an absent part where it would stand: after all that the table puts no later.
func (p *Part) insert(part *Part) {
	at := len(p.parts)
	for at > 0 && p.parts[at-1].comesAfter(part) {
		at--
	}
	p.parts = slices.Insert(p.parts, at, part)
}

func (p *Part) comesAfter(sibling *Part) bool {
	if p.IsAttr || sibling.IsAttr {
		return !p.IsAttr
	}
	return p.slot > sibling.slot
}

// nextEntries gives each <x> of a path the number that a new entry of its list would have.
func (e *Editor) nextEntries(at string) string {
	for {
		list, rest, found := strings.Cut(at, listEntry)
		if !found {
			return at
		}
		at = list + strconv.Itoa(e.entries[list]+1) + rest
	}
}

// extensionLeaf returns the leaf that a new extension gets.
func (p *Part) extensionLeaf() string {
	var steps []string
	for ; p.Parent != nil; p = p.Parent {
		if p.IsAttr {
			steps = append(steps, attrPrefix+p.Name)
		} else if p.Name != AnyExt {
			steps = append(steps, p.Name)
		}
	}
	slices.Reverse(steps)
	return extNode + "/" + strings.Join(steps, "/")
}

func (p *Part) step() string { return (&Node{Name: p.Name, Space: p.Space, isAttr: p.IsAttr}).step() }

func numberedStep(step string, nth int) string {
	if nth > 1 {
		return step + "[" + strconv.Itoa(nth) + "]"
	}
	return step
}

// Find returns the part with a Path below p, or nil. In a list, any number
// beyond the last stands for a new entry; new entries follow each other as they were first asked for.
func (p *Part) Find(path string) *Part {
	if path == "" {
		return p
	}
	step, rest, _ := strings.Cut(path, "/")
	name, number, _ := strings.Cut(strings.TrimSuffix(step, "]"), "[")
	nth, err := strconv.Atoi(cmp.Or(number, "1"))
	if err != nil {
		return nil
	}
	var blank *Part
	for _, part := range p.Parts() {
		switch {
		case part.nth == nth && part.step() == name:
			return part.Find(rest)
		case part.Node == nil && part.nth < nth && part.IsEntry() && part.Name == name:
			blank = part
		}
	}
	if blank == nil {
		return nil
	}
	further := p.newPart(blank.Row, false, blank.slot, nth)
	p.insert(further)
	return further.Find(rest)
}

// Add returns a new child of a name that p's row has, also one that is not offered. It returns nil for any other name.
func (p *Part) Add(name string) *Part {
	p.Parts()
	for i, s := range slotsOf(p.Row) {
		if s.row.Name == name {
			part := p.newPart(s.row, false, i, p.count(name)+1)
			p.insert(part)
			return part
		}
	}
	return nil
}

// Walk calls visit for each part below p, but not below one for which it returns false.
func (p *Part) Walk(visit func(*Part) bool) {
	for _, part := range p.Parts() {
		if visit(part) {
			part.Walk(visit)
		}
	}
}

// Nth is the part's number among the siblings of its name, from 1.
func (p *Part) Nth() int { return p.nth }

// ValuePath is the path by which people name the part's value: its leaf's, or else its own.
func (p *Part) ValuePath() string {
	if len(p.Leaves) > 0 {
		return p.Leaves[0]
	}
	return p.Path
}

// NodePath is the path of the interior node of the MO that the part stands for, or "".
func (p *Part) NodePath() string {
	if p.Row == nil || p.Row.MO == "" || p.Row.Type != nil {
		return ""
	}
	return strings.TrimPrefix(p.place, "/")
}

// EntryPath is the path of the numbered node that the part adds to a list of the MO, or "".
func (p *Part) EntryPath() string {
	if p.Row == nil || p.place == "" {
		return ""
	}
	_, below, numbered := strings.Cut(p.Row.MO, listEntry)
	if !numbered {
		return ""
	}
	return strings.TrimSuffix(p.place[1:], below)
}

// TakesValue reports whether the part is a value, and not only a holder of other parts.
func (p *Part) TakesValue() bool {
	if p.Row != nil {
		return p.Row.Type != nil
	}
	return p.Node.Text != "" || len(p.Node.Children)+len(p.Node.Attrs) == 0
}

// Type is that of the part's value. An extension takes any text.
func (p *Part) Type() *Type {
	if p.Row == nil || p.Row.Type == nil {
		return String
	}
	return p.Row.Type
}

// Help is that of the part's row, if it has one.
func (p *Part) Help() string {
	if p.Row == nil {
		return ""
	}
	return p.Row.Help
}

// Value is the part's value as devices get it, not masked; "" if it is absent.
func (p *Part) Value() string {
	if p.Node != nil && p.Type() == Presence {
		return "true"
	}
	return p.Node.Value()
}

// Secret reports whether whatever stands in the part is a secret.
func (p *Part) Secret() bool { return p.Parent != nil && (SecretName(p.Name) || p.Parent.Secret()) }

// Dropped reports whether devices do not get the part.
func (p *Part) Dropped() bool { return p.Node.inDropped() }

// IsEntry reports whether the part is one of a list, to which others may be added.
func (p *Part) IsEntry() bool {
	return p.Row != nil && !p.IsAttr && p.Row.bounds().Max > 1 && p.Row.offer() == OfferAlways
}

// Wanted reports whether the table expects the part's parent to have one of its name.
func (p *Part) Wanted() bool {
	if p.Row == nil || p.Row.Lax || p.Row.Home != "" || (p.inExt && !p.Parent.inExt) {
		return false
	}
	return p.Row.bounds().Min > 0
}

// Required reports whether it is an error, and not only cause for a warning, to have none.
func (p *Part) Required() bool { return p.Wanted() && p.Row.Missing.Severity != Warning }
