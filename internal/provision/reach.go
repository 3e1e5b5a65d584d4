package provision

import (
	"slices"

	"mcprov/internal/catalog"
	"mcprov/internal/mcs"
	"mcprov/internal/store"
	"mcprov/internal/ueid"
)

// changedSpans returns, in order and without overlap, the claimed devices that
// may get something else: those of claims that come or go, and those of
// templates whose bytes or default profile change.
func (d *draft) changedSpans(next *catalog.Snapshot) []ueid.Range {
	counts := d.plan.Ranges
	spans := make([]ueid.Range, 0, counts.Added+counts.Removed+counts.NotesChanged)
	for _, c := range d.change.Claims {
		for _, list := range [][]store.Claim{c.Put, c.Remove} {
			for _, claim := range list {
				spans = append(spans, claim.Range)
			}
		}
	}
	if d.altersDocuments() {
		sides := d.sides(next)
		for doc := range next.OfKinds(mcs.UEKinds...) {
			alters := func(side snapshotPair) bool {
				return altersDevicesOf(side.after.Document(doc.Key), side.before, side.after)
			}
			if d.movesDevicesOf(doc) || slices.ContainsFunc(sides, alters) {
				for claim := range next.Claims.Of(doc.Key).All() {
					spans = append(spans, claim.Range)
				}
			}
		}
	}
	spans = append(spans, d.radioSpans(next)...)
	spans = append(spans, d.pilotSpans(next)...)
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

// altersDevicesOf reports whether the devices that a template claims get other
// bytes than before: its own, or those that it or its domain gives them.
func altersDevicesOf(doc *catalog.Document, before, after *catalog.Snapshot) bool {
	old := before.Document(doc.Key)
	for _, kind := range mcs.Kinds {
		was, is := before.Answer(kind, ueid.Device{}, doc.Key.Domain), after.Answer(kind, ueid.Device{}, doc.Key.Domain)
		switch {
		case kind == doc.Key.Kind:
			was, is = before.AnswerWith(old), after.AnswerWith(doc)
		case kind.IsProfile() && doc.Key.Kind.NamesDefaultProfile():
			was, is = before.AnswerWith(before.DefaultProfile(kind, old)), after.AnswerWith(after.DefaultProfile(kind, doc))
		}
		if catalog.Changed(was, is) != 0 {
			return true
		}
	}
	return false
}

// alterableKinds returns the kinds that the change can alter for a device that
// stays in its domain. That spares a large import the others.
func (d *draft) alterableKinds(next *catalog.Snapshot) (kinds []mcs.Kind) {
	changesDocuments := d.altersDocuments()
	for _, kind := range mcs.Kinds {
		changesClaims := slices.ContainsFunc(d.change.Claims, func(c store.ClaimChange) bool {
			return c.Template.Kind == kind || (c.Template.Kind.NamesDefaultProfile() && kind.IsProfile())
		})
		inUse := d.base.HasAny(kind) || next.HasAny(kind)
		if inUse && (changesClaims || changesDocuments || len(d.plan.RadioChanges) > 0) {
			kinds = append(kinds, kind)
		}
	}
	return kinds
}
