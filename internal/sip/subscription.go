package sip

import (
	"time"

	"mcprov/internal/auth"
	"mcprov/internal/provision"
)

// terms are what the last SUBSCRIBE settled. They never change once a subscription has them.
type terms struct {
	dialog
	subscriber provision.Subscriber
	uris       []string
	cseq       uint32 // of that SUBSCRIBE
	// users are those whose profiles concern the subscription.
	users []string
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
	resting phase = iota // its timer runs, to its expiry or to the end of the gap
	queued               // it waits for its turn in the pace
	busy                 // it is being checked, or its NOTIFY is in flight: one at a time (RFC 5875 4.7)
	removed
)

// subscription is guarded by its table's mutex.
type subscription struct {
	*terms
	number  uint64
	expires time.Time
	// told is the state that the subscriber last confirmed, at toldAt.
	told   []provision.Tagged
	toldAt time.Time

	timer     *time.Timer
	notBefore time.Time // the end of the gap
	localCSeq uint32
	phase     phase
	failures  uint8 // NOTIFYs that have failed in a row

	// dirty is set if its tags may have changed since they were last compared.
	dirty bool
	// owed is set if a SUBSCRIBE awaits its NOTIFY, which is not paced (RFC 6665 4.2.1.2).
	owed bool
	// unconfirmed is set from a SUBSCRIBE or the sending of a NOTIFY until one is
	// confirmed. Meanwhile the subscriber may know more or less than told.
	unconfirmed bool
}

// turn is a copy of what one check of a subscription needs, to be used without the lock.
type turn struct {
	*terms
	expires time.Time
	// told is nil after a SUBSCRIBE, which is answered with the present alone (RFC 5875 4.7).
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
