package provision

import (
	"context"
	"maps"
	"time"

	"mcprov/internal/auth"
	"mcprov/internal/catalog"
	"mcprov/internal/ledger"
	"mcprov/internal/mcs"
	"mcprov/internal/remedy"
	"mcprov/internal/store"
	"mcprov/internal/ueid"
)

// DeviceInfo is a device that has a record, or has asked for something.
type DeviceInfo struct {
	Device   ueid.Device       `json:"device"`
	Label    string            `json:"label"` // as printed on the radio
	Name     string            `json:"name"`  // the call sign in its record, if any
	Labels   map[string]string `json:"labels"`
	Domain   string            `json:"domain"`
	LastSeen time.Time         `json:"last_seen"`
	Status   ledger.Status     `json:"status"`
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
	info.addRecord(sn.Radio(device))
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

// addRecord fills in the name and labels from a device's record, which may be nil.
func (info *DeviceInfo) addRecord(record *store.Radio) {
	info.Labels = map[string]string{}
	if record != nil {
		info.Name = record.Name
		maps.Insert(info.Labels, record.Labels.All())
	}
}

func given(served *store.Served, level ueid.Level) *Given {
	if served == nil {
		return nil
	}
	return &Given{Ref: RefOf(served.Key), Revision: served.Revision, MatchedBy: level}
}
