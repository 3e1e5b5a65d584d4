package omadm

import (
	"slices"

	"mcprov/internal/provision"
	"mcprov/internal/syncml"
	"mcprov/mo"
)

// mostPasses bounds how often one session writes to one object.
const mostPasses = 3

// work brings a device's objects into line. It knows commands and statuses, but not messages.
type work struct {
	cfg     Config
	objects []*object
	queue   []*step

	parentsAdded bool
	// refusedParent is the Add that may have left the objects without a parent.
	refusedParent *step
	wrote         bool
	// changed is set when a record differs from the stored one, and mustSave
	// when no command may go out before it is stored.
	changed, mustSave bool
}

// object is one kind on its way. It alternates between reading and writing
// until the device holds what it should, or has refused.
type object struct {
	*provision.DMObject
	uri  string
	root *mo.Node // of Want
	// believed is what a node is taken to be if the device does not say; nil for nothing.
	believed *mo.Node

	open   int              // steps that are queued or sent
	reads  map[string]*step // by URI, while reading
	depth  depth            // of the last reading
	passes int
	// refused are the interior nodes that the device would not create in this pass.
	refused []string
	// wasThere is set if the root existed before the server added it, suspect if
	// the device may have been reset, and retyped once the root's type was dealt with.
	wasThere, suspect, retyped bool
	// surprised is set when a status shows that the device held something else
	// than believed, and doubt while no belief can be relied on.
	surprised, doubt bool

	failed       bool
	failedNode   string
	failedStatus int
}

func rootOf(t *mo.Tree) *mo.Node {
	if t == nil {
		return nil
	}
	return &mo.Node{Format: mo.Interior, Children: t.Children}
}

func (w *work) start(cfg Config, objects []*provision.DMObject) {
	w.cfg = cfg
	for _, given := range objects {
		o := &object{DMObject: given, uri: syncml.URI(cfg.Root, given.Record.Kind.String()), root: rootOf(given.Want), believed: rootOf(given.Had)}
		w.objects = append(w.objects, o)
		switch {
		case o.Want == nil:
			w.write(o, []*step{{verb: syncml.Delete, uri: o.uri}})
		case o.Record.Unsure:
			o.doubt = true
			w.read(o, everyNode)
		case o.Had == nil:
			w.write(o, additions(nil, o.uri, o.root))
		default:
			if o.Had != o.Want && len(mo.Diff(o.Had, o.Want)) > 0 {
				w.unsure(o) // with the nonce, to save a write to the store
			}
			// Only the device can say whether it was reset.
			if cfg.Verify {
				w.read(o, everyNode)
			} else {
				w.read(o, glance)
			}
		}
	}
}

func (w *work) enqueue(o *object, steps []*step) {
	for _, st := range steps {
		st.object = o
	}
	o.open += len(steps)
	w.queue = append(w.queue, steps...)
}

func (w *work) write(o *object, steps []*step) {
	if steps[0].node == o.root && o.root != nil && !w.parentsAdded {
		// A device need not create the parents of a node (OMA DM RepPro, Add).
		w.parentsAdded = true
		for end := len("./"); end <= len(w.cfg.Root); end++ {
			if end == len(w.cfg.Root) || w.cfg.Root[end] == '/' {
				w.queue = append(w.queue, &step{verb: syncml.Add, uri: w.cfg.Root[:end], node: &mo.Node{Format: mo.Interior}})
			}
		}
	}
	w.unsure(o)
	w.wrote = true
	o.passes++
	o.surprised, o.doubt, o.refused = false, false, nil
	w.enqueue(o, steps)
}

// unsure records that the device may hold anything from now on, so that a lost
// connection is repaired at the next contact.
func (w *work) unsure(o *object) {
	if !o.Record.Unsure {
		o.Record.Unsure, o.Record.FailedNode, w.mustSave = true, o.uri, true
	}
}

// settle takes the steps of one message, now that the device has answered it.
func (w *work) settle(steps []*step) {
	var again []*step
	for _, st := range steps {
		if st.midValue() && st.status == syncml.StatusChunkAccepted {
			again = slices.Insert(again, 0, st) // nothing may come between chunks
			st.status = 0
		} else if w.conclude(st) {
			again = append(again, st)
		} else {
			w.close(st)
		}
	}
	w.queue = append(again, w.queue...)
}

// conclude acts on a step's status, and reports whether it is to be sent again.
func (w *work) conclude(st *step) (again bool) {
	o, missing := st.object, st.status == syncml.StatusNotFound
	switch {
	case o == nil && (succeeded(st.status) || st.status == syncml.StatusAlreadyExists):
		w.refusedParent = nil
	case o == nil:
		// A permanent node may refuse an Add too, so this counts only once a child gets 404.
		if !missing || w.refusedParent == nil {
			w.refusedParent = st
		}
	case missing && st.verb == syncml.Add && st.node == o.root && w.refusedParent != nil:
		o.fail(w.refusedParent.uri, w.refusedParent.status)
		o.refused = append(o.refused, st.uri)
	default:
		return st.conclude()
	}
	return false
}

// repeat queues steps again that the device did not look at.
func (w *work) repeat(steps []*step) {
	for _, st := range steps {
		st.offset, st.status = 0, 0
	}
	w.queue = append(steps, w.queue...)
}

// unsendable ends a step that is too large for the device.
func (w *work) unsendable(st *step) {
	if st.object != nil {
		st.object.fail(st.uri, syncml.StatusTooLarge)
	}
	w.close(st)
}

// giveUp ends all work. The status is blamed on each object's first unconfirmed step.
func (w *work) giveUp(sent []*step, status int) {
	for _, st := range append(sent, w.queue...) {
		if o := st.object; o != nil && (o.Record.Unsure || status != 0) && !succeeded(st.status) {
			o.fail(st.uri, max(status, st.status))
		}
	}
	w.queue = nil
	for _, o := range w.objects {
		if o.failed {
			w.finish(o)
		}
	}
}

func (w *work) close(st *step) {
	if o := st.object; o != nil {
		if o.open--; o.open == 0 {
			w.advance(o)
		}
	}
}

// advance decides what follows an object's last step.
func (w *work) advance(o *object) {
	switch {
	case o.failed || o.Want == nil:
		w.finish(o)
	case o.reads != nil:
		w.afterReading(o)
	case w.cfg.Verify || o.doubt:
		o.believed = o.root
		w.read(o, everyNode)
	case o.surprised:
		o.believed = o.root
		w.read(o, interiorNodes)
	default:
		w.finish(o)
	}
}

func (w *work) finish(o *object) {
	if o.failed {
		o.Record.Unsure, o.Record.FailedNode, o.Record.FailedStatus = true, o.failedNode, o.failedStatus
		w.changed = true
	} else if o.Confirm() {
		w.changed = true
	}
}

// longestNode bounds a stored URI, part of which the device may have chosen.
const longestNode = 512

// fail keeps an object's first failure: later ones tend to follow from it.
func (o *object) fail(uri string, status int) {
	if !o.failed {
		o.failed, o.failedNode, o.failedStatus = true, uri[:min(len(uri), longestNode)], status
	}
}
