package provision

import (
	"context"
	"slices"

	"mcprov/internal/store"
	"mcprov/internal/ueid"
)

// standing is a known device in brief.
type standing struct {
	domain  string
	status  Status
	claimed bool
}

// defaultOnly leaves out the devices that get nothing at all.
func (st standing) defaultOnly() bool { return !st.claimed && st.status != StatusUnmatched }

// standing judges a device by its records. Of a kind's records the latest
// counts; and that of DM always, since it is the only one that the device
// confirmed, and anyone can ask in a device's name.
func (sn *snapshot) standing(records []store.Delivery) standing {
	st := standing{status: StatusUnmatched}
	if st.domain, st.claimed = sn.claims.Domain(records[0].Device); !st.claimed {
		st.domain = sn.lastDomain(records)
	}
	for _, d := range records {
		if d.Channel != store.ChannelDM && slices.ContainsFunc(records, func(o store.Delivery) bool { return o.Kind == d.Kind && o.At > d.At }) {
			continue
		}
		doc, _ := sn.resolve(d.Kind, d.Device, st.domain)
		// A radio that asks for a kind which its fleet does not use is no worse for it.
		status := deliveryStatus(d, doc)
		if st.status == StatusUnmatched || status != StatusUnmatched && slices.Index(statuses, status) > slices.Index(statuses, st.status) {
			st.status = status
		}
	}
	return st
}

// deliveryStatus compares MOs, so a revision that changes only a comment leaves devices current.
func deliveryStatus(d store.Delivery, doc *Document) Status {
	switch {
	case d.Failed:
		return StatusFailed
	case d.Served.OrNil() == nil && doc == nil:
		return StatusUnmatched
	case d.Served != nil && doc != nil && d.Served.Tree == doc.Tree:
		return StatusCurrent
	}
	return StatusStale
}

// lastDomain returns the domain that last answered a device, else the first.
func (sn *snapshot) lastDomain(records []store.Delivery) string {
	domain, at := sn.domains[0], int64(0)
	for _, d := range records {
		if d.Served != nil && d.At > at {
			domain, at = d.Served.Key.Domain, d.At
		}
	}
	return domain
}

// scanDevices calls visit with the records of each device from first on, until
// it returns false. The slice is valid only during the call.
func (s *Service) scanDevices(ctx context.Context, first ueid.Device, visit func([]store.Delivery) bool) error {
	var records []store.Delivery
	more := true
	err := s.store.ScanDeliveries(ctx, first, func(d store.Delivery) bool {
		if len(records) > 0 && records[0].Device != d.Device {
			more, records = visit(records), records[:0]
		}
		records = append(records, d)
		return more
	})
	if err == nil && more && len(records) > 0 {
		visit(records)
	}
	return err
}

func (s *Service) recordsOf(ctx context.Context, device ueid.Device) (records []store.Delivery, err error) {
	err = s.store.ScanDeliveries(ctx, device, func(d store.Delivery) bool {
		if d.Device == device {
			records = append(records, d)
		}
		return d.Device == device
	})
	return records, err
}
