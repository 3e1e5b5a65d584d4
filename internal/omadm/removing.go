package omadm

import (
	"slices"

	"mcprov/internal/store"
	"mcprov/internal/syncml"
	"mcprov/mo"
)

// maxStrangers bounds the nodes of the radio's own naming that a session deletes from one object.
const maxStrangers = 1000

// startRemoving queues a Delete for each node that the radio holds and its object
// lacks. All writes are answered by now, so a node that has moved is in its new place.
func (d *delivery) startRemoving() {
	for _, o := range d.objects {
		if o.Want == nil {
			d.removeObject(o)
		} else {
			d.removeSurplus(o)
		}
	}
}

func (d *delivery) removeObject(o *object) {
	wasSent := o.Record.Unsure || o.Record.Confirmed != nil
	if o.root.state == held || (o.root.state == unknown && wasSent) {
		d.startRemove(o.root)
	}
}

func (d *delivery) removeSurplus(o *object) {
	unplaced := o.unplacedLeaves()
	strangers := 0
	o.root.walk(func(n *node) bool {
		if n.hasEarlierShape() {
			d.startRemove(n)
		}
		if n.problem != nil || n.state != held || !n.interior() {
			return false
		}
		names := n.surplusNames()
		if len(names) == 0 {
			return true
		}
		hadByName := byName(n.had)
		for _, name := range names {
			if hadByName[name] == nil {
				strangers++
				if strangers > maxStrangers {
					n.list = listDoubtful // which fails the object, so the next session goes on
					continue
				}
			}
			surplus := o.surplusNode(n, name, hadByName[name])
			if unplaced.mayBeIn(surplus.had) {
				d.fail(surplus, store.DMKept, 0)
			} else if surplus.state != missing || n.list == listTrusted {
				d.startRemove(surplus)
			}
		}
		return true
	})
}

// hasEarlierShape reports whether the radio holds the leaf that the object had
// where it now has an interior node, or the reverse.
func (n *node) hasEarlierShape() bool {
	return n.problem != nil && n.problem.Code == store.DMWrongType && n.writes == 0 && n.had != nil && isInterior(n.had) != n.interior()
}

func (o *object) surplusNode(parent *node, name string, had *mo.Node) *node {
	uri := syncml.URI(parent.uri, name)
	n := o.surplusByURI[uri]
	if n == nil {
		if o.surplusByURI == nil {
			o.surplusByURI = map[string]*node{}
		}
		n = &node{uri: uri, parent: parent, object: o, had: had}
		o.surplus, o.surplusByURI[uri] = append(o.surplus, n), n
	}
	return n
}

func (d *delivery) startRemove(n *node) {
	switch {
	case n.want == nil && n.problem != nil:
	case n.writes > 0:
		d.fail(n, store.DMUnconfirmed, 0) // it is still there
	default:
		d.startWrite(remove, n)
	}
}

func (d *delivery) concludeRemove(st *step) sequel {
	n := st.node
	switch st.status {
	case syncml.StatusOK, syncml.StatusNotFound:
		n.markMissing()
		n.problem = nil
		// A node that is wanted in another shape is written after the next reading.
		if d.verify || n.want != nil {
			d.readBack = readEverything
		}
	case syncml.StatusAccepted:
		d.readBack = readEverything
	default:
		d.checkEverything()
		if mayPass(st.status) && st.mayRetry() {
			return sendAgain
		}
		d.failWith(n, st.status)
	}
	return finished
}

// unplaced holds the values that the radio would not take at a place that is new to it.
type unplaced struct {
	// anyRefusal is set if it would not take some node, new or not.
	anyRefusal bool
	values     map[string]bool
	names      map[string]bool
}

func (o *object) unplacedLeaves() unplaced {
	u := unplaced{values: map[string]bool{}, names: map[string]bool{}}
	o.root.walk(func(n *node) bool {
		if n.problem == nil {
			return true
		}
		u.anyRefusal = u.anyRefusal || n.problem.Code != store.DMNormalised
		if n.had == nil {
			n.walk(func(below *node) bool {
				if !below.interior() {
					u.values[below.want.Value], u.names[below.want.Name] = true, true
				}
				return true
			})
		}
		return false
	})
	return u
}

// mayBeIn reports whether a surplus node may be the only place where the radio
// has one of the leaves, as after a renaming that it does not know. had is nil
// for a node whose content is unknown.
func (u unplaced) mayBeIn(had *mo.Node) bool {
	switch {
	case had == nil:
		return u.anyRefusal
	case isInterior(had):
		return slices.ContainsFunc(had.Children, u.mayBeIn)
	}
	return u.values[had.Value] || u.names[had.Name]
}
