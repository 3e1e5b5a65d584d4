package provision

import (
	"cmp"
	"context"
	"slices"

	"mcprov/internal/auth"
	"mcprov/internal/catalog"
	"mcprov/internal/ledger"
	"mcprov/internal/store"
	"mcprov/internal/ueid"
)

// maxScanned bounds the devices that one page of a filtered list looks at.
const maxScanned = 250_000

// DeviceFilter chooses devices. A zero field chooses all.
type DeviceFilter struct {
	Domain      string
	Template    string // those that got it, or would now
	Status      ledger.Status
	DefaultOnly bool
}

func (f DeviceFilter) passes(st ledger.Standing) bool {
	return (f.Status == "" || f.Status == st.Status) && (!f.DefaultOnly || st.DefaultOnly())
}

// Census returns the latest count of the known devices. Its wait does not grow with the fleet.
func (s *Service) Census(ctx context.Context, who auth.Principal, domain string) (ledger.Census, error) {
	scope, err := scopeOf(s.freshSnapshot(ctx, who), who, domain)
	if err != nil {
		return ledger.Census{}, err
	}
	return s.ledger.Census(ctx, scope), nil
}

// Devices lists the devices that have asked: IMEIs by number, then UUIDs.
func (s *Service) Devices(ctx context.Context, who auth.Principal, filter DeviceFilter, request PageRequest) (Page[DeviceInfo], error) {
	sn, page := s.freshSnapshot(ctx, who), Page[DeviceInfo]{Items: []DeviceInfo{}}
	var first ueid.Device
	scope, _ := scopeOf(sn, who, filter.Domain)
	chosen, err := templatesChosen(sn, who, filter.Domain, filter.Template)
	if err = cmp.Or(err, request.position(&first)); err != nil {
		return page, err
	}
	if filter.Status != "" && !slices.Contains(ledger.Statuses, filter.Status) {
		return page, Refuse(CodeInvalidRequest, "%q is not a status; use current, stale, failed or unmatched", filter.Status)
	}
	s.ledger.Flush(ctx)
	var scanned int
	err = s.ledger.Scan(ctx, first, func(records ledger.Records) bool {
		st := records.Standing(sn)
		passes := inScope(scope, st.Domain) && filter.passes(st) && (filter.Template == "" || touches(sn, records, st.Domain, chosen))
		scanned++
		overflows := passes && len(page.Items) == request.limit()
		if scanned > maxScanned || overflows {
			page.Next = cursorAt(records.Device())
			return false
		}
		if passes {
			page.Items = append(page.Items, deviceInfo(sn, who, records))
		}
		return true
	})
	return page, err
}

// touches reports whether a device got one of the chosen documents, or would now.
func touches(sn *catalog.Snapshot, records ledger.Records, domain string, chosen func(store.Key) bool) bool {
	return slices.ContainsFunc(records, func(d store.Delivery) bool {
		if got := d.Served.OrNil(); got != nil && chosen(got.Key) {
			return true
		}
		doc := sn.Answer(d.Kind, d.Device, domain).Document
		return doc != nil && chosen(doc.Key)
	})
}
