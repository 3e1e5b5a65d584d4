package ledger

import (
	"context"

	"mcprov/internal/catalog"
	"mcprov/internal/store"
	"mcprov/internal/ueid"
)

// ScanRefused is ScanFleet for the radios that stand refused over their credential, with
// their Refusals. One that has never been answered and has no record gets an empty one.
func (l *Ledger) ScanRefused(ctx context.Context, sn *catalog.Snapshot, first ueid.Device, visit func(Member) bool) error {
	return l.scanHistories(ctx, first, func(device ueid.Device, history History) bool {
		m := Member{Radio: sn.Radio(device), Records: history.Records, Refusals: history.Unresolved()}
		if len(m.Refusals) == 0 {
			return true
		}
		if m.Radio == nil && len(m.Records) == 0 {
			m.Radio = &store.Radio{Device: device, Domain: sn.DomainOf(device, history.LastDomain(sn))}
		}
		return visit(m)
	})
}
