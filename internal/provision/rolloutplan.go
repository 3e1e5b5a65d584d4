package provision

import (
	"cmp"
	"encoding/binary"
	"fmt"
	"iter"
	"slices"

	"mcprov/internal/catalog"
	"mcprov/internal/ledger"
	"mcprov/internal/mcs"
	"mcprov/internal/store"
	"mcprov/internal/ueid"
)

// countRollout counts a rollout's radios, once for the draft.
func (d *draft) countRollout(sn *catalog.Snapshot, rollout *store.Rollout) (_ *ledger.RolloutCount, err error) {
	if d.counted == nil {
		d.s.ledger.Flush(d.ctx)
		d.counted, err = d.s.ledger.CountRollout(d.ctx, sn, rollout, 0)
	}
	return d.counted, err
}

// describeRollout puts in the plan the rollout as the change leaves it, with the known radios that each step reaches.
func (d *draft) describeRollout(next *catalog.Snapshot) error {
	if len(d.change.Rollouts) == 0 {
		return nil
	}
	rollout := next.Rollout(d.change.Rollouts[0].Number)
	count, err := d.countRollout(next, rollout)
	if err != nil {
		return err
	}
	if rollout.State == store.RolloutOpen && count.Rollout.Share() != rollout.Share() {
		// It was counted before the step, and those who join have not been heard from.
		joined := count.Reach(rollout.Share()) - count.In
		count.In, count.Unheard = count.In+joined, count.Unheard+joined
	}
	d.plan.Rollout = new(rolloutInfo(d.base, rollout, count))
	d.plan.Rollout.Progress = progressOf(count.At, count.RolloutCounts)
	if len(d.change.Tried) == 0 {
		return nil
	}
	for _, label := range rollout.Pilots {
		if !somePilotHas(next, rollout, label) {
			d.plan.Notices = append(d.plan.Notices, fmt.Sprintf("no radio of these templates has the label %s yet; any that is given it joins the rollout", label))
		}
	}
	if rollout.Share() == 0 && len(rollout.Pilots) == 0 {
		d.plan.Notices = append(d.plan.Notices, "at 0% and without pilots, no radio gets the new revision until the rollout is advanced")
	}
	return nil
}

func somePilotHas(sn *catalog.Snapshot, rollout *store.Rollout, label store.Label) bool {
	for record := range sn.RadiosLabelled(label.Key, label.Value, ueid.Device{}) {
		if _, concerned := (ledger.Member{Radio: record}).StageIn(sn, rollout); concerned {
			return true
		}
	}
	return false
}

// snapshotPair is the configuration before and after a change.
type snapshotPair struct{ before, after *catalog.Snapshot }

// sides returns the change as it is for radios that are in no rollout and, if there is one, for those that are in all.
func (d *draft) sides(next *catalog.Snapshot) []snapshotPair {
	if len(d.base.OpenRollouts())+len(next.OpenRollouts()) == 0 {
		return []snapshotPair{{d.base, next}}
	}
	return []snapshotPair{{d.base.OldSide(), next.OldSide()}, {d.base.NewSide(), next.NewSide()}}
}

// movingRollout returns the rollout whose radios the change moves from one side to the other, or nil.
func (d *draft) movingRollout() *store.Rollout {
	if len(d.change.Rollouts) == 0 {
		return nil
	}
	after := &d.change.Rollouts[0]
	if before := d.base.Rollout(after.Number); before != nil && before.State == after.State && before.Share() == after.Share() {
		return nil
	}
	return after
}

// altersDocuments reports whether the change can give a radio other revisions, whatever it does to claims and records.
func (d *draft) altersDocuments() bool {
	return len(d.change.Documents)+len(d.change.Removed) > 0 || d.movingRollout() != nil
}

// movesDevicesOf reports whether some that a template claims may change sides: in its own rollout, or in that of a default.
func (d *draft) movesDevicesOf(template *catalog.Document) bool {
	rollout := d.movingRollout()
	if rollout == nil || rollout.Domain != template.Key.Domain {
		return false
	}
	return slices.ContainsFunc(rollout.Trials, func(t store.Trial) bool {
		return t.Template == template.Key || d.base.Document(t.Template).Default
	})
}

// pilotSpans returns the pilots that may change sides, which no claim need hold.
func (d *draft) pilotSpans(next *catalog.Snapshot) (spans []ueid.Range) {
	for before, after := range d.changedRadios() {
		if isPilot(d.base, before) || isPilot(next, after) {
			spans = append(spans, ueid.Instance(cmp.Or(before, after).Device))
		}
	}
	rollout := d.movingRollout()
	if rollout == nil {
		return spans
	}
	for _, label := range rollout.Pilots {
		for record := range next.RadiosLabelled(label.Key, label.Value, ueid.Device{}) {
			spans = append(spans, ueid.Instance(record.Device))
		}
	}
	return spans
}

// isPilot reports whether a record, which may be nil, has the label of some open rollout.
func isPilot(sn *catalog.Snapshot, record *store.Radio) bool {
	return slices.ContainsFunc(sn.OpenRollouts(), func(r *store.Rollout) bool {
		_, is := catalog.PilotLabel(r, record)
		return is
	})
}

// cohort is some devices that are on the same side of each rollout, before and after a change.
type cohort struct {
	first ueid.Device
	size  int
}

// rolloutsFor returns the rollouts, before and after, whose share decides what devices like one get.
func (c *comparison) rolloutsFor(device ueid.Device, unclaimed string) (rollouts []*store.Rollout) {
	for _, sn := range []*catalog.Snapshot{c.before, c.after} {
		if len(sn.OpenRollouts()) == 0 {
			continue
		}
		for _, kind := range mcs.UEKinds {
			doc := sn.Answer(kind, device, unclaimed).Document
			if doc == nil {
				continue
			}
			if r := sn.RolloutOf(doc.Key); r != nil && r.Share() > 0 && !slices.Contains(rollouts, r) {
				rollouts = append(rollouts, r)
			}
		}
	}
	return rollouts
}

// cohorts sorts devices that are no pilots by their sides.
func cohorts(rollouts []*store.Rollout, devices iter.Seq[ueid.Device]) []cohort {
	bySides := make([]cohort, 1<<len(rollouts))
	for device := range devices {
		var sides int
		for i, r := range rollouts {
			if catalog.JoinsAt(r, device) <= r.Share() {
				sides |= 1 << i
			}
		}
		if bySides[sides].size == 0 {
			bySides[sides].first = device
		}
		bySides[sides].size++
	}
	return slices.DeleteFunc(bySides, func(c cohort) bool { return c.size == 0 })
}

// devicesOf returns the devices of a range but for some, which are in order.
func devicesOf(r ueid.Range, except []ueid.Device) iter.Seq[ueid.Device] {
	return func(yield func(ueid.Device) bool) {
		device := r.Device()
		tac, snr := device.TAC(), device.SNR()
		for range r.Size() {
			if len(except) > 0 && except[0] == device {
				except = except[1:]
			} else if !yield(device) {
				return
			}
			snr++
			device = ueid.IMEI(tac, snr)
		}
	}
}

// strangers stand for the devices that no claim holds: enough made-up UUIDs for the smallest step to have some.
func strangers(yield func(ueid.Device) bool) {
	id := [16]byte{0: 0xFF, 6: 0xFF} // no version of UUID has this
	for i := range 20 * uint32(store.WholeShare) {
		binary.BigEndian.PutUint32(id[12:], i)
		if !yield(ueid.UUID(id)) {
			return
		}
	}
}

// compareUnclaimed finds what the change does to a domain's unclaimed devices: to all of them, or to some.
func (c *comparison) compareUnclaimed(domain string) {
	probes := []cohort{{}} // a request that names no device
	if rollouts := c.rolloutsFor(ueid.Device{}, domain); rollouts != nil {
		probes = append(probes, cohorts(rollouts, strangers)...)
	}
	reached := map[*Reach]int{}
	for _, probe := range probes {
		c.compare(probe.first, domain, func(r *Reach) { reached[r]++ }, func(*Move) {})
	}
	for r, n := range reached {
		r.Unclaimed = r.Unclaimed || n == len(probes)
		r.SomeUnclaimed = !r.Unclaimed
	}
}

// triedIn returns the number of the open rollout that tries a document, which may be nil, or 0.
func triedIn(sn *catalog.Snapshot, doc *catalog.Document) int {
	if doc == nil || sn.Tried(doc.Key) != doc {
		return 0
	}
	return sn.RolloutOf(doc.Key).Number
}
