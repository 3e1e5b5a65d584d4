package omadm

import (
	"strings"

	"mcprov/internal/provision"
	"mcprov/internal/store"
	"mcprov/internal/syncml"
	"mcprov/mo"
)

// nodeState is what the radio has said of a node in this session. A Get leads
// from unknown to any other state, and a confirmed write from any to held.
type nodeState int

const (
	unknown nodeState = iota // nothing that can be relied on
	missing
	differs // a leaf that has another value
	held    // a leaf that is right, or an interior node that exists
)

// listState is what the radio has said of an interior node's children.
type listState int

const (
	listUnavailable listState = iota // it refuses the Get, or the list would not fit
	listDoubtful                     // it answered, but not so that it can be believed
	listRead                         // the end of the reading compares it with the children
	listTrusted
)

// node is one node that a radio is to hold, or to give up.
type node struct {
	uri      string
	parent   *node
	children []*node
	object   *object // nil above the objects
	// want is what is to be there, and had what an earlier session left. Either may be nil.
	want, had *mo.Node

	state nodeState
	// shownFormat is the Format of the last result; "" without one.
	shownFormat mo.Format
	list        listState
	names       []string // as listed; once the list is trusted, only those that want lacks

	writes int // how many writes or deletes of it this session has begun
	// lastStatus is the radio's answer to the last of those; 0 before it.
	lastStatus int
	check      leafCheck
	// problem ends the work on the node and all below it, and fails its object.
	// A remark is only reported.
	problem, remark *store.DMFinding
}

// leafCheck says whether a leaf is read back after a write.
type leafCheck int

const (
	checkNone     leafCheck = iota
	checkIfAble             // the radio may normalise the value, or ignore the write
	checkRequired           // the write does not count until the radio shows its effect
)

func isInterior(n *mo.Node) bool { return n != nil && n.Format == mo.Interior }

func (n *node) interior() bool { return isInterior(n.want) }

func (n *node) exists() bool { return n.state == held || n.state == differs }

// written reports whether the radio has confirmed a write of the node in this session.
func (n *node) written() bool { return n.lastStatus == syncml.StatusOK }

// walk visits n and the nodes below it, parents first, but none below a node
// for which visit returns false.
func (n *node) walk(visit func(*node) bool) {
	if visit(n) {
		for _, child := range n.children {
			child.walk(visit)
		}
	}
}

// markMissing notes that neither n nor anything below it exists.
func (n *node) markMissing() {
	n.walk(func(below *node) bool {
		below.state, below.names = missing, nil
		return true
	})
}

// path returns the node's path in its object's tree; "" for the root and above.
func (n *node) path() string {
	if n.object == nil || n == n.object.root || n.want == nil {
		return ""
	}
	return strings.TrimPrefix(n.parent.path()+"/"+n.want.Name, "/")
}

// rootNodes returns the node ".", and below it a node for each segment of a URI.
func rootNodes(uri string) (top *node, parents []*node) {
	top = &node{uri: ".", want: &mo.Node{Format: mo.Interior}, state: held}
	last := top
	for _, name := range strings.Split(uri, "/")[1:] {
		n := &node{uri: last.uri + "/" + name, parent: last, want: &mo.Node{Name: name, Format: mo.Interior}}
		last.children = []*node{n}
		parents = append(parents, n)
		last = n
	}
	return top, parents
}

// addChildren gives n a node for each one below n.want.
func (n *node) addChildren() {
	if len(n.want.Children) == 0 {
		return
	}
	hadByName := byName(n.had)
	nodes := make([]node, len(n.want.Children))
	n.children = make([]*node, len(nodes))
	for i, want := range n.want.Children {
		nodes[i] = node{uri: syncml.URI(n.uri, want.Name), parent: n, object: n.object, want: want, had: hadByName[want.Name]}
		n.children[i] = &nodes[i]
		nodes[i].addChildren()
	}
}

func byName(parent *mo.Node) map[string]*mo.Node {
	if parent == nil {
		return nil
	}
	children := make(map[string]*mo.Node, len(parent.Children))
	for _, child := range parent.Children {
		children[child.Name] = child
	}
	return children
}

// object is one kind on its way to the radio, or off it.
type object struct {
	*provision.DMObject
	root *node
	// asRecorded holds while nothing suggests that the radio has anything but Had.
	asRecorded bool
	// earlier are the findings of the last session that came to an end.
	earlier []store.DMFinding
	// surplus are the nodes that Want lacks, in the order in which they were found.
	surplus      []*node
	surplusByURI map[string]*node
	wrongType    *store.DMFinding
}

func newObject(given *provision.DMObject, parent *node, uri string) *object {
	o := &object{DMObject: given, asRecorded: !given.Record.Unsure, earlier: given.Record.Findings}
	o.root = &node{uri: uri, parent: parent, object: o, want: rootOf(given.Want), had: rootOf(given.Had)}
	if given.Want != nil {
		parent.children = append(parent.children, o.root)
		o.root.addChildren()
	}
	return o
}

func rootOf(t *mo.Tree) *mo.Node {
	if t == nil {
		return nil
	}
	return &mo.Node{Format: mo.Interior, Children: t.Children}
}

// changes reports whether the radio is to get another tree than it had.
func (o *object) changes() bool {
	if o.Had == nil || o.Want == nil {
		return o.Had != o.Want
	}
	return o.Had != o.Want && len(mo.Diff(o.Had, o.Want)) > 0
}
