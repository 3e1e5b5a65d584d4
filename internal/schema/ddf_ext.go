package schema

import (
	"path"
	"slices"
	"strings"

	"mcprov/mo"
)

// Home says where declared extensions belong. The schemas let each stand in any
// anyExt, but a DDF must name the place.
type Home struct {
	// Parent matches the last names of the parent element's path, and Names match
	// the extensions, as in path.Match.
	Parent  string
	Names   []string
	Repeats bool
}

// DescribeExtensions returns the DDF nodes below Ext: those of the trees, and the
// table's Globals in their homes.
//
// One element is a node, and several of one name are a list, so a declared element
// that may repeat has two forms. Both are described, unless the trees use only one:
// Android's engine cannot have a list beside named nodes.
func (t *Table) DescribeExtensions(homes []Home, trees []*mo.Tree) []*mo.DDFNode {
	ext := &mo.DDFNode{}
	for _, tree := range trees {
		if used := tree.Find(extNode); used != nil {
			describeUsed(ext, used.Children)
		}
	}
	d := extensionDescriber{globals: t.Globals, homes: homes}
	addDeclared(ext, d.holders(&t.Root, nil))
	return ext.Children
}

func describeUsed(parent *mo.DDFNode, nodes []*mo.Node) {
	for _, n := range nodes {
		name := n.Name
		if IsEntryName(name) {
			name = ""
		}
		i := slices.IndexFunc(parent.Children, func(d *mo.DDFNode) bool { return d.Name == name && d.Format == n.Format })
		if i < 0 {
			i = len(parent.Children)
			parent.Children = append(parent.Children, extensionNode(name, n.Format, ""))
		}
		describeUsed(parent.Children[i], n.Children)
	}
}

// IsEntryName reports whether a node of an MO is the entry of a list. No XML name is a number.
func IsEntryName(name string) bool { return name != "" && strings.Trim(name, "0123456789") == "" }

// addDeclared adds to the nodes in use those that do not contradict them.
func addDeclared(parent *mo.DDFNode, declared []*mo.DDFNode) {
	used := slices.Clone(parent.Children)
	for _, d := range declared {
		sameForm := func(u *mo.DDFNode) bool { return (u.Name == "") == (d.Name == "") }
		if len(used) > 0 && !slices.ContainsFunc(used, sameForm) {
			continue
		}
		if !slices.ContainsFunc(used, func(u *mo.DDFNode) bool { return u.Name == d.Name }) {
			parent.Children = append(parent.Children, d)
		}
		for _, u := range used {
			if u.Name == d.Name && u.Format == d.Format {
				u.Description = d.Description
				addDeclared(u, d.Children)
			}
		}
	}
}

func extensionNode(name string, format mo.Format, help string, children ...*mo.DDFNode) *mo.DDFNode {
	n := &mo.DDFNode{Name: name, Format: format, Occurrence: mo.ZeroOrOne, Access: leafAccess, Description: help, Children: children}
	if name == "" {
		n.Occurrence = mo.ZeroOrMore
	}
	if format == mo.Interior {
		n.Access = interiorAccess
	}
	return n
}

// extensionDescriber follows renderer.extensions. Its paths are element names from below the root.
type extensionDescriber struct {
	globals []Row
	homes   []Home
}

// holders describes the extensions in and below an element of the table.
func (d extensionDescriber) holders(row *Row, at []string) []*mo.DDFNode {
	var nodes []*mo.DDFNode
	for _, child := range elementRows(row.Rows) {
		below := append(slices.Clip(at), child.Name)
		children := d.holders(child, below)
		if len(children) == 0 {
			continue
		}
		// The schemas let many elements repeat that the prose allows once; only lists do in practice.
		if strings.Contains(child.MO, listEntry) {
			children = slices.Insert(children, 0, extensionNode("", mo.Interior, "", d.holders(child, below)...))
		}
		nodes = append(nodes, extensionNode(child.Name, mo.Interior, "", children...))
	}
	return append(nodes, d.residents(row, at)...)
}

// residents describes the globals whose home is an element, but for those that its own rows take.
func (d extensionDescriber) residents(parent *Row, at []string) []*mo.DDFNode {
	taken := map[string]bool{}
	for _, row := range elementRows(parent.Rows) {
		taken[row.Name] = true
	}
	var nodes []*mo.DDFNode
	for _, home := range d.homes {
		depth := strings.Count(home.Parent, "/") + 1
		if len(at) < depth || !matches(home.Parent, path.Join(at[len(at)-depth:]...)) {
			continue
		}
		for _, row := range d.globals {
			if taken[row.Name] || !slices.ContainsFunc(home.Names, func(pattern string) bool { return matches(pattern, row.Name) }) {
				continue
			}
			taken[row.Name] = true
			row.Occurs = Optional
			if home.Repeats {
				row.Occurs = Many
			}
			nodes = append(nodes, d.extension(&row, at))
		}
	}
	return nodes
}

func matches(pattern, name string) bool {
	matched, _ := path.Match(pattern, name) // a bad pattern leaves an extension without a home, which a test finds
	return matched
}

// extension describes an element that is an extension, or is within one.
func (d extensionDescriber) extension(row *Row, parent []string) *mo.DDFNode {
	at := append(slices.Clip(parent), row.Name)
	single := d.instance(row, row.Name, at)
	if row.bounds().Max == 1 {
		return single
	}
	list := extensionNode(row.Name, mo.Interior, row.Help, d.instance(row, "", at))
	if row.bounds().Min <= 1 {
		list.Children = append(list.Children, single.Children...)
	}
	return list
}

// instance describes one such element. A value whose attributes are all optional is described without them.
func (d extensionDescriber) instance(row *Row, name string, at []string) *mo.DDFNode {
	needsAttr := slices.ContainsFunc(row.Attrs, func(a Row) bool { return a.bounds().Min > 0 })
	if row.Type != nil && !needsAttr {
		return extensionNode(name, mo.Chr, row.Help)
	}
	n := extensionNode(name, mo.Interior, row.Help)
	if row.Type != nil {
		n.Children = append(n.Children, extensionNode(textLeaf, mo.Chr, row.Help))
	}
	for _, attr := range row.Attrs {
		n.Children = append(n.Children, extensionNode(attrPrefix+attr.Name, mo.Chr, attr.Help))
	}
	for _, child := range elementRows(row.Rows) {
		n.Children = append(n.Children, d.extension(child, at))
	}
	n.Children = append(n.Children, d.residents(row, at)...)
	return n
}

// elementRows returns one row for each name of a child element, looking through groups and anyExt.
func elementRows(rows []Row) []*Row {
	var found []*Row
	for i := range rows {
		members := []*Row{&rows[i]}
		if rows[i].Form != Named || rows[i].Name == AnyExt {
			members = elementRows(rows[i].Rows)
		}
		for _, member := range members {
			if !member.Drop && !slices.ContainsFunc(found, func(r *Row) bool { return r.Name == member.Name }) {
				found = append(found, member)
			}
		}
	}
	return found
}
