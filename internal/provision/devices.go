package provision

import (
	"cmp"
	"context"

	"mcprov/internal/auth"
	"mcprov/internal/catalog"
	"mcprov/internal/ledger"
	"mcprov/internal/mcs"
	"mcprov/internal/store"
	"mcprov/internal/ueid"
)

const (
	// maxJudged bounds the radios whose deliveries one page, or one count, judges.
	maxJudged = 250_000
	// maxCounted bounds the totals of a filtered list.
	maxCounted = 10_000
)

// ListedDevice is a row of the list of radios.
type ListedDevice struct {
	DeviceInfo
	// Gets is the template that it would get now, of the first kind that has one for it.
	Gets *Given `json:"gets"`
}

// DeviceTotals counts the radios that pass a filter.
type DeviceTotals struct {
	ledger.Census
	// Partial is set when counting stopped at a limit, so that there may be more.
	Partial bool `json:"partial"`
}

// Census returns the latest count of the fleet. Its wait does not grow with the fleet.
func (s *Service) Census(ctx context.Context, who auth.Principal, domain string) (ledger.Census, error) {
	scope, err := scopeOf(s.freshSnapshot(ctx, who), who, domain)
	if err != nil {
		return ledger.Census{}, err
	}
	return s.ledger.Census(ctx, scope), nil
}

// Devices lists the radios that have a record or have asked: IMEIs by number, then UUIDs.
func (s *Service) Devices(ctx context.Context, who auth.Principal, filter DeviceFilter, request PageRequest) (Page[ListedDevice], error) {
	page := Page[ListedDevice]{Items: []ListedDevice{}}
	var first ueid.Device
	q, err := newDeviceQuery(s.freshSnapshot(ctx, who), who, filter)
	if err := cmp.Or(err, request.position(&first)); err != nil {
		return page, err
	}
	items, next, err := s.listDevices(ctx, q, who, first, request.limit())
	page.Items = items
	if !next.IsZero() {
		page.Next = cursorAt(next)
	}
	return page, err
}

// listDevices returns the rows from first on, and the radio at which the list goes on, if it does.
func (s *Service) listDevices(ctx context.Context, q *deviceQuery, who auth.Principal, first ueid.Device, limit int) (rows []ListedDevice, next ueid.Device, err error) {
	rows = []ListedDevice{}
	var judged int
	err = s.scanDevices(ctx, q, first, func(m ledger.Member, st ledger.Standing) bool {
		passes := q.passes(m, st)
		judged++
		if judged > maxJudged || (passes && len(rows) == limit) {
			next = m.Device()
			return false
		}
		if passes {
			rows = append(rows, listedDevice(q.sn, who, m, st))
		}
		return true
	})
	return rows, next, err
}

// CountDevices returns the totals of a list. Those of a whole domain are its Census.
func (s *Service) CountDevices(ctx context.Context, who auth.Principal, filter DeviceFilter) (DeviceTotals, error) {
	q, err := newDeviceQuery(s.freshSnapshot(ctx, who), who, filter)
	if err != nil {
		return DeviceTotals{}, err
	}
	if !filter.Narrows() {
		if census := s.ledger.Census(ctx, q.scope); !census.At.IsZero() {
			return DeviceTotals{Census: census}, nil
		}
	}
	return s.countDevices(ctx, q, func(ledger.Member, ledger.Standing) {})
}

// countDevices also shows visit each radio that it counts.
func (s *Service) countDevices(ctx context.Context, q *deviceQuery, visit func(ledger.Member, ledger.Standing)) (DeviceTotals, error) {
	totals := DeviceTotals{Census: ledger.Census{At: now()}}
	var judged int
	err := s.scanDevices(ctx, q, ueid.Device{}, func(m ledger.Member, st ledger.Standing) bool {
		passes := q.passes(m, st)
		judged++
		totals.Partial = judged > maxJudged || (passes && totals.Devices == maxCounted)
		if passes && !totals.Partial {
			totals.Add(st)
			visit(m, st)
		}
		return !totals.Partial
	})
	return totals, err
}

// SelectDevices returns the record of every radio that passes a filter, for an editor
// to change or export. A radio without one gets an empty one. They must not be modified.
func (s *Service) SelectDevices(ctx context.Context, who auth.Principal, filter DeviceFilter) ([]*store.Radio, error) {
	if err := NeedEditor(who); err != nil {
		return nil, err
	}
	q, err := newDeviceQuery(s.freshSnapshot(ctx, who), who, filter)
	if err != nil {
		return nil, err
	}
	var selected []*store.Radio
	err = s.scanDevices(ctx, q, ueid.Device{}, func(m ledger.Member, st ledger.Standing) bool {
		switch {
		case !q.passes(m, st):
		case m.Radio != nil:
			selected = append(selected, m.Radio)
		default:
			selected = append(selected, &store.Radio{Device: m.Device(), Domain: st.Domain})
		}
		return true
	})
	return selected, err
}

// scanDevices judges each radio that a query considers. visit never meets a radio
// of another domain, so no cursor or count can tell of one.
func (s *Service) scanDevices(ctx context.Context, q *deviceQuery, first ueid.Device, visit func(ledger.Member, ledger.Standing) bool) error {
	s.ledger.Flush(ctx)
	judge := func(m ledger.Member) bool { return visit(m, m.Standing(q.sn)) }
	judgeIfConsidered := func(m ledger.Member) bool { return !q.considers(m) || judge(m) }
	if q.wantsRefused() {
		return s.ledger.ScanRefused(ctx, q.sn, first, judgeIfConsidered)
	}
	if candidates := q.candidates(first); candidates != nil {
		return s.ledger.ScanRadios(ctx, candidates, judge)
	}
	return s.ledger.ScanFleet(ctx, q.sn, first, judgeIfConsidered)
}

func listedDevice(sn *catalog.Snapshot, who auth.Principal, m ledger.Member, st ledger.Standing) ListedDevice {
	var row ListedDevice
	device := m.Device()
	if len(m.Records) > 0 {
		row.DeviceInfo = deviceInfo(sn, who, m.Records)
	} else {
		row.DeviceInfo = DeviceInfo{Device: device, Label: device.Label(), Domain: st.Domain, Status: st.Status, DefaultOnly: st.DefaultOnly(), Deliveries: []DeliveryInfo{}}
		row.addRecord(m.Radio)
		row.Findings = configurationFindings(sn, device, st.Domain, past{}, nil)
	}
	row.Findings = append(row.Findings, refusalFindings(who, m.Refusals)...)
	for _, kind := range mcs.UEKinds {
		if answer := sn.Answer(kind, device, st.Domain); answer.Document != nil {
			row.Gets = &Given{Ref: RefOf(answer.Document.Key), Revision: answer.Document.Number, MatchedBy: answer.Level}
			break
		}
	}
	return row
}
