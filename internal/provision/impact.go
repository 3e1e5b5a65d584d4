package provision

import (
	"cmp"
	"fmt"
	"maps"
	"slices"

	"mcprov/internal/match"
	"mcprov/internal/mcs"
	"mcprov/internal/store"
	"mcprov/internal/ueid"
)

const (
	MostSamples    = 10 // ranges and devices named in one move
	mostMoveDiffs  = 20 // moves that come with their leaves
	mostSpansSeeks = 16 // above this many ranges, one scan of the devices is cheaper
)

// survey compares what devices get before and after a change.
type survey struct {
	before, after *snapshot
	kinds         []mcs.Kind // those that the change can alter for a device that stays in its domain
	total         Reach
	moves         map[[2]*Document]*Move
}

// measure fills in the plan's Impact. Its cost follows the devices that the
// change can reach: all of them only when a default changes.
func (d *draft) measure(next *snapshot) error {
	spans := d.changedSpans(next)
	if len(spans)+len(d.change.Documents)+len(d.change.Removed) == 0 {
		return nil
	}
	v := &survey{before: d.base, after: next, moves: map[[2]*Document]*Move{}}
	v.chooseKinds(d)
	for _, span := range spans {
		v.claimed(span)
	}
	for _, domain := range next.domains {
		v.compare(ueid.Device{}, domain, func(r *Reach) { r.Unclaimed = true }, func(*Move) {})
	}
	if v.total.Unclaimed {
		spans = []ueid.Range{{}}
	}
	if err := d.surveyDevices(v, spans); err != nil {
		return err
	}

	d.plan.Impact.Reach = v.total
	pairs := slices.SortedFunc(maps.Keys(v.moves), func(a, b [2]*Document) int {
		x, y := v.moves[a], v.moves[b]
		return cmp.Or(cmp.Compare(x.Kind, y.Kind), cmp.Compare(y.Devices, x.Devices), cmp.Compare(x.String(), y.String()))
	})
	for i, pair := range pairs[:min(len(pairs), mostListed)] {
		m := v.moves[pair]
		if i < mostMoveDiffs && m.From != nil && m.To != nil && *m.From != *m.To {
			m.Leaves = MaskedDiff(d.base.objects[pair[0].Tree].Tree, next.objects[pair[1].Tree].Tree)
		}
		d.plan.Impact.Moves = append(d.plan.Impact.Moves, *m)
		d.effects = append(d.effects, fmt.Sprint(m.String(), m.IMEIs, m.UUIDs, m.Unclaimed, m.Leaves))
	}
	return nil
}

// changedSpans returns, in order and without overlap, the claimed devices that
// may get something else: those of claims that come or go, and those of
// templates whose MO or default profile changes.
func (d *draft) changedSpans(next *snapshot) []ueid.Range {
	counts := d.plan.Ranges
	spans := make([]ueid.Range, 0, counts.Added+counts.Removed+counts.NotesChanged)
	for _, c := range d.change.Claims {
		for _, list := range [][]store.Claim{c.Put, c.Remove} {
			for _, claim := range list {
				spans = append(spans, claim.Range)
			}
		}
	}
	if len(d.change.Documents)+len(d.change.Removed) > 0 {
		for doc := range next.ofKinds(mcs.UEKinds...) {
			if next.altersDevicesOf(doc, d.base) {
				for claim := range next.claims.Of(doc.Key).All() {
					spans = append(spans, claim.Range)
				}
			}
		}
	}
	slices.SortFunc(spans, ueid.Range.Compare)
	merged := spans[:0]
	for _, span := range spans {
		if last := len(merged) - 1; last < 0 || !merged[last].Overlaps(span) {
			merged = append(merged, span)
		} else if !merged[last].Covers(span) {
			merged[last], _ = ueid.Between(merged[last].Device(), span.Last())
		}
	}
	return merged
}

// altersDevicesOf reports whether the devices that a template claims get another
// MO than in an earlier snapshot: its own, or one that its domain gives them.
func (sn *snapshot) altersDevicesOf(doc *Document, earlier *snapshot) bool {
	old := earlier.document(doc.Key)
	altered := differs(old, doc)
	for _, kind := range mcs.Kinds {
		was, _ := earlier.resolve(kind, ueid.Device{}, doc.Key.Domain)
		is, _ := sn.resolve(kind, ueid.Device{}, doc.Key.Domain)
		if kind.IsProfile() && doc.Key.Kind == mcs.UEInit {
			was, is = earlier.defaultProfile(kind, old), sn.defaultProfile(kind, doc)
		}
		altered = altered || kind != doc.Key.Kind && differs(was, is)
	}
	return altered
}

// differs reports whether a device notices going from one document to the other.
func differs(from, to *Document) bool {
	return from != to && (from == nil || to == nil || from.Key != to.Key || from.Tree != to.Tree)
}

// chooseKinds spares a large import the kinds that it cannot alter.
func (v *survey) chooseKinds(d *draft) {
	for _, kind := range mcs.Kinds {
		claimed := slices.ContainsFunc(d.change.Claims, func(c store.ClaimChange) bool {
			return c.Template.Kind == kind || c.Template.Kind == mcs.UEInit && kind.IsProfile()
		})
		if claimed || len(d.change.Documents)+len(d.change.Removed) > 0 {
			if v.before.hasAny(kind) || v.after.hasAny(kind) {
				v.kinds = append(v.kinds, kind)
			}
		}
	}
}

func (sn *snapshot) hasAny(kind mcs.Kind) bool {
	for range sn.ofKinds(kind) {
		return true
	}
	return false
}

// claimed counts the identities of a span whose answer changes.
func (v *survey) claimed(span ueid.Range) {
	pieces := []ueid.Range{span}
	if span.Size() > 1 {
		pieces = match.Split(span, mcs.UEKinds, v.before.claims, v.after.claims)
	}
	for _, piece := range pieces {
		first := piece.Device()
		domain := v.after.domainOf(first, v.before.domainOf(first, v.after.domains[0]))
		count := func(r *Reach) {
			if piece.IsIMEI() {
				r.IMEIs += piece.Size()
			} else {
				r.UUIDs++
			}
		}
		v.compare(first, domain, count, func(m *Move) {
			if len(m.SomeRanges) < MostSamples {
				m.SomeRanges = append(m.SomeRanges, piece)
			}
		})
	}
}

// surveyDevices counts the known devices within some spans whose answer
// changes. The zero span is every device.
func (d *draft) surveyDevices(v *survey, spans []ueid.Range) error {
	if len(spans) == 0 {
		return nil
	}
	d.s.flushQueue(d.ctx)
	for len(spans) > 0 {
		n := 1
		if len(spans) > mostSpansSeeks {
			n = len(spans)
		}
		within, last := spans[:n], spans[n-1]
		spans = spans[n:]
		err := d.s.scanDevices(d.ctx, within[0].Device(), func(records []store.Delivery) bool {
			device := records[0].Device
			if !last.IsZero() {
				for len(within) > 0 && within[0].Last().Compare(device) < 0 {
					within = within[1:]
				}
				if len(within) == 0 || !within[0].Contains(device) {
					return len(within) > 0
				}
			}
			v.compare(device, v.before.lastDomain(records), func(r *Reach) { r.Devices++ }, func(m *Move) {
				if len(m.SomeDevices) < MostSamples {
					m.SomeDevices = append(m.SomeDevices, device)
				}
			})
			return true
		})
		if err != nil {
			return err
		}
	}
	return nil
}

// compare counts a device in the move of each kind whose answer changes, and once in the total.
func (v *survey) compare(device ueid.Device, unclaimed string, count func(*Reach), sample func(*Move)) {
	var moved bool
	kinds := v.kinds
	if v.before.domainOf(device, unclaimed) != v.after.domainOf(device, unclaimed) {
		kinds = mcs.Kinds
	}
	for _, kind := range kinds {
		from, _ := v.before.resolve(kind, device, unclaimed)
		to, _ := v.after.resolve(kind, device, unclaimed)
		if !differs(from, to) {
			continue
		}
		m := v.moves[[2]*Document{from, to}]
		if m == nil {
			m = &Move{Kind: kind, From: from.ref(), To: to.ref(), Channels: []string{"xcap", "bootstrap", "dm"}}
			v.moves[[2]*Document{from, to}] = m
		}
		count(&m.Reach)
		sample(m)
		moved = true
	}
	if moved {
		count(&v.total)
	}
}

// ref is nil for no document.
func (d *Document) ref() *Ref {
	if d == nil {
		return nil
	}
	ref := RefOf(d.Key)
	return &ref
}
