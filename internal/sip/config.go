package sip

import (
	"cmp"
	"net/netip"
	"net/url"
	"slices"
	"time"

	"go.uber.org/zap"
)

// The limits of one request and one subscription.
const (
	maxMessage     = 32 << 10 // bytes of a message, with its body
	maxEntries     = 64
	maxListBytes   = 8 << 10 // of all the URIs in a list
	maxDialogBytes = 4 << 10 // of the headers that a subscription keeps

	defaultExpires = time.Hour // RFC 5875 4.5
	// maxExpires is long because MCOP asks for 600,000 s, and stops listening after a refresh.
	maxExpires = 7 * 24 * time.Hour
)

// Limits bound the work of a Notifier. A zero field has the default.
type Limits struct {
	Subscriptions int // in all
	PerUser       int // subscriptions of one user, or of one member of staff
	PerServer     int // subscriptions of one MC server
	Connections   int // by TCP, in both directions
	// Pace is the most NOTIFYs a second that changes cause, since each brings GETs.
	Pace int
	// Gap is the least time from a dialog's NOTIFY to the next that a change causes (RFC 5875 4.10).
	Gap time.Duration
}

func (l Limits) withDefaults() Limits {
	return Limits{
		Subscriptions: cmp.Or(l.Subscriptions, 250_000),
		PerUser:       cmp.Or(l.PerUser, 64),
		PerServer:     cmp.Or(l.PerServer, 50_000),
		Connections:   cmp.Or(l.Connections, 4096),
		Pace:          cmp.Or(l.Pace, 1000),
		Gap:           cmp.Or(l.Gap, 5*time.Second),
	}
}

// Config is what a Notifier needs beside the service.
type Config struct {
	// Listen is the address for both UDP and TCP.
	Listen string
	// Peers are the only addresses that SIP is taken from or sent to. Without any, loopback.
	Peers []netip.Prefix
	// XCAPRoot is where subscribers fetch documents. Its path ends in a slash.
	XCAPRoot *url.URL
	Limits   Limits
	Log      *zap.Logger
}

// Archive keeps subscriptions through a restart, each under its number.
type Archive interface {
	// Load calls each for every record. A record is valid only during its call.
	Load(each func(number uint64, record []byte)) error
	// Save stores records, all or none. A nil record is removed.
	Save(records map[uint64][]byte) error
}

// peers says whom SIP is exchanged with.
type peers []netip.Prefix

func (p peers) contain(address netip.Addr) bool {
	if len(p) == 0 {
		return address.IsLoopback()
	}
	return slices.ContainsFunc(p, func(network netip.Prefix) bool { return network.Contains(address.WithZone("")) })
}
