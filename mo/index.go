package mo

// wideFrom is the number of siblings from which a map beats a scan.
const wideFrom = 32

// index finds a name in a long list of siblings. Callers may edit Children
// themselves, so a hit is verified, and a miss is believed only while the
// list still has the length and the last node that the index saw.
type index struct {
	position map[string]int
	length   int
	last     *Node
}

func (x *index) covers(nodes []*Node) bool {
	return x != nil && x.length == len(nodes) && x.last == nodes[len(nodes)-1]
}

func (t *Tree) children(parent *Node) *[]*Node {
	if parent == nil {
		return &t.Children
	}
	return &parent.Children
}

// child never writes, and is right whatever was done to the nodes.
func (t *Tree) child(parent *Node, name string) *Node {
	nodes := *t.children(parent)
	if x := t.wide[parent]; x != nil {
		if i, ok := x.position[name]; ok && i < len(nodes) && nodes[i].Name == name {
			return nodes[i]
		}
	}
	for _, n := range nodes {
		if n.Name == name {
			return n
		}
	}
	return nil
}

// ensure returns the named child, which it adds with format f if it is missing.
func (t *Tree) ensure(parent *Node, name string, f Format) *Node {
	mayExist := true
	if x := t.wide[parent]; x.covers(*t.children(parent)) {
		_, mayExist = x.position[name]
	}
	if mayExist {
		if n := t.child(parent, name); n != nil {
			return n
		}
	}
	n := &Node{Name: name, Format: f}
	t.add(parent, n)
	return n
}

func (t *Tree) add(parent, n *Node) {
	list := t.children(parent)
	x := t.wide[parent]
	current := x.covers(*list)
	*list = append(*list, n)
	if len(*list) < wideFrom {
		delete(t.wide, parent)
		return
	}
	if !current {
		x = &index{position: make(map[string]int, len(*list))}
		if t.wide == nil {
			t.wide = map[*Node]*index{}
		}
		t.wide[parent] = x
	}
	for ; x.length < len(*list); x.length++ {
		x.position[(*list)[x.length].Name] = x.length
	}
	x.last = n
}
