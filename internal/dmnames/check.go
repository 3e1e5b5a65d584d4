package dmnames

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"sync"

	"mcprov/internal/mcs"
	"mcprov/internal/schema"
	"mcprov/mo"
)

const extNode = "Ext"

// described has the nodes below the root of each kind with an MO.
var described = sync.OnceValue(func() map[mcs.Kind][]*mo.DDFNode {
	nodes := map[mcs.Kind][]*mo.DDFNode{}
	for _, kind := range mcs.Kinds {
		if kind.HasMO() {
			nodes[kind] = kind.DDFWithExtensions().Nodes[0].Children
		}
	}
	return nodes
})

// checkKnown refuses a rule for a node that the kind cannot have.
func (r *rule) checkKnown() error {
	nodes := described()[r.kind]
	for i, name := range r.ours {
		var known []string
		for _, n := range nodes {
			known = append(known, cmp.Or(n.Name, anyEntry))
		}
		at := slices.Index(known, name)
		if at < 0 {
			return fmt.Errorf("%s has no node %s; below %s there is %s",
				r.kind, join(r.ours[:i+1]), cmp.Or(join(r.ours[:i]), "its root"), cmp.Or(strings.Join(known, ", "), "nothing"))
		}
		nodes = nodes[at].Children
	}
	return nil
}

// placement is where the rules put one node of ours.
type placement struct {
	ours, theirs []string
	by           *rule // nil if it stays
	isLeaf       bool
}

// placements has every described node, and each other extension that a rule names.
func (rules Rules) placements() []placement {
	var all []placement
	seen := map[string]bool{}
	add := func(path []string, isLeaf bool) {
		if !seen[join(path)] {
			seen[join(path)] = true
			theirs, by := rules.rename(path)
			all = append(all, placement{path, theirs, by, isLeaf})
		}
	}
	walk(nil, described()[rules[0].kind], func(path []string, n *mo.DDFNode) { add(path, n.Format != mo.Interior) })
	for _, r := range rules {
		add(r.ours, false)
	}
	return all
}

// checkCollisions refuses rules that would put two nodes in one place.
func (rules Rules) checkCollisions() error {
	if len(rules) == 0 {
		return nil
	}
	all := rules.placements()
	for _, moved := range all {
		if moved.by == nil {
			continue
		}
		for _, other := range all {
			if !moved.collidesWith(other) {
				continue
			}
			err := fmt.Errorf("%s: %s would be sent as %s, which collides with %s", moved.by.where, join(moved.ours), join(moved.theirs), join(other.ours))
			if other.by != nil {
				err = fmt.Errorf("%w, sent as %s by %s", err, join(other.theirs), other.by.where)
			}
			return fmt.Errorf("%w; give each node a path of its own", err)
		}
	}
	return nil
}

func (p placement) collidesWith(other placement) bool {
	// A node may take the place of one above it: that removes a level.
	if isWithin(p.ours, other.ours) || isWithin(other.ours, p.ours) {
		return false
	}
	short, long := p, other
	if len(short.theirs) > len(long.theirs) {
		short, long = long, short
	}
	mayBeEqual := func(a, b string) bool {
		return a == b || (a == anyEntry && schema.IsEntryName(b)) || (b == anyEntry && schema.IsEntryName(a))
	}
	if !slices.EqualFunc(short.theirs, long.theirs[:len(short.theirs)], mayBeEqual) {
		return false
	}
	return short.isLeaf || len(short.theirs) == len(long.theirs)
}

func isWithin(path, above []string) bool {
	return len(path) >= len(above) && slices.Equal(path[:len(above)], above)
}
