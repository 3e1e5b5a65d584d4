package omadm

import (
	"mcprov/internal/store"
	"mcprov/internal/syncml"
)

const (
	// longValue is the length from which a value is checked even if it went in one piece.
	longValue = 32 << 10
	// hugeValue is the length from which only a later session can check it. Android's
	// client shows any value whole until the session ends, then keeps its length modulo this.
	hugeValue = 1 << 16
)

// write queues the writes that can go now for n and the nodes below it. Those
// below an interior node wait until the radio has confirmed it: Android's client
// drops the whole tree on an Add below a node that it could not create.
func (d *delivery) write(n *node) {
	switch {
	case n.problem != nil:
	case n.state == held:
		n.check = checkNone
		d.writeChildren(n)
	case n.object == nil && !n.leadsToObjects():
	case n.lastStatus == syncml.StatusAccepted:
		d.fail(n, store.DMUnconfirmed, n.lastStatus)
	case n.writes == maxTries || (n.written() && n.state == unknown):
		d.fail(n, store.DMUnconfirmed, 0)
	case n.interior() || n.state == missing || (n.state == unknown && n.had == nil):
		d.startWrite(add, n)
	default:
		d.startWrite(replace, n)
	}
}

func (d *delivery) writeChildren(n *node) {
	for _, child := range n.children {
		d.write(child)
	}
}

// leadsToObjects reports whether a node of Config.Root has an object to hold.
func (n *node) leadsToObjects() bool {
	return n.object != nil || (len(n.children) > 0 && n.children[0].leadsToObjects())
}

func (d *delivery) startWrite(purpose purpose, n *node) {
	n.writes++
	n.lastStatus = 0
	d.markUnsure(n.object)
	d.wrote = true
	d.enqueue(purpose, n)
}

func (d *delivery) concludeWrite(st *step) sequel {
	n := st.node
	n.lastStatus = st.status
	switch {
	case st.midValue() && st.status == syncml.StatusOK:
		d.noteTruncated(n) // libdmclient stores a first chunk as the whole value
		return finished
	case n.interior():
		return d.concludeInteriorAdd(st)
	case st.status == syncml.StatusOK || st.status == syncml.StatusAccepted:
		d.noteLeafWritten(st)
		return finished
	case st.purpose == add && st.status == syncml.StatusAlreadyExists:
		st.purpose = replace
		d.noteContradiction(n, n.state == missing)
	case st.purpose == replace && st.status == syncml.StatusNotFound:
		st.purpose = add
		d.noteContradiction(n, n.state == differs)
	default:
		d.checkEverything()
		if !mayPass(st.status) {
			d.failWith(n, st.status)
			return finished
		}
	}
	if st.mayRetry() {
		return sendAgain
	}
	d.failWith(n, st.status)
	return finished
}

// noteContradiction has everything read again if a status contradicts what was known of a node.
func (d *delivery) noteContradiction(n *node, contradicted bool) {
	if contradicted && n.object != nil {
		d.checkEverything()
	}
}

func (d *delivery) noteLeafWritten(st *step) {
	n := st.node
	chunked := st.offset > 0
	switch {
	case st.status == syncml.StatusAccepted || chunked || len(n.want.Value) >= longValue:
		n.state, n.check = unknown, checkRequired
	case n.object.hasFindingFor(n):
		n.state, n.check = held, checkIfAble
	default:
		n.state = held
	}
	if n.check != checkNone {
		d.readBack = max(d.readBack, readMarked)
	}
	if d.verify {
		d.readBack = readEverything
	}
}

func (d *delivery) concludeInteriorAdd(st *step) sequel {
	n := st.node
	switch st.status {
	case syncml.StatusOK:
		if d.phase == writing {
			n.markMissing()
		}
		n.list = listTrusted
		if d.verify {
			d.readBack = readEverything
		}
		d.confirmInterior(n)
		return finished
	case syncml.StatusAlreadyExists:
		d.noteContradiction(n, n.state == missing)
		d.confirmInterior(n)
		return finished
	case syncml.StatusAccepted:
	default:
		// Above the objects a refusal is usual: the node is permanent.
		if n.object != nil {
			d.checkEverything()
		}
		if mayPass(st.status) && st.mayRetry() {
			return sendAgain
		}
	}
	d.enqueue(getAfterAdd, n)
	return finished
}

func (d *delivery) concludeGetAfterAdd(st *step) sequel {
	n := st.node
	switch {
	case st.status == syncml.StatusOK:
		// If it was not made just now, nobody has read what is below it.
		d.noteContradiction(n, n.lastStatus != syncml.StatusAccepted)
		d.confirmInterior(n)
	case st.mayRetry() && (st.unclear() || n.lastStatus == syncml.StatusAccepted):
		return sendAgain
	case d.phase == reading:
		// The reading may yet find a node below it. If not, the writing tries again.
	default:
		d.failWith(n, n.lastStatus)
	}
	return finished
}

func (d *delivery) confirmInterior(n *node) {
	n.state = held
	if d.phase == writing {
		d.writeChildren(n)
	}
}

// noteTruncated fails a leaf that holds the start of its value, which is worse
// than the earlier value or none.
func (d *delivery) noteTruncated(n *node) {
	n.state = differs
	d.fail(n, store.DMRefused, syncml.StatusTooLarge)
	d.enqueue(putBack, n)
}

// failWith ends the work on a node, for the status that the radio gave or did not.
func (d *delivery) failWith(n *node, status int) {
	if status == 0 || status == syncml.StatusAccepted {
		d.fail(n, store.DMUnconfirmed, status)
	} else {
		d.fail(n, store.DMRefused, status)
	}
}

func (d *delivery) fail(n *node, code store.DMFindingCode, status int) {
	n.problem = n.finding(code, status)
	d.markUnsure(n.object)
}

// skipUnsendable ends the next step, which is too large for the radio.
func (d *delivery) skipUnsendable(st *step) {
	if st.node.problem == nil {
		d.fail(st.node, store.DMRefused, syncml.StatusTooLarge)
	}
	d.skip()
}
