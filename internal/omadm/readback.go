package omadm

import (
	"strings"

	"mcprov/internal/mcs"
	"mcprov/internal/syncml"
	"mcprov/mo"
)

// typeProperty, after an interior node's URI, names its MO's type.
const typeProperty = "?prop=Type"

// longestTelling keeps the check of a current device small.
const longestTelling = 120

func (w *work) read(o *object, depth depth) {
	steps := readings(nil, o.uri, o.root, depth)
	if depth == glance {
		steps = append(steps, tellingLeaves(o.uri, o.believed)...)
	} else if (o.wasThere || o.suspect) && !o.retyped {
		steps = append(steps, &step{verb: syncml.Get, uri: o.uri + typeProperty, node: &mo.Node{Value: o.Want.Type}})
	}
	o.depth, o.reads = depth, make(map[string]*step, len(steps))
	for _, st := range steps {
		o.reads[st.uri] = st
	}
	w.enqueue(o, steps)
}

// tellingLeaves returns a Get for each of the two leaves that a factory is least
// likely to have set alike: the longest text, and the longest other value that
// is not 0 or false. Secrets stay on the device.
func tellingLeaves(uri string, root *mo.Node) (steps []*step) {
	best := map[bool]*step{}
	for _, st := range readings(nil, uri, root, everyNode) {
		value, isText := st.node.Value, st.node.Format == mo.Chr
		if value == "" || value == "0" || value == "false" || len(value) > longestTelling || mcs.SecretLeaf(strings.TrimPrefix(st.uri, uri+"/")) {
			continue
		}
		if best[isText] == nil || len(value) > len(best[isText].node.Value) {
			best[isText] = st
		}
	}
	for _, st := range []*step{best[true], best[false]} {
		if st != nil {
			steps = append(steps, st)
		}
	}
	return steps
}

// suspectReset has the objects that are being checked read in full. It is
// recorded, since the sign will not come again if the connection is lost.
func (w *work) suspectReset() {
	for _, o := range w.objects {
		if o.reads != nil && o.passes == 0 {
			o.suspect, o.doubt = true, true
			w.unsure(o)
		}
	}
}

// leafDiffers reports whether a glance found a leaf that is not as it was left.
func (o *object) leafDiffers() bool {
	for _, st := range o.reads {
		shown := st.shown()
		if st.node != o.root && (st.status == syncml.StatusNotFound || shown != nil && !sameValue(st.node, shown.Data)) {
			return true
		}
	}
	return false
}

// mistyped reports whether the device has said that the root lacks the MO's type.
func (o *object) mistyped() bool {
	shown := o.reads[o.uri+typeProperty].shown()
	return shown != nil && !sameValue(&mo.Node{Value: o.Want.Type}, shown.Data)
}

func (w *work) afterReading(o *object) {
	root := o.reads[o.uri]
	absent := root.status == syncml.StatusNotFound
	// A refused Get confirms nothing, unless the device has just confirmed the writes.
	if !absent && root.shown() == nil && o.passes == 0 {
		o.doubt = true
	}
	// A missing Format reads as chr, which means nothing from a device that never gives one.
	givesFormats := root.shown() != nil && root.result.Meta.Format == mo.Interior
	found := survey{reads: o.reads, doubt: o.doubt, formats: w.cfg.Verify && givesFormats}
	steps := found.compare(nil, o.uri, o.root, o.believed)
	if o.depth == glance && !absent && (o.doubt || found.drifted || o.leafDiffers()) {
		o.suspect, o.doubt = true, true
		w.unsure(o)
		w.read(o, everyNode)
		return
	}
	// Some devices keep no types, so a tree that is as the server left it is left alone.
	retype := o.mistyped() && (o.wasThere || o.believed == nil || len((&survey{reads: o.reads}).compare(nil, o.uri, o.believed, o.believed)) > 0)
	o.reads = nil
	switch {
	case retype:
		// A type can be given only by Add (OMA DM TND, Type). The survey that follows shows whether the node went.
		o.retyped, o.doubt = true, true
		w.enqueue(o, []*step{{verb: syncml.Delete, uri: o.uri, optional: true}})
	case len(steps) == 0:
		w.finish(o)
	case o.passes == mostPasses:
		o.fail(steps[0].uri, 0)
		w.finish(o)
	default:
		w.write(o, steps)
		o.surprised = found.surplus > mostSurplus
	}
}
