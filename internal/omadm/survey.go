package omadm

import (
	"net/url"
	"strings"

	"mcprov/internal/syncml"
	"mcprov/mo"
)

// depth is how much of an object is read from the device.
type depth int

const (
	glance        depth = iota // the root and the telling leaves, which show most resets
	interiorNodes              // shows missing and surplus nodes
	everyNode                  // shows wrong values too
)

// readings appends a Get for a node and, as far as depth says, those below it.
// Neither real client can be relied on for ?list=.
func readings(steps []*step, uri string, node *mo.Node, depth depth) []*step {
	steps = append(steps, &step{verb: syncml.Get, uri: uri, node: node})
	for _, child := range node.Children {
		if depth == everyNode || depth == interiorNodes && child.Format == mo.Interior {
			steps = readings(steps, syncml.URI(uri, child.Name), child, depth)
		}
	}
	return steps
}

// additions appends an Add for a node and each below it, parents first.
func additions(steps []*step, uri string, node *mo.Node) []*step {
	steps = append(steps, &step{verb: syncml.Add, uri: uri, node: node})
	for _, child := range node.Children {
		steps = additions(steps, syncml.URI(uri, child.Name), child)
	}
	return steps
}

// survey is what a device has said of an object's nodes.
type survey struct {
	reads map[string]*step
	// doubt has every node written that the device did not show.
	doubt bool
	// formats has a leaf written whose format is not as wanted.
	formats bool
	// drifted is set by compare if a list of children was not as believed.
	drifted bool
	// surplus counts the nodes that the device holds and that were never sent to it.
	surplus int
}

// mostSurplus bounds the nodes of the device's own naming that one pass deletes.
const mostSurplus = 1000

// compare appends the steps that make the node at uri equal to want. believed
// stands in for what the device did not say.
func (v *survey) compare(steps []*step, uri string, want, believed *mo.Node) []*step {
	read := v.reads[uri]
	if read != nil && read.status == syncml.StatusNotFound {
		return additions(steps, uri, want)
	}
	shown, interior := read.shown(), want.Format == mo.Interior
	switch {
	case shown == nil && believed == nil:
		return additions(steps, uri, want)
	case shown == nil && interior != (believed.Format == mo.Interior), shown != nil && interior != isList(shown, want, believed):
		return additions(append(steps, &step{verb: syncml.Delete, uri: uri}), uri, want)
	case interior:
		if shown == nil && v.doubt {
			steps = append(steps, &step{verb: syncml.Add, uri: uri, node: want})
		}
		return v.compareChildren(steps, uri, want, believed, shown)
	case shown != nil && v.formats && shown.Meta.Format != want.Format:
	case shown != nil && sameValue(want, shown.Data), shown == nil && !v.doubt && believed.Format == want.Format && believed.Value == want.Value:
		return steps
	}
	return append(steps, &step{verb: syncml.Replace, uri: uri, node: want})
}

// isList reports whether a result is an interior node's. One without a Format
// is chr by default, which is too little ground to delete a subtree on.
func isList(shown *syncml.Item, want, believed *mo.Node) bool {
	return shown.Meta.Format == mo.Interior || want.Format == mo.Interior && believed != nil && believed.Format == mo.Interior
}

func (v *survey) compareChildren(steps []*step, uri string, want, believed *mo.Node, shown *syncml.Item) []*step {
	wanted, known := byName(want), byName(believed)
	var names []string
	if shown != nil {
		names = childNames(shown.Data, wanted, known)
	} else {
		for _, child := range believed.Children {
			names = append(names, child.Name)
		}
	}
	present := make(map[string]bool, len(names))
	for _, name := range names {
		if wanted[name] == nil && known[name] == nil {
			if v.surplus++; v.surplus > mostSurplus {
				continue
			}
		}
		if wanted[name] == nil && !present[name] {
			steps = append(steps, &step{verb: syncml.Delete, uri: syncml.URI(uri, name)})
		}
		present[name], v.drifted = true, v.drifted || known[name] == nil
	}
	v.drifted = v.drifted || len(present) != len(known)
	for _, child := range want.Children {
		if childURI := syncml.URI(uri, child.Name); shown != nil && !present[child.Name] {
			steps = additions(steps, childURI, child)
		} else {
			steps = v.compare(steps, childURI, child, known[child.Name])
		}
	}
	return steps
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

// childNames reads the result of a Get on an interior node. Its names may be
// escaped or not, and none may lead out of the node.
func childNames(list string, wanted, known map[string]*mo.Node) (names []string) {
	for name := range strings.SplitSeq(strings.TrimSpace(list), "/") {
		if plain, err := url.PathUnescape(name); err == nil && wanted[name] == nil && known[name] == nil && !strings.Contains(plain, "/") {
			name = plain
		}
		if name != "" && name != "." && name != ".." {
			names = append(names, name)
		}
	}
	return names
}

var lineEnds = strings.NewReplacer("\r\n", "\n", "\r", "\n")

// sameValue allows for what XML and real clients do to a value on the way.
func sameValue(want *mo.Node, got string) bool {
	plain := func(value string) string {
		value = lineEnds.Replace(strings.Trim(value, " \t\r\n\x00"))
		if want.Format != mo.Bool {
			return value
		}
		switch value = strings.ToLower(value); value {
		case "1":
			return "true"
		case "0":
			return "false"
		}
		return value
	}
	return got == want.Value || plain(got) == plain(want.Value)
}
