package schema

import (
	"maps"
	"strings"

	"mcprov/internal/xmldoc"
)

// bindings returns the prefix for each namespace that is in scope in an element.
func (r *rewriter) bindings(p *Part) map[string]string {
	prefixes, bound := map[string]string{}, map[string]bool{}
	for e := p.element; e != nil; e = e.Parent() {
		for _, a := range e.Attr {
			prefix := strings.TrimPrefix(strings.TrimPrefix(a.FullKey(), "xmlns"), ":")
			if !xmldoc.IsDeclaration(a) || bound[prefix] {
				continue
			}
			bound[prefix] = true
			if _, has := prefixes[a.Value]; !has {
				prefixes[a.Value] = prefix
			}
		}
	}
	// A sibling is best spelt like its parent. That also suits a document without any namespace.
	prefixes[p.Space] = p.element.Space
	return prefixes
}

// elements writes absent parts, each after the start of a line, which is "" in a document without layout.
func (r *rewriter) elements(parts []*Part, line string, prefixes map[string]string) string {
	var out strings.Builder
	for _, p := range parts {
		out.WriteString(line + r.element(p, line, prefixes))
	}
	return out.String()
}

func (r *rewriter) element(p *Part, line string, prefixes map[string]string) string {
	prefix, bound := prefixes[p.Space]
	attrs := ""
	if !bound {
		prefix = r.table.Prefixes[p.Space]
		prefixes = maps.Clone(prefixes)
		maps.DeleteFunc(prefixes, func(_, other string) bool { return other == prefix })
		prefixes[p.Space] = prefix
		attrs = " " + strings.TrimSuffix("xmlns:"+prefix, ":") + `="` + escapeAttr(p.Space, '"') + `"`
	}
	var children []*Part
	for _, part := range p.Parts() {
		switch {
		case part.IsAttr && r.written[part]:
			attrs += newAttribute(part, r.edits[part].Value)
		case part.IsAttr && part.Row.Serial != nil:
			attrs += r.serial(part)
		case r.written[part]:
			children = append(children, part)
		}
	}
	tag := strings.TrimPrefix(prefix+":"+p.Name, ":")
	content := escapeText(r.edits[p].Value)
	if len(children) > 0 {
		content += r.elements(children, r.deeper(line), prefixes) + line
	}
	if content == "" {
		return "<" + tag + attrs + "/>"
	}
	return "<" + tag + attrs + ">" + content + "</" + tag + ">"
}

// serial writes an attribute that tells a new element from the others of its row, if it needs one or they have one.
func (r *rewriter) serial(a *Part) string {
	row := a.Parent.Row
	if r.serials[row] == nil {
		r.serials[row] = map[string]bool{}
		r.Root.Node.Walk(func(n *Node) {
			if other := n.Attr(a.Name); other != nil && n.Row == row {
				r.serials[row][other.Text] = true
			}
		})
	}
	taken := r.serials[row]
	if len(taken) == 0 && !a.Required() {
		return ""
	}
	n := len(taken)
	for taken[a.Row.Serial(n)] {
		n++
	}
	taken[a.Row.Serial(n)] = true
	return newAttribute(a, a.Row.Serial(n))
}

func newAttribute(a *Part, value string) string {
	return " " + strings.TrimPrefix(a.step(), "@") + `="` + escapeAttr(value, '"') + `"`
}
