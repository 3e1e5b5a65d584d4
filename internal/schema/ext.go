package schema

import (
	"slices"
	"strconv"

	"mcprov/mo"
)

// The names that extensions have in an MO.
const (
	extNode    = "Ext"
	attrPrefix = "attr-"
	textLeaf   = "value"
)

// extensions renders the extensions in and below n, at the path of n under Ext.
// Siblings that would have one name become a list.
func (r *renderer) extensions(n *Node, at string) {
	var names []string
	named := map[string][]*Node{}
	for _, member := range members(n, nil) {
		name := member.Name
		if member.isAttr {
			name = attrPrefix + name
		}
		if named[name] == nil {
			names = append(names, name)
		}
		named[name] = append(named[name], member)
	}
	for _, name := range names {
		siblings := named[name]
		// Elements of the table keep their numbers, but count only if one of them holds an extension.
		if !slices.ContainsFunc(siblings, func(s *Node) bool { return !s.extension && holdsExtension(s) }) {
			siblings = slices.DeleteFunc(siblings, func(s *Node) bool { return !s.extension })
		}
		for i, s := range siblings {
			if r.pathBytes > maxPathBytes {
				return
			}
			below := at + "/" + name
			if len(siblings) > 1 {
				below += "/" + strconv.Itoa(i+1)
			}
			r.extension(s, below)
		}
	}
}

func (r *renderer) extension(n *Node, at string) {
	if !n.extension || len(n.Children) > 0 || slices.ContainsFunc(n.Attrs, (*Node).mapped) {
		before := r.pathBytes
		r.extensions(n, at)
		if !n.extension || r.pathBytes > before {
			return
		}
	}
	info := LeafInfo{Line: n.Line, Secret: n.Secret}
	if n.Row != nil {
		info.Help = n.Row.Help
	}
	r.set(n, at, mo.Chr, n.Text, info)
}

// members appends the text, attributes and children of n, looking through anyExt.
func members(n *Node, found []*Node) []*Node {
	if n.extension && n.Text != "" {
		found = append(found, &Node{
			Name: textLeaf, spelt: textLeaf, Text: n.Text, Line: n.Line, Parent: n, Secret: n.Secret, report: n.report,
			extension: true, isText: true,
		})
	}
	for _, a := range n.Attrs {
		if a.mapped() && a.extension {
			found = append(found, a)
		}
	}
	for _, child := range n.Children {
		switch {
		case !child.mapped():
		case child.Name == AnyExt:
			found = members(child, found)
		default:
			found = append(found, child)
		}
	}
	return found
}

func holdsExtension(n *Node) bool {
	return n.mapped() && (n.extension || slices.ContainsFunc(n.Attrs, holdsExtension) || slices.ContainsFunc(n.Children, holdsExtension))
}
