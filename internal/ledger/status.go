package ledger

import (
	"slices"

	"mcprov/internal/catalog"
	"mcprov/internal/store"
)

// Status says how what a device has compares with what it would get now.
type Status string

// The statuses.
const (
	StatusCurrent   Status = "current"
	StatusUnmatched Status = "unmatched" // it asked, and there is nothing for it
	StatusStale     Status = "stale"
	StatusFailed    Status = "failed" // it did not confirm a DM delivery
	// Only a device has these, never one of its deliveries.
	StatusNever   Status = "never" // it has a record, and has not asked for anything
	StatusBlocked Status = "blocked"
)

// Statuses lists the statuses. A device has the last that any of its deliveries has,
// so one that asks for a kind which its fleet does not use is no worse for it.
var Statuses = []Status{StatusUnmatched, StatusCurrent, StatusStale, StatusFailed, StatusNever, StatusBlocked}

// StatusOf compares one delivery with the answer now, by the bytes of its channel.
// So a revision that changes only a comment leaves it current.
func StatusOf(sn *catalog.Snapshot, d store.Delivery, now catalog.Answer) Status {
	switch {
	case d.Failed:
		return StatusFailed
	case now.Differs(d):
		return StatusStale
	case now.Document == nil:
		return StatusUnmatched
	case sn.Doubts(d):
		return StatusStale
	}
	return StatusCurrent
}

// Standing is a known device in brief.
type Standing struct {
	Domain  string
	Status  Status
	Claimed bool // it has asked, and a claim holds it; a record is no claim
}

// DefaultOnly reports whether the device has asked, gets something, and gets all of it by default.
func (st Standing) DefaultOnly() bool {
	return !st.Claimed && st.Status != StatusUnmatched && st.Status != StatusNever && st.Status != StatusBlocked
}

// StandingOfSilent judges a device that has a record and has never asked.
func StandingOfSilent(record *store.Radio) Standing {
	st := Standing{Domain: record.Domain, Status: StatusNever}
	if record.Blocked {
		st.Status = StatusBlocked
	}
	return st
}

// Standing judges a device by its records. There must be one.
func (r Records) Standing(sn *catalog.Snapshot) Standing {
	st := Standing{Status: StatusUnmatched}
	record := sn.Radio(r.Device())
	st.Domain, st.Claimed = sn.Claims.Domain(r.Device())
	if record != nil {
		st.Domain = record.Domain
	} else if !st.Claimed {
		st.Domain = r.LastDomain(sn)
	}
	if record != nil && record.Blocked {
		st.Status = StatusBlocked
		return st
	}
	for _, d := range r {
		status := StatusOf(sn, r.overtaken(d), sn.Answer(d.Kind, d.Device, st.Domain))
		if slices.Index(Statuses, status) > slices.Index(Statuses, st.Status) {
			st.Status = status
		}
	}
	return st
}

// overtaken returns a delivery with what the device last got of that kind by any
// channel, so that a channel which it has stopped using does not keep it stale.
// A DM delivery is never overtaken: it is the only one that the device
// confirmed, and anyone can ask in a device's name.
func (r Records) overtaken(d store.Delivery) store.Delivery {
	if d.Channel == store.ChannelDM {
		return d
	}
	for _, other := range r {
		if other.Kind == d.Kind && isLater(other, d) {
			d.Served, d.At, d.Own = other.Served, other.At, other.Own
			if other.Own != 0 {
				d.Channel = other.Channel // only that channel's fingerprint is known
			}
		}
	}
	return d
}

// isLater reports whether a delivery surely came after another.
func isLater(d, other store.Delivery) bool {
	if d.At > other.At {
		return !d.InFuture()
	}
	return d.At < other.At && other.InFuture()
}

// LastDomain returns the domain that last answered the device, else the first.
func (r Records) LastDomain(sn *catalog.Snapshot) string {
	var last store.Delivery
	for _, d := range r {
		if d.Served != nil && (last.Served == nil || isLater(d, last)) {
			last = d
		}
	}
	if last.Served == nil {
		return sn.Domains[0]
	}
	return last.Served.Key.Domain
}
