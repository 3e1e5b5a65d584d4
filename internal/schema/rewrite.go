package schema

import (
	"bytes"
	"cmp"
	"slices"
	"strconv"
	"strings"

	"mcprov/internal/xmldoc"
)

// Edit is what becomes of one part: it gets a value, or goes.
// An absent part is added, with the absent ones around it.
type Edit struct {
	Value  string // of characters that XML allows
	Remove bool
}

// Edits are made together. What is inside a removed part does not count.
type Edits map[*Part]Edit

// splice replaces text[start:end].
type splice struct {
	start, end int
	with       string
}

// rewriter turns edits into splices, so that no other byte changes.
type rewriter struct {
	*Editor
	layout
	edits   Edits
	written map[*Part]bool // the parts with a value to write in or below them
	touched map[*Part]bool // those, and the ones with a removal in or below them
	serials map[*Row]map[string]bool
	splices []splice
}

func (e *Editor) rewriter(edits Edits) *rewriter {
	r := &rewriter{Editor: e, edits: edits, written: map[*Part]bool{}, touched: map[*Part]bool{}, serials: map[*Row]map[string]bool{}}
	for part, edit := range edits {
		writes := !edit.Remove
		for p := part; p != nil; p = p.Parent {
			writes = writes && !edits[p].Remove
			r.touched[p], r.written[p] = true, r.written[p] || writes
		}
	}
	return r
}

// Rewrite returns the document's text with some edits made.
func (e *Editor) Rewrite(edits Edits) []byte {
	r := e.rewriter(edits)
	r.layout = layoutOf(e.text, e.doc)
	r.present(e.Root)
	slices.SortStableFunc(r.splices, func(a, b splice) int { return cmp.Or(cmp.Compare(a.start, b.start), cmp.Compare(a.end, b.end)) })
	var out bytes.Buffer
	done := 0
	for _, s := range r.splices {
		out.Write(e.text[done:max(s.start, done)])
		out.WriteString(s.with)
		done = max(s.end, done)
	}
	out.Write(e.text[done:])
	return out.Bytes()
}

// Selectors returns the parts that a rewritten text has, by the Path that a Problem of that text gives them.
func (e *Editor) Selectors(edits Edits) map[string]*Part {
	r, parts := e.rewriter(edits), map[string]*Part{}
	var add func(p *Part, selector string)
	add = func(p *Part, selector string) {
		parts[selector] = p
		kept := slices.DeleteFunc(slices.Clone(p.Parts()), func(part *Part) bool { return !r.remains(part) })
		total, seen := map[string]int{}, map[string]int{}
		for _, part := range kept {
			total[part.spelling()]++
		}
		for _, part := range kept {
			step := part.spelling()
			seen[step]++
			if total[step] > 1 {
				step += "[" + strconv.Itoa(seen[step]) + "]"
			}
			add(part, selector+"/"+step)
		}
	}
	add(e.Root, "/"+e.Root.spelling())
	return parts
}

func (p *Part) spelling() string {
	switch {
	case p.IsAttr:
		return "@" + p.Name
	case p.Node != nil:
		return p.Node.spelt
	}
	return p.Name
}

func (r *rewriter) remains(p *Part) bool {
	return !r.edits[p].Remove && (p.Node != nil || r.written[p])
}

func (r *rewriter) splice(start, end int, with string) {
	r.splices = append(r.splices, splice{start, end, with})
}

// present makes the edits in and below an element that stays.
func (r *rewriter) present(p *Part) {
	source := r.doc.Source(p.element)
	var after *Part              // the last child so far that the document has
	added := map[*Part][]*Part{} // by the child that they follow
	var anchors []*Part
	for _, part := range p.parts {
		isChild := part.Node != nil && !part.IsAttr
		switch {
		case !r.touched[part]:
		case part.IsAttr:
			r.attribute(part, source)
		case isChild && r.edits[part].Remove:
			start, end := r.extent(r.doc.Source(part.element))
			r.splice(start, end, "")
		case isChild:
			r.present(part)
		case r.written[part]:
			if added[after] == nil {
				anchors = append(anchors, after)
			}
			added[after] = append(added[after], part)
		}
		if isChild {
			after = part
		}
	}

	edit, hasValue := r.edits[p]
	if after == nil && source.ContentStart == source.End {
		r.fillEmptyTag(p, escapeText(edit.Value), added[nil])
		return
	}
	if hasValue {
		r.replaceText(p, source, edit.Value)
	}
	for _, anchor := range anchors {
		r.addChildren(p, anchor, added[anchor])
	}
}

func (r *rewriter) attribute(a *Part, in xmldoc.Source) {
	edit := r.edits[a]
	switch {
	case a.Node == nil && edit.Remove:
	case a.Node == nil:
		at := in.Start + len("<") + len(a.Parent.element.FullTag())
		if len(in.Attrs) > 0 {
			at = in.Attrs[len(in.Attrs)-1].End
		}
		r.splice(at, at, newAttribute(a, edit.Value))
	case edit.Remove:
		source := in.Attrs[a.attr]
		r.splice(len(bytes.TrimRight(r.text[:source.Start], xmldoc.Whitespace)), source.End, "")
	default:
		span := a.Span()
		r.splice(span.Start, span.End, escapeAttr(edit.Value, r.text[span.End]))
	}
}

// replaceText puts a value in place of an element's first piece of text, and takes out the other pieces.
func (r *rewriter) replaceText(p *Part, source xmldoc.Source, value string) {
	var pieces [][2]int
	from := source.ContentStart
	for child := range p.element.ChildElementsSeq() {
		inner := r.doc.Source(child)
		pieces, from = append(pieces, textPieces(r.text, from, inner.Start)...), inner.End
	}
	pieces = append(pieces, textPieces(r.text, from, source.ContentEnd)...)
	if len(pieces) == 0 {
		pieces = [][2]int{{source.ContentStart, source.ContentStart}}
	}
	with := strings.ReplaceAll(escapeText(value), "\n", r.newline)
	for _, piece := range pieces {
		r.splice(piece[0], piece[1], with)
		with = ""
	}
}

// fillEmptyTag gives <a/> a value or children.
func (r *rewriter) fillEmptyTag(p *Part, content string, children []*Part) {
	if len(children) > 0 {
		line := r.lineOf(r.doc.Source(p.element).Start)
		content += r.elements(children, r.deeper(line), r.bindings(p)) + line
	}
	if content != "" {
		span := p.Span()
		r.splice(span.Start, span.End, span.Open+content+span.Close)
	}
}

// addChildren adds elements to p after one of its children, or before all if that is nil.
func (r *rewriter) addChildren(p, after *Part, children []*Part) {
	source, siblings := r.doc.Source(p.element), p.element.ChildElements()
	own := r.lineOf(source.Start)
	at, line, closing := source.ContentStart, r.deeper(own), ""
	switch {
	case after != nil:
		anchor := r.doc.Source(after.element)
		at, line = anchor.End, r.lineOf(anchor.Start)
	case len(siblings) > 0:
		line = r.lineOf(r.doc.Source(siblings[0]).Start)
	case !bytes.Contains(r.text[source.ContentStart:source.ContentEnd], []byte("\n")):
		closing = own
	}
	if line != "" {
		at = r.pastRemark(at)
	}
	r.splice(at, at, r.elements(children, line, r.bindings(p))+closing)
}
