package omadm

import (
	"mcprov/internal/provision"
	"mcprov/internal/syncml"
)

// phase is the state of a delivery. A phase ends when each of its commands has
// been answered, and one with nothing to send takes no message.
//
//	reading ──► writing ──► removing ──► done
//	   ▲           │            │
//	   └───────────┴────────────┘  if something must be read back
type phase int

const (
	reading  phase = iota // Gets find out what the radio holds
	writing               // Adds and Replaces, each once its parent is confirmed
	removing              // Deletes of what the objects no longer have
	done                  // the records say what came of it
)

// readBack is how much must be read again before the delivery goes on.
type readBack int

const (
	readNothing    readBack = iota
	readMarked              // the leaves whose write is not taken on trust
	readEverything          // after a failure or a surprise, and under Config.Verify
)

// maxReadings bounds how often one session goes through the phase reading.
const maxReadings = 5

// saveNeed says when the records must be stored.
type saveNeed int

const (
	saveNever saveNeed = iota
	saveAtEnd
	saveNow // before the next message goes out
)

// delivery brings a radio's objects into line. It knows commands and statuses, but not messages.
type delivery struct {
	verify bool
	// top is the radio's node ".". Config.Root is below it, and the objects below that.
	top     *node
	parents []*node // the nodes of Config.Root, from the top down
	objects []*object

	phase    phase
	readBack readBack
	readings int
	queue    []*step
	open     int // steps that are queued or sent

	// givesFormats is set once the radio has called a node interior. Until then a
	// result without a Format, which reads as chr, says nothing of the format.
	givesFormats bool
	wrote        bool
	save         saveNeed
}

func newDelivery(cfg Config, given []*provision.DMObject) *delivery {
	d := &delivery{verify: cfg.Verify, readings: 1}
	d.top, d.parents = rootNodes(cfg.Root)
	root := d.top
	if len(d.parents) > 0 {
		root = d.parents[len(d.parents)-1]
	}
	for _, g := range given {
		o := newObject(g, root, syncml.URI(cfg.Root, g.Record.Kind.String()))
		d.objects = append(d.objects, o)
		if o.changes() {
			d.markUnsure(o) // now, so that it is stored with the nonce
		}
	}
	d.startFirstReading()
	d.advance()
	return d
}

// advance holds every transition between phases.
func (d *delivery) advance() {
	for d.open == 0 && d.phase != done {
		switch {
		case d.phase == reading:
			d.review(d.top)
			d.phase = writing
			d.write(d.top)
		case d.readBack != readNothing && d.readings == maxReadings:
			d.giveUp(0)
		case d.readBack != readNothing:
			d.phase = reading
			d.startReadBack()
		case d.phase == writing:
			d.phase = removing
			d.startRemoving()
		default:
			d.phase = done
			d.record()
		}
	}
}

func (d *delivery) enqueue(purpose purpose, n *node) {
	d.open++
	d.queue = append(d.queue, &step{purpose: purpose, node: n})
}

// settle takes steps that the radio has answered, or has had its chance to.
func (d *delivery) settle(steps []*step) {
	var chunks, again []*step
	for _, st := range steps {
		switch {
		case st.midValue() && st.status == syncml.StatusChunkAccepted:
			st.stepReply = stepReply{}
			chunks = append(chunks, st)
		case d.conclude(st) == sendAgain:
			st.tries++
			st.rewind()
			again = append(again, st)
		default:
			d.open--
		}
	}
	// Nothing may come between two chunks.
	d.queue = append(append(chunks, again...), d.queue...)
	d.advance()
}

// conclude acts on the radio's answer to a step.
func (d *delivery) conclude(st *step) sequel {
	switch st.purpose {
	case getValue, getLongValue:
		return d.concludeGet(st)
	case getSize:
		return d.concludeSize(st)
	case getType:
		st.node.object.noteType(st)
	case getAfterAdd:
		return d.concludeGetAfterAdd(st)
	case add, replace:
		return d.concludeWrite(st)
	case putBack: // the leaf has its finding, whatever comes of this
	case remove:
		return d.concludeRemove(st)
	}
	return finished
}

// next returns the step to send next, or nil. The caller then takes it or skips it.
func (d *delivery) next() *step {
	for len(d.queue) > 0 {
		st := d.queue[0]
		if !st.purpose.reads() || st.purpose == getAfterAdd || st.node.state != missing {
			return st
		}
		d.skip() // a node above it has proved missing
	}
	return nil
}

// take hands the next step over to a message. It comes back through settle or repeat.
func (d *delivery) take() { d.queue = d.queue[1:] }

// skip ends the next step unsent.
func (d *delivery) skip() {
	d.take()
	d.open--
	d.advance()
}

// repeat queues steps again that the radio did not look at.
func (d *delivery) repeat(steps []*step) {
	for _, st := range steps {
		st.rewind()
	}
	d.queue = append(steps, d.queue...)
}

// markUnsure records that the radio may hold anything of an object, so that it
// does not show as current if the link is lost.
func (d *delivery) markUnsure(o *object) {
	if o != nil && !o.Record.Unsure {
		o.Record.Unsure, o.Record.FailedNode = true, o.root.uri
		d.save = saveNow
	}
}

// distrust takes note that the radio is not as the records say. Whatever caused
// that may have touched any kind, so none shows as current until the end.
func (d *delivery) distrust() {
	for _, o := range d.objects {
		o.asRecorded = false
		if o.Want != nil {
			d.markUnsure(o)
		}
	}
}

// checkEverything has every object read again before any counts as delivered.
func (d *delivery) checkEverything() {
	d.distrust()
	d.readBack = readEverything
}
