package provision

import (
	"cmp"
	"fmt"
	"maps"
	"slices"

	"mcprov/internal/auth"
	"mcprov/internal/catalog"
	"mcprov/internal/ledger"
	"mcprov/internal/match"
	"mcprov/internal/mcs"
	"mcprov/internal/store"
	"mcprov/internal/ueid"
)

const (
	// MaxSamples bounds the ranges and devices named in one move.
	MaxSamples   = 10
	maxMoveDiffs = 20 // moves that come with their values
	maxSpanSeeks = 16 // above this many ranges, one scan of the devices is cheaper
)

// comparison finds the devices whose answer differs between two snapshots.
type comparison struct {
	before, after *catalog.Snapshot
	kinds         []mcs.Kind // those that can differ for a device that stays in its domain
	total         Reach
	moves         map[documentPair]*foundMove
}

// documentPair is a device's document before and after a change. nil is none.
// Own values can make its channels differ between radios.
type documentPair struct {
	from, to *catalog.Document
	changed  catalog.Channels
}

// foundMove is a Move, and the two answers of one of its devices.
type foundMove struct {
	Move
	from, to catalog.Answer
}

// measure fills in the plan's Impact. Its cost follows the devices that the
// change can reach: all of them only when a default changes.
func (d *draft) measure(next *catalog.Snapshot) error {
	spans := d.changedSpans(next)
	if len(spans) == 0 && !d.altersDocuments() {
		return nil
	}
	c := &comparison{before: d.base, after: next, kinds: d.alterableKinds(next), moves: map[documentPair]*foundMove{}}
	for _, span := range spans {
		c.countClaimed(span)
	}
	for _, domain := range next.Domains {
		c.compareUnclaimed(domain)
	}
	d.effects = c.effects()
	if c.total.Unclaimed || c.total.SomeUnclaimed {
		spans = []ueid.Range{{}}
	}
	if err := d.checkOwnValues(next, spans); err != nil {
		return err
	}
	if err := d.countKnown(c, spans); err != nil {
		return err
	}
	d.plan.Impact.Reach = c.total
	d.listMoves(c)
	return nil
}

// effects returns a line for each move found so far, in an order that never varies.
func (c *comparison) effects() (lines []string) {
	for _, m := range c.moves {
		lines = append(lines, fmt.Sprintf("%q %q %v %s %s", m.from.Domain, m.String(), m.Reach,
			m.from.Fingerprint(store.ChannelXCAP), m.to.Fingerprint(store.ChannelXCAP)))
	}
	slices.Sort(lines)
	return lines
}

// listMoves puts the moves in the plan. One that changes no byte affects nobody, and is only a notice.
func (d *draft) listMoves(c *comparison) {
	moves := slices.SortedFunc(maps.Values(c.moves), func(x, y *foundMove) int {
		return cmp.Or(cmp.Compare(x.Kind, y.Kind), cmp.Compare(y.Devices, x.Devices), cmp.Compare(x.String(), y.String()), cmp.Compare(x.to.Domain, y.to.Domain), slices.Compare(x.Channels, y.Channels))
	})
	impact := &d.plan.Impact
	for _, m := range moves[:min(len(moves), maxListed)] {
		if len(m.Channels) == 0 {
			d.plan.Notices = append(d.plan.Notices, fmt.Sprintf("devices go %s, which gives them the same bytes (%s)", m.Move, m.Reach))
			continue
		}
		betweenTwo := m.From != nil && m.To != nil && *m.From != *m.To
		if betweenTwo && len(impact.Moves) < maxMoveDiffs {
			m.Leaves = mcs.Changes(answerValues(m.from), answerValues(m.to))
		}
		impact.Moves = append(impact.Moves, m.Move)
	}
}

// countClaimed counts the identities of a span whose answer changes.
func (c *comparison) countClaimed(span ueid.Range) {
	if span.Size() == 1 {
		c.countPiece(span, cohort{span.Device(), 1})
		return
	}
	for _, piece := range match.Split(span, mcs.UEKinds, c.before.Claims, c.after.Claims) {
		// The radios of a piece are alike, but for those whose records or sides make them differ.
		apart := c.radiosApart(piece)
		for _, device := range apart {
			c.countPiece(ueid.Instance(device), cohort{device, 1})
		}
		if len(apart) == piece.Size() {
			continue
		}
		before, after := c.before, c.after
		if len(apart) > 0 {
			c.before, c.after = before.WithoutRadios(), after.WithoutRadios()
		}
		alike := []cohort{{piece.Device(), piece.Size() - len(apart)}}
		if rollouts := c.rolloutsFor(piece.Device(), c.domainOf(piece)); rollouts != nil {
			alike = cohorts(rollouts, devicesOf(piece, apart))
		}
		for _, some := range alike {
			c.countPiece(piece, some)
		}
		c.before, c.after = before, after
	}
}

// radiosApart returns the radios of a piece that have own values, are blocked or are pilots, before or after.
func (c *comparison) radiosApart(piece ueid.Range) (devices []ueid.Device) {
	for _, sn := range []*catalog.Snapshot{c.before, c.after} {
		for record := range radiosWithin(sn, []ueid.Range{piece}) {
			if record.Values != "" || record.Blocked || isPilot(sn, record) {
				devices = append(devices, record.Device)
			}
		}
	}
	return inOrder(devices)
}

func (c *comparison) domainOf(piece ueid.Range) string {
	return c.after.DomainOf(piece.Device(), c.before.DomainOf(piece.Device(), c.after.Domains[0]))
}

// countPiece counts some identities of a piece that all fare as the first of them does.
func (c *comparison) countPiece(piece ueid.Range, some cohort) {
	count := func(r *Reach) {
		if piece.IsIMEI() {
			r.IMEIs += some.size
		} else {
			r.UUIDs++
		}
	}
	c.compare(some.first, c.domainOf(piece), count, func(m *Move) {
		if len(m.SomeRanges) < MaxSamples && !slices.Contains(m.SomeRanges, piece) {
			m.SomeRanges = append(m.SomeRanges, piece)
		}
	})
}

// countKnown counts the known devices within some spans whose answer changes.
// The zero span is every device.
func (d *draft) countKnown(c *comparison, spans []ueid.Range) error {
	if len(spans) == 0 {
		return nil
	}
	d.s.ledger.Flush(d.ctx)
	perScan := 1
	if len(spans) > maxSpanSeeks {
		perScan = len(spans)
	}
	for within := range slices.Chunk(spans, perScan) {
		everyDevice := within[0].IsZero()
		err := d.s.ledger.Scan(d.ctx, within[0].Device(), func(records ledger.Records) bool {
			device := records.Device()
			for !everyDevice && within[0].Last().Compare(device) < 0 {
				within = within[1:]
				if len(within) == 0 {
					return false
				}
			}
			if everyDevice || within[0].Contains(device) {
				c.countDevice(d.who, device, records.LastDomain(c.before))
			}
			return true
		})
		if err != nil {
			return err
		}
	}
	return nil
}

// countDevice counts a known device as the writer may see it. The administrator of one
// domain is not told of another's radios, nor what another would give a radio.
func (c *comparison) countDevice(who auth.Principal, device ueid.Device, unclaimed string) {
	if !mayKnowOf(who, unclaimed) {
		if c.before.DomainOf(device, unclaimed) != who.Domain {
			return
		}
		unclaimed = who.Domain
	}
	c.compare(device, unclaimed, func(r *Reach) { r.Devices++ }, func(m *Move) {
		if len(m.SomeDevices) < MaxSamples {
			m.SomeDevices = append(m.SomeDevices, device)
		}
	})
}

// compare counts a device in the move of each kind whose answer changes, and once in the total.
func (c *comparison) compare(device ueid.Device, unclaimed string, count func(*Reach), sample func(*Move)) {
	kinds := c.kinds
	if c.before.DomainOf(device, unclaimed) != c.after.DomainOf(device, unclaimed) {
		kinds = mcs.Kinds
	}
	var affected bool
	for _, kind := range kinds {
		from, to := c.before.Answer(kind, device, unclaimed), c.after.Answer(kind, device, unclaimed)
		changed := catalog.Changed(from, to)
		if changed == 0 && sameName(from.Document, to.Document) {
			continue
		}
		pair := documentPair{from.Document, to.Document, changed}
		m := c.moves[pair]
		if m == nil {
			m = &foundMove{Move{Kind: kind, From: refOrNil(from.Document), To: refOrNil(to.Document), Channels: changed.Names()}, from, to}
			m.FromRollout, m.ToRollout = triedIn(c.before, from.Document), triedIn(c.after, to.Document)
			c.moves[pair] = m
		}
		count(&m.Reach)
		sample(&m.Move)
		affected = affected || changed != 0
	}
	if affected {
		count(&c.total)
	}
}

func sameName(a, b *catalog.Document) bool {
	return a == b || (a != nil && b != nil && a.Key == b.Key)
}

func refOrNil(doc *catalog.Document) *Ref {
	if doc == nil {
		return nil
	}
	return new(RefOf(doc.Key))
}
