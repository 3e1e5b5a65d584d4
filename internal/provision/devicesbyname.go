package provision

import (
	"cmp"
	"context"
	"slices"

	"mcprov/internal/auth"
	"mcprov/internal/ledger"
	"mcprov/internal/sorted"
	"mcprov/internal/store"
	"mcprov/internal/ueid"
)

// DeviceListing is a page of radios, with the totals of the whole list.
type DeviceListing struct {
	Page[ListedDevice]
	Totals DeviceTotals
	// ByIdentity is set if too many pass the filter to be sorted, so that they come as from Devices.
	ByIdentity bool
}

// namePlace is a radio's place in the order of names. Those without a name come last, by identity.
type namePlace struct {
	Name   string
	Device ueid.Device
}

func placeOf(m ledger.Member) namePlace {
	if m.Radio == nil {
		return namePlace{Device: m.Device()}
	}
	return namePlace{m.Radio.Name, m.Radio.Device}
}

func (p namePlace) compare(o namePlace) int {
	switch {
	case p.Name == "" && o.Name != "":
		return 1
	case p.Name != "" && o.Name == "":
		return -1
	}
	return cmp.Or(sorted.NaturalFolded(p.Name, o.Name), p.Device.Compare(o.Device))
}

// judgedRadio is a radio that outlives the scan which met it.
type judgedRadio struct {
	member   ledger.Member
	standing ledger.Standing
}

func keep(m ledger.Member, st ledger.Standing) judgedRadio {
	m.Records = slices.Clone(m.Records)
	return judgedRadio{m, st}
}

// DevicesByName is Devices in the natural order of names: Engine 2 before Engine 10.
// A whole domain is read from the index of names. A narrower list is sorted, if it can be counted.
func (s *Service) DevicesByName(ctx context.Context, who auth.Principal, filter DeviceFilter, request PageRequest) (DeviceListing, error) {
	listing := DeviceListing{Page: Page[ListedDevice]{Items: []ListedDevice{}}}
	var first namePlace
	q, err := newDeviceQuery(s.freshSnapshot(ctx, who), who, filter)
	if err := cmp.Or(err, request.position(&first)); err != nil {
		return listing, err
	}
	var radios []judgedRadio
	if filter.Narrows() {
		listing.Totals, err = s.countDevices(ctx, q, func(m ledger.Member, st ledger.Standing) {
			if first.Device.IsZero() || placeOf(m).compare(first) >= 0 {
				radios = append(radios, keep(m, st))
			}
		})
	} else {
		radios, err = s.nextByName(ctx, q, first, request.limit()+1)
		if err == nil {
			listing.Totals, err = s.CountDevices(ctx, who, filter)
		}
	}
	if err != nil {
		return listing, err
	}

	if filter.Narrows() && listing.Totals.Partial {
		var next ueid.Device
		listing.ByIdentity = true
		listing.Items, next, err = s.listDevices(ctx, q, who, first.Device, request.limit())
		if !next.IsZero() {
			listing.Next = cursorAt(namePlace{Device: next})
		}
		return listing, err
	}
	slices.SortFunc(radios, func(a, b judgedRadio) int { return placeOf(a.member).compare(placeOf(b.member)) })
	for _, radio := range radios {
		if len(listing.Items) == request.limit() {
			listing.Next = cursorAt(placeOf(radio.member))
			break
		}
		listing.Items = append(listing.Items, listedDevice(q.sn, who, radio.member, radio.standing))
	}
	return listing, nil
}

// nextByName returns, in no order, the n radios of a query's domain that come first from a place on. The zero place is the start.
func (s *Service) nextByName(ctx context.Context, q *deviceQuery, first namePlace, n int) ([]judgedRadio, error) {
	var named []*store.Radio
	firstUnnamed := first.Device
	if first.Name != "" || first.Device.IsZero() {
		firstUnnamed = ueid.Device{}
		for record := range q.sn.RadiosByName(first.Name, first.Device) {
			if len(named) == n {
				break
			}
			if inScope(q.scope, record.Domain) {
				named = append(named, record)
			}
		}
	}
	slices.SortFunc(named, func(a, b *store.Radio) int { return a.Device.Compare(b.Device) })

	var radios []judgedRadio
	add := func(m ledger.Member) bool {
		radios = append(radios, keep(m, m.Standing(q.sn)))
		return len(radios) < n
	}
	s.ledger.Flush(ctx)
	if err := s.ledger.ScanRadios(ctx, slices.Values(named), add); err != nil || len(radios) == n {
		return radios, err
	}
	err := s.ledger.ScanFleet(ctx, q.sn, firstUnnamed, func(m ledger.Member) bool {
		return placeOf(m).Name != "" || !q.considers(m) || add(m)
	})
	return radios, err
}
