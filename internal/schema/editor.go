package schema

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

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

// Editor returns the editor of a checked document, which was loaded from doc, and that parsed from text.
// It returns nil if the paths of its parts would exceed the bound on an MO's.
func (t *Table) Editor(text []byte, doc *xmldoc.Document, root *Node, withMO bool) *Editor {
	if root.pathBytes(0) > maxPathBytes {
		return nil
	}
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

// pathBytes adds up the paths at and below a node, given the length of its parent's.
func (n *Node) pathBytes(above int) int {
	own := above + len(n.Name) + len("/")
	sum := own
	for _, below := range slices.Concat(n.Attrs, n.Children) {
		if !below.Dropped {
			sum += below.pathBytes(own)
		}
	}
	return sum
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
