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
	// Findings has only those of the configuration, unless Service.Device gave it.
	Findings []Finding `json:"findings"`
	// Only Service.Device fills in when it last asked while it was blocked, and when it confirmed a wipe.
	BlockedAttempt time.Time `json:"blocked_attempt,omitzero"`
	Wiped          time.Time `json:"wiped,omitzero"`
}

// LacksProfile reports whether the device's default profile does not exist, so that being current is not enough.
func (info DeviceInfo) LacksProfile() bool { return HasFinding(info.Findings, FindingMissingProfile) }

// WasRefused reports whether a request in its name stands refused over its credential.
func (info DeviceInfo) WasRefused() bool {
	return HasFinding(info.Findings, FindingNoCredential, FindingBadCredential)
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
	// OwnChanged is set instead of Leaves if it got other own values than it has now. Those are not kept.
	OwnChanged bool `json:"own_values_changed,omitempty"`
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
	p, err := s.pastOf(ctx, device)
	if err != nil {
		return nil, err
	}
	info, known := p.info(sn, who, device)
	if !known || !reaches(who, info.Domain) {
		return nil, Refuse(CodeNotFound, "%s has not asked for anything yet", device.Label()).with(remedy.PreviewDevice)
	}
	info.Findings, err = s.findings(ctx, sn, who, device, info.Domain, p)
	if err != nil {
		return nil, err
	}
	info.BlockedAttempt, info.Wiped = timeOrZero(p.LastBlocked()), timeOrZero(ledger.WipedAt(p.dm, p.Records))
	for i, record := range p.Records {
		if err := s.explainDelivery(ctx, who, &info.Deliveries[i], record, p.dm, sn.Answer(record.Kind, device, info.Domain)); err != nil {
			return nil, err
		}
	}
	return &info, nil
}

// info describes a device by its deliveries, else by its record and its refusals. It is false if it has none of them.
func (p past) info(sn *catalog.Snapshot, who auth.Principal, device ueid.Device) (DeviceInfo, bool) {
	if len(p.Records) > 0 {
		return deviceInfo(sn, who, p.Records), true
	}
	record := sn.Radio(device)
	info := DeviceInfo{Device: device, Label: device.Label(), Domain: sn.DomainOf(device, p.LastDomain(sn)), Status: ledger.StatusNever, Deliveries: []DeliveryInfo{}}
	info.addRecord(record)
	for _, refusal := range p.Unresolved() {
		if refusal.Refusal == store.RefusedDMPassword {
			info.Status, info.LastSeen = ledger.StatusFailed, timeOrZero(refusal.At)
		}
	}
	if sn.IsBlocked(device) {
		info.Status = ledger.StatusBlocked
	}
	return info, record != nil || len(p.Unresolved()) > 0
}

func timeOrZero(unixMilli int64) time.Time {
	if unixMilli == 0 {
		return time.Time{}
	}
	return time.UnixMilli(unixMilli).UTC()
}

// explainDelivery fills in where a delivery failed, and what the device lacks of its answer now.
func (s *Service) explainDelivery(ctx context.Context, who auth.Principal, shown *DeliveryInfo, record store.Delivery, dm store.DMState, now catalog.Answer) (err error) {
	has := holding{served: record.Served.OrNil(), channel: record.Channel}
	for _, object := range dm.Objects {
		if record.Channel == store.ChannelDM && object.Kind == record.Kind {
			has.served, has.own = object.Confirmed, object.ConfirmedOwn.Leaves
			if record.Failed {
				shown.FailedNode, shown.FailedStatus = object.FailedNode, object.FailedStatus
			}
		}
	}
	// What it got before it came from another domain is not this reader's to see.
	if has.served == nil || shown.Status == ledger.StatusCurrent || now.Blocked() || !reaches(who, has.served.Key.Domain) {
		return nil
	}
	if record.Channel != store.ChannelDM {
		var known bool
		has, known, err = s.holdingAfter(ctx, record, now.Radio)
		if err != nil || !known {
			shown.OwnChanged = !known
			return err
		}
	}
	shown.Leaves, err = s.lacks(ctx, has, now)
	return err
}

func deviceInfo(sn *catalog.Snapshot, who auth.Principal, records ledger.Records) DeviceInfo {
	device, st := records.Device(), records.Standing(sn)
	info := DeviceInfo{Device: device, Label: device.Label(), Domain: st.Domain, Status: st.Status, DefaultOnly: st.DefaultOnly()}
	info.addRecord(sn.Radio(device))
	info.Findings = configurationFindings(sn, device, st.Domain, past{}, nil)
	for _, d := range records {
		now := sn.Answer(d.Kind, device, st.Domain)
		at := time.UnixMilli(d.At).UTC()
		got := given(d.Served.OrNil(), d.Level)
		if got != nil && !mayKnowOf(who, got.Domain) {
			got = nil
		}
		info.Deliveries = append(info.Deliveries, DeliveryInfo{
			Kind: d.Kind, Channel: d.Channel.String(), At: at, Status: ledger.StatusOf(sn, d, now),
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
