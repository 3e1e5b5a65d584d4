package ledger

import (
	"context"
	"iter"

	"mcprov/internal/catalog"
	"mcprov/internal/ueid"
)

// maxExamples bounds the radios that a Tally names.
const maxExamples = 5

// Tally counts the radios that have one finding.
type Tally struct {
	Radios   int
	Examples []ueid.Device
}

func (t *Tally) addIf(has bool, device ueid.Device) {
	if !has {
		return
	}
	t.Radios++
	if len(t.Examples) < maxExamples {
		t.Examples = append(t.Examples, device)
	}
}

// FindingCounts has the findings that no status stands for. Blocked radios are left out.
type FindingCounts struct {
	MissingProfile, Refused, Namesake, UnusedValue Tally
}

// Any reports whether some radio has one of them.
func (c FindingCounts) Any() bool {
	return c.MissingProfile.Radios+c.Refused.Radios+c.Namesake.Radios+c.UnusedValue.Radios > 0
}

// findingCounts are by domain; "" is all.
type findingCounts map[string]FindingCounts

func (counts findingCounts) add(sn *catalog.Snapshot, device ueid.Device, h History) {
	refused := len(h.Unresolved()) > 0
	known := len(h.Records) > 0 || refused || sn.Radio(device) != nil
	if !known || sn.IsBlocked(device) {
		return
	}
	domain := sn.DomainOf(device, h.LastDomain(sn))
	d := sn.Diagnose(device, domain)
	for _, scope := range []string{"", domain} {
		c := counts[scope]
		c.MissingProfile.addIf(d.MissingProfile != nil, device)
		c.Refused.addIf(refused, device)
		c.Namesake.addIf(d.Namesakes != nil, device)
		c.UnusedValue.addIf(d.Unused != nil, device)
		counts[scope] = c
	}
}

// countFindings looks at every device that has a history or a record. If the store fails, the last counts stay.
func (l *Ledger) countFindings(ctx context.Context, sn *catalog.Snapshot) {
	counts := findingCounts{}
	nextRecord, stop := iter.Pull(sn.Radios(ueid.Device{}))
	defer stop()
	record, _ := nextRecord()
	err := l.scanHistories(ctx, ueid.Device{}, func(device ueid.Device, history History) bool {
		// First come the records before it, which have no history.
		for ; record != nil && record.Device.Compare(device) <= 0; record, _ = nextRecord() {
			if record.Device != device {
				counts.add(sn, record.Device, History{})
			}
		}
		counts.add(sn, device, history)
		return ctx.Err() == nil
	})
	for ; record != nil && ctx.Err() == nil; record, _ = nextRecord() {
		counts.add(sn, record.Device, History{})
	}
	if err == nil && ctx.Err() == nil {
		l.findings.Store(&counts)
	}
}

// FindingCounts returns those of the latest Census, for a domain or for all. They must not be modified.
func (l *Ledger) FindingCounts(domain string) FindingCounts {
	if counts := l.findings.Load(); counts != nil {
		return (*counts)[domain]
	}
	return FindingCounts{}
}
