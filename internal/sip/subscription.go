package sip

import (
	"mcprov/internal/auth"
	"mcprov/internal/provision"
)

// terms are what the last SUBSCRIBE settled.
type terms struct {
	dialog
	subscriber provision.Subscriber
	uris       []string
	cseq       uint32 // of that SUBSCRIBE
	// users are those whose profiles concern the subscription.
	users []string
	// omitRemoved is set for MCOP, which takes a NOTIFY's list for the whole state, and
	// raises an exception on a document without new-etag.
	omitRemoved bool
}

// holder is whom a subscription counts against.
type holder struct {
	role auth.Role
	name string
}

func (t *terms) holder() holder {
	who := t.subscriber.Who
	if who.Role == auth.User {
		return holder{who.Role, who.Identity}
	}
	return holder{who.Role, who.Name}
}

// phase is where a subscription is on the way to its next NOTIFY. table.advance
// moves it on from resting, and table.settle back.
type phase uint8

const (
	resting phase = iota // its alarm is set, for its expiry or for the end of the gap
	queued               // it waits for its turn in the pace
	busy                 // it is being checked, or its NOTIFY is in flight: one at a time (RFC 5875 4.7)
	removed
)

// subscription is guarded by its table's mutex. Each field counts: a node has up to 250,000.
type subscription struct {
	packed
	number  uint64
	expires instant
	toldAt  instant // when the subscriber last confirmed a NOTIFY, or 0

	notBefore instant // the end of the gap
	due       instant // of its alarm
	place     int32   // among the alarms, from 1; 0 if it has none
	localCSeq uint32
	phase     phase
	failures  uint8 // NOTIFYs that have failed in a row

	// dirty is set if its tags may have changed since they were last compared.
	dirty bool
	// owed is set if a SUBSCRIBE awaits its NOTIFY, which is not paced (RFC 6665 4.2.1.2).
	owed bool
	// unconfirmed is set from a SUBSCRIBE or the sending of a NOTIFY until one is
	// confirmed. Meanwhile the subscriber may know more or less than it last confirmed.
	unconfirmed bool
}

// turn is a copy of what one check of a subscription needs, to be used without the lock.
type turn struct {
	*terms
	expires instant
	// told is what the subscriber last confirmed. It is nil after a SUBSCRIBE, which is answered with the present alone (RFC 5875 4.7).
	told []provision.Tagged
	// mustTell is set if a NOTIFY is due even if nothing has changed.
	mustTell bool
}

// outcome is how a turn ended.
type outcome uint8

const (
	outcomeFailed    outcome = iota // the NOTIFY may work if it is tried again
	outcomeUnchanged                // there was nothing to tell
	outcomeConfirmed
	outcomeEnded // the subscriber is gone, or was told that the subscription has ended
)
