package omadm

import (
	"slices"
	"strconv"
	"strings"

	"mcprov/internal/mcs"
	"mcprov/internal/store"
	"mcprov/internal/syncml"
	"mcprov/mo"
)

// startFirstReading asks for every node of the objects that the radio had. The
// records cannot stand in for that: the radio may have drifted or been reset, and
// the store may have lost what it was last sent. Neither real client can be
// relied on for ?list=.
func (d *delivery) startFirstReading() {
	if len(d.objects) == 0 {
		return
	}
	isNew := !slices.ContainsFunc(d.objects, func(o *object) bool { return o.Had != nil })
	if isNew && len(d.parents) == 1 && len(d.parents[0].children) > 0 {
		d.startWrite(add, d.parents[0]) // its status tells as much as a Get's, a round trip sooner
	} else {
		d.readParents()
	}
	for _, o := range d.objects {
		d.enqueue(getValue, o.root)
		if o.Had != nil {
			d.readBelowRoot(o)
		}
	}
}

func (d *delivery) readParents() {
	for _, n := range d.parents {
		if n.problem == nil {
			d.read(n)
		}
	}
}

func (d *delivery) readBelowRoot(o *object) {
	if o.Want == nil {
		return
	}
	d.enqueue(getType, o.root)
	for _, child := range o.root.children {
		child.walk(d.read)
	}
}

// read queues a Get of a node, and reports whether those below it are worth reading.
func (d *delivery) read(n *node) bool {
	if n.problem != nil {
		return false
	}
	// A confirmed write stands unless the radio now says otherwise.
	if !n.written() || n.state != held {
		n.state = unknown
	}
	d.enqueue(getValue, n)
	return true
}

func (d *delivery) startReadBack() {
	everything := d.readBack == readEverything
	d.readBack = readNothing
	d.readings++
	d.top.walk(func(n *node) bool {
		if n != d.top && (everything || n.check != checkNone) {
			return d.read(n)
		}
		return n.problem == nil
	})
	for _, o := range d.objects {
		if o.Want == nil && everything && o.root.state != missing {
			d.read(o.root)
		}
	}
}

// askForLess deals with the next step, a Get whose result would not fit in the
// radio's answer. It asks for a leaf's size instead, and leaves a list unread.
func (d *delivery) askForLess(st *step) {
	if st.node.want != nil && !st.node.interior() {
		st.purpose = getSize
		return
	}
	st.node.list = listUnavailable
	d.readOnFrom(st.node)
	d.skip()
}

// readOnFrom asks for the nodes of an object that was never sent, once its root may exist.
func (d *delivery) readOnFrom(n *node) {
	if o := n.object; o != nil && n == o.root && o.Had == nil && n.state != missing && d.readings == 1 {
		d.readBelowRoot(o)
	}
}

func (d *delivery) concludeGet(st *step) sequel {
	n, shown := st.node, st.shown()
	if shown != nil && isCutShort(n, shown) {
		st.result, shown = nil, nil
	}
	if st.unclear() && st.mayRetry() {
		return sendAgain
	}
	switch {
	case st.unclear():
		n.list = listDoubtful
	case st.status == syncml.StatusNotFound:
		d.noteMissing(n)
	case shown == nil:
		n.list = listUnavailable
	case n.want == nil:
		n.state = held
		d.markUnsure(n.object)
	case n.interior():
		n.state, n.shownFormat = held, shown.Meta.Format
		n.list, n.names = listRead, strings.Split(strings.Clone(strings.TrimSpace(shown.Data)), "/")
		d.givesFormats = d.givesFormats || shown.Meta.Format == mo.Interior
	default:
		d.noteValue(n, shown)
	}
	d.readOnFrom(n)
	return finished
}

// isCutShort reports whether a result has less data than its own Size says. One
// byte may be the end of a C string.
func isCutShort(n *node, shown *syncml.Item) bool {
	if shown.Data != "" && n.want != nil && sameValue(n.want, shown.Data) {
		return false
	}
	return shown.Meta.Size > len(shown.Data)+1
}

func (d *delivery) noteMissing(n *node) {
	n.markMissing()
	if n.want != nil && n.had != nil {
		d.distrust()
	}
}

// noteValue takes what the radio holds in the place of a leaf.
func (d *delivery) noteValue(n *node, shown *syncml.Item) {
	n.shownFormat, n.remark = shown.Meta.Format, nil
	rightValue := sameValue(n.want, shown.Data)
	wrongFormat := d.verify && d.givesFormats && shown.Meta.Format != n.want.Format
	// Where a write has had this result, another would have it too.
	writingIsFutile := n.written() || n.object.wasReported(n, shown)
	switch {
	case shown.Meta.Format == mo.Interior:
		n.state = differs
		d.noteWrongShape(n)
	case rightValue && !wrongFormat:
		n.state = held
	case !writingIsFutile:
		n.state = differs
		asLeft := n.had != nil && sameValue(n.had, shown.Data) && !rightValue
		if !asLeft {
			n.check = max(n.check, checkIfAble)
			d.distrust()
		}
	case rightValue:
		n.state, n.remark = held, n.valueFinding(store.DMWrongType, shown)
	case len(n.want.Value) > shortValue && len(shown.Data) < len(n.want.Value) && strings.HasPrefix(n.want.Value, shown.Data):
		d.noteTruncated(n)
	case mcs.SecretLeaf(n.path()) && isMask(shown.Data):
		n.state = held // a radio need not show a secret
	default:
		n.state, n.problem = differs, n.otherValueFinding(shown)
		d.markUnsure(n.object)
	}
}

// noteWrongShape reports a leaf in the place of an interior node, or the reverse.
// Only a Delete could mend that.
func (d *delivery) noteWrongShape(n *node) {
	n.problem = n.finding(store.DMWrongType, 0)
	n.problem.Held = excerpt(string(n.shownFormat))
	d.distrust()
}

// concludeSize judges a value that is too long to read by its length.
func (d *delivery) concludeSize(st *step) sequel {
	n := st.node
	if st.unclear() && st.mayRetry() {
		return sendAgain
	}
	rightSize := st.shown() != nil && strings.TrimSpace(st.shown().Data) == strconv.Itoa(len(n.want.Value))
	unchanged := n.had != nil && n.had.Value == n.want.Value
	switch {
	case rightSize && (n.written() || (unchanged && n.object.asRecorded)):
		n.state = held
	// Android's client goes on giving the whole size of a huge value that it has cut short.
	case n.written() || n.object.awaitsCheck(n):
		d.enqueue(getLongValue, n)
	default:
		n.state = unknown // so it is written
	}
	return finished
}

// review compares the radio's answers for n and below with each other, now that all are in.
func (d *delivery) review(n *node) {
	if n.problem != nil || !n.interior() {
		return
	}
	for _, child := range n.children {
		d.review(child)
	}
	hasChild := slices.ContainsFunc(n.children, (*node).exists)
	if hasChild && n.state != held {
		if n.state == missing {
			n.list = listDoubtful
		}
		n.state = held
	}
	if n.object == nil || n.list != listRead {
		return
	}
	if d.givesFormats && n.shownFormat != mo.Interior && !hasChild {
		n.list, n.names = listUnavailable, nil
		d.noteWrongShape(n)
		return
	}
	n.reviewList()
	if n.list == listDoubtful || n.listsStrangers() {
		d.distrust()
	}
}
