package ledger

import (
	"context"
	"iter"

	"mcprov/internal/catalog"
	"mcprov/internal/store"
	"mcprov/internal/ueid"
)

// maxPassedOver is how many unwanted devices ScanRadios reads before it seeks the next wanted one.
const maxPassedOver = 16

// Member is a radio of the fleet: one that has a record, has asked for something, or both.
type Member struct {
	Radio   *store.Radio // nil if it has no record
	Records Records      // empty if it has never asked
	// Refusals are set only by ScanRefused.
	Refusals Records
}

// Device returns the radio's identity.
func (m Member) Device() ueid.Device {
	if m.Radio != nil {
		return m.Radio.Device
	}
	return m.Records.Device()
}

// Standing judges the radio.
func (m Member) Standing(sn *catalog.Snapshot) Standing {
	if len(m.Records) == 0 {
		return StandingOfSilent(m.Radio)
	}
	return m.Records.Standing(sn)
}

// Domain returns the domain of Standing, without judging the deliveries.
func (m Member) Domain(sn *catalog.Snapshot) string {
	if m.Radio != nil {
		return m.Radio.Domain
	}
	if domain, claimed := sn.Claims.Domain(m.Device()); claimed {
		return domain
	}
	return m.Records.LastDomain(sn)
}

// ScanFleet calls visit with each member from first on, until it returns false.
// A member's Records are valid only during the call. Flush first to see the latest.
func (l *Ledger) ScanFleet(ctx context.Context, sn *catalog.Snapshot, first ueid.Device, visit func(Member) bool) error {
	m := startMerge(sn.Radios(first), visit)
	defer m.stop()
	err := l.Scan(ctx, first, func(records Records) bool {
		hadRecord := m.visitThrough(records)
		if !hadRecord && !m.done {
			m.done = !visit(Member{Records: records})
		}
		return !m.done
	})
	if err == nil {
		m.visitRest()
	}
	return err
}

// ScanRadios is ScanFleet for the radios of some records, which are in order.
// Its cost follows their number, not the fleet's size.
func (l *Ledger) ScanRadios(ctx context.Context, radios iter.Seq[*store.Radio], visit func(Member) bool) error {
	m := startMerge(radios, visit)
	defer m.stop()
	for m.pending() {
		var passedOver int
		err := l.Scan(ctx, m.radio.Device, func(records Records) bool {
			passedOver++
			if m.visitThrough(records) {
				passedOver = 0
			}
			return m.pending() && passedOver < maxPassedOver
		})
		if err != nil {
			return err
		}
		if passedOver < maxPassedOver {
			m.visitRest() // the ledger has no more
		}
	}
	return nil
}

// merge walks radios' records beside a scan of the ledger.
type merge struct {
	radio *store.Radio // the next to visit; nil after the last
	next  func() (*store.Radio, bool)
	stop  func()
	visit func(Member) bool
	done  bool // visit wants no more
}

func startMerge(radios iter.Seq[*store.Radio], visit func(Member) bool) *merge {
	m := &merge{visit: visit}
	m.next, m.stop = iter.Pull(radios)
	m.radio, _ = m.next()
	return m
}

func (m *merge) pending() bool { return m.radio != nil && !m.done }

func (m *merge) visitNext(records Records) {
	m.done = !m.visit(Member{Radio: m.radio, Records: records})
	if !m.done {
		m.radio, _ = m.next()
	}
}

// visitThrough visits the radios up to the device of some deliveries, and reports whether that was one of them.
func (m *merge) visitThrough(records Records) bool {
	for m.pending() && m.radio.Device.Compare(records.Device()) < 0 {
		m.visitNext(nil)
	}
	found := m.pending() && m.radio.Device == records.Device()
	if found {
		m.visitNext(records)
	}
	return found
}

func (m *merge) visitRest() {
	for m.pending() {
		m.visitNext(nil)
	}
}
