package schema

import "slices"

// Offer says when an editor offers to add a row's element.
type Offer uint8

// The offers. OfferAlways holds while the row's Occurs leaves room.
const (
	OfferAlways Offer = iota
	OfferOnce         // only if there is none that counts: a second would say nothing that the first cannot
	OfferNever
)

func (r *Row) offer() Offer {
	switch {
	case r.Drop || r.Withdrawn || r.Form != Named:
		return OfferNever
	case r.Offer == OfferAlways && (r.Grants || r.Name == AnyExt):
		return OfferOnce
	}
	return r.Offer
}

// addAbsent adds the parts that the table offers beside those that p has.
func (p *Part) addAbsent() {
	if p.Row == nil || p.Dropped() || (p.Node != nil && !p.Node.mapped()) {
		return
	}
	for i := range p.Row.Attrs {
		if row := &p.Row.Attrs[i]; p.hasRoomFor(row) {
			p.offer(p.newPart(row, true, 0, 1))
		}
	}
	slots := slotsOf(p.Row)
	for i, s := range slots {
		if p.hasRoomFor(s.row) && !p.excludes(s, slots) && !p.standsNearby(s.row) {
			p.offer(p.newPart(s.row, false, i, p.count(s.row.Name)+1))
		}
	}
	if p.Name != AnyExt {
		return
	}
	for i := range p.editor.table.Globals {
		row := &p.editor.table.Globals[i]
		if row.Home == p.Parent.Name && p.count(row.Name) == 0 && !p.standsNearby(row) {
			p.offer(p.newPart(row, false, len(slots)-1, 1))
		}
	}
}

// offer adds an absent part, unless its leaf already has a value from elsewhere.
func (p *Part) offer(part *Part) {
	if len(part.Leaves) > 0 {
		if source := p.editor.hasLeaf[part.Leaves[0]]; source != nil && source.Parent != nil {
			return
		}
	}
	p.insert(part)
}

func (p *Part) hasRoomFor(row *Row) bool {
	have, counting := 0, 0
	for _, part := range p.parts {
		if part.Row == row && part.Node != nil {
			have++
			if part.Node.mapped() {
				counting++
			}
		}
	}
	switch row.offer() {
	case OfferNever:
		return false
	case OfferOnce:
		return counting == 0 && have < row.bounds().Max
	}
	return have < row.bounds().Max
}

// count returns how many children of a name p has or was offered.
func (p *Part) count(name string) int {
	n := 0
	for _, part := range p.parts {
		if !part.IsAttr && part.Name == name {
			n++
		}
	}
	return n
}

// excludes reports whether p has another member of a group that allows only one.
func (p *Part) excludes(s slot, slots []slot) bool {
	return p.Row.Rows[s.step].Form == OneOf && slices.ContainsFunc(p.parts, func(part *Part) bool {
		return part.Node != nil && !part.IsAttr && part.slot >= 0 && slots[part.slot].step == s.step && slots[part.slot].row != s.row
	})
}

// standsNearby reports whether a row that may stand both in an element and in its anyExt is had, or offered, in the other.
func (p *Part) standsNearby(row *Row) bool {
	holder := p
	if p.Name == AnyExt {
		holder = p.Parent
		if holder.count(row.Name) > 0 {
			return true
		}
	}
	for _, ext := range holder.parts {
		if ext.Name == AnyExt && ext != p && ext.Node != nil && slices.ContainsFunc(ext.Node.Children, func(n *Node) bool { return n.Name == row.Name }) {
			return row.Name != AnyExt
		}
	}
	return false
}
