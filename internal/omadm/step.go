package omadm

import (
	"strings"

	"mcprov/internal/syncml"
	"mcprov/mo"
)

// maxTries bounds how often one step is sent, and how often a session begins to write one node.
const maxTries = 3

// purpose is what a step is for.
type purpose int

const (
	getValue     purpose = iota // or an interior node's list of children
	getSize                     // of a value that would not fit in the radio's answer
	getLongValue                // such a value itself, from a radio that took it in chunks
	getType                     // of an object's root
	getAfterAdd                 // whether an interior node exists, though its Add was not confirmed
	add
	replace
	putBack // the earlier value, in the place of a truncated one
	remove
)

func (p purpose) reads() bool { return p < add }

// sequel is what becomes of a step once it is answered.
type sequel int

const (
	finished sequel = iota
	sendAgain
)

// step is one command on one node. Each goes alone, in no Atomic or Sequence:
// libdmclient supports neither, and one bad value must not hold up the rest.
type step struct {
	purpose purpose
	node    *node
	tries   int // how often it was sent before
	offset  int // how much of a chunked value has been sent
	stepReply
}

// stepReply is what the radio has answered to a step.
type stepReply struct {
	status int // 0 until it gives one
	// result is nil unless one came that can be believed.
	result *syncml.Item
	// late is set if the radio ended its package without the status.
	late bool
}

// rewind makes a step ready to be sent from its start.
func (st *step) rewind() { st.offset, st.stepReply = 0, stepReply{} }

func (st *step) mayRetry() bool { return st.tries+1 < maxTries }

func (st *step) verb() syncml.Verb {
	switch st.purpose {
	case add:
		return syncml.Add
	case replace, putBack:
		return syncml.Replace
	case remove:
		return syncml.Delete
	default:
		return syncml.Get
	}
}

func (st *step) target() string {
	switch st.purpose {
	case getSize:
		return st.node.uri + "?prop=Size"
	case getType:
		return st.node.uri + "?prop=Type"
	default:
		return st.node.uri
	}
}

// value returns the data that the step sends.
func (st *step) value() string {
	n := st.node
	switch {
	case st.purpose == add || st.purpose == replace:
		return n.want.Value
	case st.purpose == putBack && n.had != nil && n.had.Value != n.want.Value:
		return n.had.Value
	}
	return ""
}

// midValue reports whether the last chunk sent was not the value's last.
func (st *step) midValue() bool { return st.offset > 0 && st.offset < len(st.value()) }

func (st *step) command() syncml.Command {
	n, verb := st.node, st.verb()
	item := syncml.Item{Target: st.target()}
	if verb == syncml.Add || verb == syncml.Replace {
		item.Meta.Format, item.Data = n.want.Format, st.value()
		if n.object != nil && n == n.object.root {
			item.Meta.Type = n.object.Want.Type
		}
	}
	return syncml.Command{Verb: verb, Items: []syncml.Item{item}}
}

// shown returns what a Get read, or nil.
func (st *step) shown() *syncml.Item {
	if st.status != syncml.StatusOK {
		return nil
	}
	return st.result
}

// unclear reports whether a Get was neither answered with a result nor refused.
func (st *step) unclear() bool {
	switch st.status {
	case 0, syncml.StatusAccepted, syncml.StatusNotExecuted:
		return true
	case syncml.StatusOK:
		return st.result == nil
	}
	return st.status == syncml.StatusNotFound && st.result != nil
}

// mayPass reports whether the same command could get a better status at once.
func mayPass(status int) bool {
	return status == 0 || status == syncml.StatusNotExecuted || status >= syncml.StatusFailed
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
