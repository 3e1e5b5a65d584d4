package provision

import (
	"cmp"
	"context"
	"slices"
	"time"

	"mcprov/internal/auth"
	"mcprov/internal/catalog"
	"mcprov/internal/ledger"
	"mcprov/internal/mcs"
	"mcprov/internal/remedy"
	"mcprov/internal/store"
	"mcprov/internal/ueid"
)

// maxScanned bounds the devices that one page of a filtered list looks at.
const maxScanned = 250_000

// DeviceInfo is a device that has asked for something.
type DeviceInfo struct {
	Device   ueid.Device   `json:"device"`
	Label    string        `json:"label"` // as printed on the radio
	Domain   string        `json:"domain"`
	LastSeen time.Time     `json:"last_seen"`
	Status   ledger.Status `json:"status"`
	// DefaultOnly is set when no claim holds the device and it gets only defaults.
	DefaultOnly bool           `json:"default_only"`
	Deliveries  []DeliveryInfo `json:"deliveries"`
	// Findings are filled in only by Service.Device.
	Findings []Finding `json:"findings,omitempty"`
}

// DeliveryInfo is what a device last received of one kind by one channel.
type DeliveryInfo struct {
	Kind    mcs.Kind      `json:"kind"`
	Channel string        `json:"channel"`
	At      time.Time     `json:"at"`
	Status  ledger.Status `json:"status"`
	// Got is what it was given, and Now what it would be given; nil is nothing.
	// What another domain gave it is nothing to a reader who is bound to one.
	Got *Given `json:"got"`
	Now *Given `json:"now"`
	// Only Service.Device fills in the rest: the values that a stale device
	// lacks, and where a DM delivery failed.
	Leaves       []mcs.ValueChange `json:"leaves,omitempty"`
	FailedNode   string            `json:"failed_node,omitempty"`
	FailedStatus int               `json:"failed_status,omitempty"`
}

// Given is a revision of a document, and how a device came by it.
type Given struct {
	Ref
	Revision  int        `json:"revision"`
	MatchedBy ueid.Level `json:"matched_by"`
}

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

// Device returns what one device has received, and how that differs from what it would get now.
func (s *Service) Device(ctx context.Context, who auth.Principal, device ueid.Device) (*DeviceInfo, error) {
	if err := NeedStaff(who); err != nil {
		return nil, err
	}
	sn := s.freshSnapshot(ctx, who)
	records, err := s.ledger.Of(ctx, device)
	if err != nil {
		return nil, err
	}
	if len(records) == 0 {
		if info, err := s.neverAuthenticated(ctx, sn, who, device); info != nil || err != nil {
			return info, err
		}
	}
	if len(records) == 0 || !reaches(who, records.Standing(sn).Domain) {
		return nil, Refuse(CodeNotFound, "%s has not asked for anything yet", device.Label()).with(remedy.PreviewDevice)
	}
	info := deviceInfo(sn, who, records)
	info.Findings, err = s.dmFindings(ctx, who, records)
	if err != nil {
		return nil, err
	}
	for i, record := range records {
		shown := &info.Deliveries[i]
		has := record.Served.OrNil()
		if record.Failed {
			state, err := s.store.DMState(ctx, device)
			if err != nil {
				return nil, err
			}
			for _, object := range state.Objects {
				if object.Kind == record.Kind {
					has, shown.FailedNode, shown.FailedStatus = object.Confirmed, object.FailedNode, object.FailedStatus
				}
			}
		}
		// What it got before it came from another domain is not this reader's to see.
		if has != nil && shown.Status != ledger.StatusCurrent && reaches(who, has.Key.Domain) {
			shown.Leaves, err = s.lacks(ctx, has, sn.Answer(record.Kind, device, info.Domain), record.Channel)
			if err != nil {
				return nil, err
			}
		}
	}
	return &info, nil
}

func deviceInfo(sn *catalog.Snapshot, who auth.Principal, records ledger.Records) DeviceInfo {
	device, st := records.Device(), records.Standing(sn)
	info := DeviceInfo{Device: device, Label: device.Label(), Domain: st.Domain, Status: st.Status, DefaultOnly: st.DefaultOnly()}
	for _, d := range records {
		now := sn.Answer(d.Kind, device, st.Domain)
		at := time.UnixMilli(d.At).UTC()
		got := given(d.Served.OrNil(), d.Level)
		if got != nil && !mayKnowOf(who, got.Domain) {
			got = nil
		}
		info.Deliveries = append(info.Deliveries, DeliveryInfo{
			Kind: d.Kind, Channel: d.Channel.String(), At: at, Status: ledger.StatusOf(d, now),
			Got: got, Now: given(now.Served().OrNil(), now.Level),
		})
		if at.After(info.LastSeen) {
			info.LastSeen = at
		}
	}
	return info
}

func given(served *store.Served, level ueid.Level) *Given {
	if served == nil {
		return nil
	}
	return &Given{Ref: RefOf(served.Key), Revision: served.Revision, MatchedBy: level}
}
