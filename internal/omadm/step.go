package omadm

import (
	"slices"
	"strings"

	"mcprov/internal/syncml"
	"mcprov/mo"
)

// mostTries bounds how often one node is sent in one pass, fallbacks included.
const mostTries = 3

// step is one command on one node. Each goes alone, in no Atomic or Sequence:
// libdmclient supports neither, and one bad value must not hold up the rest.
type step struct {
	object *object // nil for a parent of the objects
	verb   syncml.Verb
	uri    string
	node   *mo.Node // what is to be there; nil for Delete
	// optional is set if the object can do without the command.
	optional bool

	tries  int
	offset int // how much of a chunked value has been sent
	place  int // in its message
	status int // 0 until the device gives one
	result *syncml.Item
}

func (st *step) writesValue() bool { return st.verb == syncml.Add || st.verb == syncml.Replace }

func (st *step) value() string {
	if !st.writesValue() {
		return ""
	}
	return st.node.Value
}

// midValue reports whether the last chunk sent was not the value's last.
func (st *step) midValue() bool { return st.offset > 0 && st.offset < len(st.value()) }

func (st *step) command() syncml.Command {
	item := syncml.Item{Target: st.uri}
	if st.writesValue() {
		item.Meta.Format, item.Data = st.node.Format, st.node.Value
		if st.object != nil && st.node == st.object.root {
			item.Meta.Type = st.object.Want.Type
		}
	}
	return syncml.Command{Verb: st.verb, Items: []syncml.Item{item}}
}

func succeeded(status int) bool { return status == syncml.StatusOK }

// shown returns what a Get read, or nil.
func (st *step) shown() *syncml.Item {
	if st == nil || !succeeded(st.status) {
		return nil
	}
	return st.result
}

// orphaned reports whether a step writes below a node that the device would not create.
func (st *step) orphaned() bool {
	return st.object != nil && st.writesValue() &&
		slices.ContainsFunc(st.object.refused, func(uri string) bool { return strings.HasPrefix(st.uri, uri+"/") })
}

// conclude acts on a step's status, and reports whether it is to be sent again.
func (st *step) conclude() (again bool) {
	o, status := st.object, st.status
	if slices.Contains(o.refused, st.uri) {
		o.doubt = true // should it be created after all, a survey finds what was left out below it
	}
	switch {
	case st.verb == syncml.Get, st.optional, st.orphaned():
		return false
	case st.midValue() && succeeded(status):
		// libdmclient stores a first chunk as the whole value. Half a value is worse than none.
		o.fail(st.uri, syncml.StatusTooLarge)
		*st = step{object: o, verb: syncml.Delete, uri: st.uri}
		return true
	case succeeded(status), st.verb == syncml.Delete && status == syncml.StatusNotFound:
		return false
	case st.verb == syncml.Add && status == syncml.StatusAlreadyExists:
		o.surprised = true
		if st.node.Format == mo.Interior {
			o.wasThere = o.wasThere || st.node == o.root
			return false
		}
		st.verb = syncml.Replace
	case st.verb == syncml.Replace && status == syncml.StatusNotFound:
		st.verb, o.surprised = syncml.Add, true
	case status == syncml.StatusNotFound && st.tries+1 == mostTries && o.passes < mostPasses:
		o.doubt = true // a parent is missing, which a survey will find
		return false
	}
	if st.verb == syncml.Add && st.node.Format == mo.Interior && st.tries == 0 {
		o.refused = append(o.refused, st.uri)
	}
	if st.tries++; st.tries == mostTries {
		o.fail(st.uri, status)
		return false
	}
	st.offset, st.status = 0, 0
	return true
}
