package catalog

import (
	"iter"
	"slices"
	"sync"

	"mcprov/internal/mcs"
	"mcprov/internal/store"
	"mcprov/internal/ueid"
)

// rolloutIndex holds the rollouts. They are shared: never modify one.
type rolloutIndex struct {
	all, open []*store.Rollout // by number
	// byRevision has the rollout, open or not, that tried each revision.
	byRevision map[store.Current]*store.Rollout
	// trials has the open trial of each template, by its key and by its current document.
	trials    map[store.Key]trial
	byCurrent map[*Document]trial
}

type trial struct {
	rollout *store.Rollout
	tried   *Document
}

// changeRollouts follows the change to the documents.
func (sn *Snapshot) changeRollouts(c *store.Change) {
	if !c.AltersDocuments() {
		return
	}
	index := &sn.rollouts
	if len(c.Rollouts) > 0 {
		index.put(c.Rollouts)
	}
	earlier := index.trials
	fresh := map[store.Key]*Document{}
	for _, r := range c.Tried {
		fresh[r.Key] = newDocument(r)
	}
	index.trials, index.byCurrent = map[store.Key]trial{}, map[*Document]trial{}
	for _, rollout := range index.open {
		for _, t := range rollout.Trials {
			current, tried := sn.Document(t.Template), fresh[t.Template]
			if tried == nil {
				tried = earlier[t.Template].tried
			}
			// A store that lacks either still loads, and its check says what is wrong.
			if current != nil && tried != nil {
				index.trials[t.Template], index.byCurrent[current] = trial{rollout, tried}, trial{rollout, tried}
			}
		}
	}
}

func (index *rolloutIndex) put(rollouts []store.Rollout) {
	index.all = slices.Clone(index.all)
	for _, r := range rollouts {
		at, known := slices.BinarySearchFunc(index.all, r.Number, byNumber)
		if known {
			index.all[at] = &r
		} else {
			index.all = slices.Insert(index.all, at, &r)
		}
	}
	index.open, index.byRevision = nil, map[store.Current]*store.Rollout{}
	for _, r := range index.all {
		if r.State == store.RolloutOpen {
			index.open = append(index.open, r)
		}
		for _, t := range r.Trials {
			index.byRevision[store.Current{Key: t.Template, Number: t.New}] = r
		}
	}
}

func byNumber(r *store.Rollout, number int) int { return r.Number - number }

// sideOf returns the revision of a current template, which may be nil, that a device gets.
func (sn *Snapshot) sideOf(template *Document, device ueid.Device, radio *store.Radio) *Document {
	t, inTrial := sn.rollouts.byCurrent[template]
	if inTrial && IsIn(t.rollout, device, radio) {
		return t.tried
	}
	return template
}

// IsIn reports whether a device is on the new side of a rollout. Its record may be nil.
// The answer is the same on every node, and stays true as the share grows.
func IsIn(rollout *store.Rollout, device ueid.Device, radio *store.Radio) bool {
	if device.IsZero() {
		return false
	}
	if JoinsAt(rollout, device) <= rollout.Share() {
		return true
	}
	_, isPilot := PilotLabel(rollout, radio)
	return isPilot
}

// JoinsAt returns the least share that has a device, which is above 0.
func JoinsAt(rollout *store.Rollout, device ueid.Device) store.Share {
	return store.Share(device.Spread(uint64(rollout.Number), int(store.WholeShare)) + 1)
}

// PilotLabel returns the label that makes a record, which may be nil, one of a rollout's pilots.
func PilotLabel(rollout *store.Rollout, radio *store.Radio) (store.Label, bool) {
	for _, label := range rollout.Pilots {
		if HasLabel(radio, label.Key, label.Value) {
			return label, true
		}
	}
	return store.Label{}, false
}

// Rollouts returns every rollout, by number. The list must not be modified.
func (sn *Snapshot) Rollouts() []*store.Rollout { return sn.rollouts.all }

// OpenRollouts is Rollouts for those that have not ended.
func (sn *Snapshot) OpenRollouts() []*store.Rollout { return sn.rollouts.open }

// Rollout returns the rollout with a number, or nil.
func (sn *Snapshot) Rollout(number int) *store.Rollout {
	at, known := slices.BinarySearchFunc(sn.rollouts.all, number, byNumber)
	if !known {
		return nil
	}
	return sn.rollouts.all[at]
}

// RolloutOf returns the open rollout that a template is in, or nil.
func (sn *Snapshot) RolloutOf(template store.Key) *store.Rollout {
	return sn.rollouts.trials[template].rollout
}

// Tried returns the revision of a template that an open rollout tries, or nil.
func (sn *Snapshot) Tried(template store.Key) *Document { return sn.rollouts.trials[template].tried }

// RolloutThatTried returns the rollout, open or not, that a revision was saved for, or nil.
func (sn *Snapshot) RolloutThatTried(key store.Key, revision int) *store.Rollout {
	return sn.rollouts.byRevision[store.Current{Key: key, Number: revision}]
}

// OnlyTried reports whether a revision was saved for a rollout, and has never been current.
func (sn *Snapshot) OnlyTried(key store.Key, revision int) bool {
	rollout := sn.RolloutThatTried(key, revision)
	return rollout != nil && rollout.State != store.RolloutFinished
}

// BothSides is OfKinds with each tried revision after its template's current one.
func (sn *Snapshot) BothSides(kinds ...mcs.Kind) iter.Seq[*Document] {
	return func(yield func(*Document) bool) {
		for doc := range sn.OfKinds(kinds...) {
			if !yield(doc) {
				return
			}
			if t, inTrial := sn.rollouts.byCurrent[doc]; inTrial && !yield(t.tried) {
				return
			}
		}
	}
}

// OldSide returns the snapshot as it is for devices that are in no rollout.
func (sn *Snapshot) OldSide() *Snapshot {
	side := *sn
	side.rollouts, side.namedByRadio = rolloutIndex{}, &sync.Map{}
	return &side
}

// NewSide returns the snapshot as it is for devices that are in every open rollout.
func (sn *Snapshot) NewSide() *Snapshot {
	side := sn.OldSide()
	var tried []documentEntry
	for _, t := range sn.rollouts.trials {
		tried = append(tried, documentEntry{t.tried.Key, t.tried})
	}
	side.replaceDocuments(tried, nil)
	return side
}

// rolloutState adds to a state what Load gives of the rollouts.
func (sn *Snapshot) rolloutState(state *store.Change) {
	for _, r := range sn.rollouts.all {
		state.Rollouts = append(state.Rollouts, *r)
	}
	for _, t := range store.TriedBy(state.Rollouts) {
		if tried := sn.Tried(t.Key); tried != nil {
			state.Tried = append(state.Tried, tried.Revision)
		}
	}
}
