package schema

import (
	"maps"
	"path"
	"slices"
	"strconv"
	"strings"

	"mcprov/mo"
)

// LeafInfo says where a leaf of an MO came from and what it means.
type LeafInfo struct {
	Line              int // 0 for a default
	Unit, Range, Help string
	Secret            bool
}

// maxPathBytes bounds the sum of an MO's paths, which long names around many
// small elements would make far larger than the document.
const maxPathBytes = 32 << 20

// renderer builds the MO of one document. Its paths begin with a slash.
type renderer struct {
	tree      *mo.Tree
	leaves    map[string]LeafInfo
	entries   map[string]int  // by list: how many it has
	reached   map[string]bool // the nodes that an element stands for
	pathBytes int
	sources   map[string]*Node // by leaf: what gave its value; nil unless Outline or an Editor asks
	places    map[*Node]string // the path of each node's own, or of the nearest above; nil unless an Editor asks
}

func newRenderer(tree *mo.Tree) *renderer {
	return &renderer{tree: tree, leaves: map[string]LeafInfo{}, entries: map[string]int{}, reached: map[string]bool{}}
}

// Render adds the values of a checked document to an empty tree, and describes
// each leaf by its path. A value that the tree cannot hold is reported.
func (t *Table) Render(root *Node, tree *mo.Tree) map[string]LeafInfo {
	r := newRenderer(tree)
	r.document(t, root)
	return r.leaves
}

func (r *renderer) document(t *Table, root *Node) {
	r.node(root, "/")
	t.Root.walk("/", false, func(row *Row, at string, _ bool) {
		if _, set := r.leaves[at[1:]]; row.Default != "" && !set && (path.IsAbs(row.MO) || r.reached[path.Dir(at)]) {
			r.set(root, at, row.Type.Format, row.Default, row.info())
		}
	})
	r.extensions(root, "/"+extNode)
	if r.pathBytes > maxPathBytes {
		root.Report(Verdict{Code: "too-large"}, "the managed object would be larger than %d MiB; shorten the document", maxPathBytes>>20)
	}
}

func (r *renderer) node(n *Node, at string) {
	if !n.mapped() || n.extension || n.Row == nil {
		return
	}
	at = r.numbered(n.Row.path(at))
	if r.places != nil {
		r.places[n] = at
	}
	if n.Row.Type == nil {
		r.reached[at] = true
	} else if n.Row.MO != "" {
		r.leaf(n, at)
	}
	for _, a := range n.Attrs {
		r.node(a, at)
	}
	for _, child := range n.Children {
		if !child.isGuest {
			r.node(child, at)
		}
	}
	for _, guest := range n.guests {
		r.node(guest, at)
	}
}

func (r *renderer) leaf(n *Node, at string) {
	format, value := n.format, n.leaf
	if !n.Valid {
		format, value = mo.Chr, n.Text
	}
	if _, set := r.leaves[at[1:]]; set && (!n.Row.Grants || value != "true") {
		return
	}
	info := n.Row.info()
	info.Line, info.Secret = n.Line, n.Secret
	r.set(n, at, format, value, info)
}

func (r *renderer) set(n *Node, at string, format mo.Format, value string, info LeafInfo) {
	r.pathBytes += len(at)
	if r.pathBytes > maxPathBytes {
		return
	}
	if err := r.tree.Set(at[1:], format, value); err != nil {
		n.lax = false // a value must not vanish with only a warning
		n.Report(Verdict{Code: "unrenderable"}, "%s cannot be put in the managed object; change it (%s)", n.Name, clip(err.Error()))
		return
	}
	info.Secret = info.Secret || HasURIPassword(value)
	r.leaves[at[1:]] = info
	if r.sources != nil {
		r.sources[at[1:]] = n
	}
}

// leavesByNode returns the leaves that each node gave a value, in order.
func (r *renderer) leavesByNode(root *Node) map[*Node][]string {
	leaves := map[*Node][]string{}
	for _, leaf := range slices.Sorted(maps.Keys(r.sources)) {
		n := r.sources[leaf]
		if n.isText {
			n = n.Parent
		}
		if n != root { // which stands in for defaults
			leaves[n] = append(leaves[n], leaf)
		}
	}
	return leaves
}

// numbered gives each <x> of a path the next number of its list.
func (r *renderer) numbered(at string) string {
	for {
		list, rest, found := strings.Cut(at, listEntry)
		if !found {
			return at
		}
		r.entries[list]++
		at = list + strconv.Itoa(r.entries[list]) + rest
	}
}

func (n *Node) mapped() bool { return !n.Dropped && (!n.Unmapped || n.extension) }

func (r *Row) info() LeafInfo { return LeafInfo{Unit: r.Type.Unit, Range: r.Type.Range, Help: r.Help} }

// path returns the path of the row's node, given that of the row above.
func (r *Row) path(above string) string {
	switch {
	case r.MO == "":
		return above
	case path.IsAbs(r.MO):
		return r.MO
	}
	return path.Join(above, r.MO)
}

// walk visits each row that has a node, with the node's path and whether the
// document may lack it although it has the node above.
func (r *Row) walk(at string, optional bool, visit func(row *Row, at string, optional bool)) {
	if r.Drop {
		return
	}
	optional = optional || r.bounds().Min == 0 || r.Missing.Severity == Warning
	at = r.path(at)
	if r.MO != "" {
		visit(r, at, optional)
		optional = false
	}
	for _, rows := range [][]Row{r.Attrs, r.Rows} {
		for i := range rows {
			rows[i].walk(at, optional, visit)
		}
	}
}
