package provision

import (
	"cmp"
	"context"
	"slices"
	"time"

	"mcprov/internal/auth"
	"mcprov/internal/mcs"
	"mcprov/internal/remedy"
	"mcprov/internal/store"
	"mcprov/internal/ueid"
)

// mostScanned bounds the devices that one page of a filtered list looks at.
const mostScanned = 250_000

// Status says how what a device has compares with what it would get now.
type Status string

// The statuses, from best to worst.
const (
	StatusCurrent   Status = "current"
	StatusUnmatched Status = "unmatched" // it asked, and there is nothing for it
	StatusStale     Status = "stale"
	StatusFailed    Status = "failed" // it did not confirm a DM delivery
)

var statuses = []Status{StatusCurrent, StatusUnmatched, StatusStale, StatusFailed}

// DeviceInfo is a device that has asked for something.
type DeviceInfo struct {
	Device   ueid.Device `json:"device"`
	Label    string      `json:"label"` // as printed on the radio
	Domain   string      `json:"domain"`
	LastSeen time.Time   `json:"last_seen"`
	Status   Status      `json:"status"`
	// DefaultOnly is set when no claim holds the device and it gets only defaults.
	DefaultOnly bool           `json:"default_only"`
	Deliveries  []DeliveryInfo `json:"deliveries"`
}

// DeliveryInfo is what a device last received of one kind by one channel.
type DeliveryInfo struct {
	Kind    mcs.Kind  `json:"kind"`
	Channel string    `json:"channel"`
	At      time.Time `json:"at"`
	Status  Status    `json:"status"`
	// Got is what it was given, and Now what it would be given; nil is nothing.
	Got *Given `json:"got"`
	Now *Given `json:"now"`
	// Only Service.Device fills in the rest: the leaves that a stale device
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
	Status      Status
	DefaultOnly bool
}

// Devices lists the devices that have asked: IMEIs by number, then UUIDs.
func (s *Service) Devices(ctx context.Context, who auth.Principal, filter DeviceFilter, request PageRequest) (Page[DeviceInfo], error) {
	sn, page := s.current.Load(), Page[DeviceInfo]{Items: []DeviceInfo{}}
	var first ueid.Device
	scope, _ := sn.scope(who, filter.Domain)
	chosen, err := sn.templatesChosen(who, filter.Domain, filter.Template)
	if err = cmp.Or(err, request.position(&first)); err != nil {
		return page, err
	}
	if filter.Status != "" && !slices.Contains(statuses, filter.Status) {
		return page, Refuse(CodeInvalidRequest, "%q is not a status; use current, stale, failed or unmatched", filter.Status)
	}
	s.flushQueue(ctx)
	var scanned int
	err = s.scanDevices(ctx, first, func(records []store.Delivery) bool {
		st := sn.standing(records)
		passes := inScope(scope, st.domain) && (filter.Status == "" || filter.Status == st.status) && (!filter.DefaultOnly || st.defaultOnly()) &&
			(filter.Template == "" || sn.touches(records, st.domain, chosen))
		if scanned++; scanned > mostScanned || passes && len(page.Items) == request.limit() {
			page.Next = cursorAt(records[0].Device)
			return false
		}
		if passes {
			page.Items = append(page.Items, sn.deviceInfo(records))
		}
		return true
	})
	return page, err
}

// touches reports whether a device got one of the chosen documents, or would now.
func (sn *snapshot) touches(records []store.Delivery, domain string, chosen func(store.Key) bool) bool {
	return slices.ContainsFunc(records, func(d store.Delivery) bool {
		doc, _ := sn.resolve(d.Kind, d.Device, domain)
		return d.Served.OrNil() != nil && chosen(d.Served.Key) || doc != nil && chosen(doc.Key)
	})
}

// Device returns what one device has received, and how that differs from what it would get now.
func (s *Service) Device(ctx context.Context, who auth.Principal, device ueid.Device) (*DeviceInfo, error) {
	if err := NeedStaff(who); err != nil {
		return nil, err
	}
	sn := s.current.Load()
	s.flushQueue(ctx)
	records, err := s.recordsOf(ctx, device)
	if err != nil {
		return nil, err
	}
	if len(records) == 0 || !reaches(who, sn.standing(records).domain) {
		return nil, Refuse(CodeNotFound, "%s has not asked for anything yet", device.Label()).with(remedy.PreviewDevice)
	}
	info := sn.deviceInfo(records)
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
		if has != nil && shown.Status != StatusCurrent && reaches(who, has.Key.Domain) {
			doc, _ := sn.resolve(record.Kind, device, info.Domain)
			if shown.Leaves, err = s.diffServed(ctx, has, doc.served()); err != nil {
				return nil, err
			}
		}
	}
	return &info, nil
}

func (sn *snapshot) deviceInfo(records []store.Delivery) DeviceInfo {
	device, st := records[0].Device, sn.standing(records)
	info := DeviceInfo{Device: device, Label: device.Label(), Domain: st.domain, Status: st.status, DefaultOnly: st.defaultOnly()}
	for _, d := range records {
		doc, level := sn.resolve(d.Kind, device, st.domain)
		at := time.UnixMilli(d.At).UTC()
		info.Deliveries = append(info.Deliveries, DeliveryInfo{
			Kind: d.Kind, Channel: d.Channel.String(), At: at, Status: deliveryStatus(d, doc),
			Got: given(d.Served.OrNil(), d.Level), Now: given(doc.served(), level),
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
