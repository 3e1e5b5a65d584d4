// Package sip tells subscribers when their documents change: SUBSCRIBE and NOTIFY
// (RFC 6665) for the event xcap-diff (RFC 5875), as TS 24.484 6.3.13 asks. Package
// provision says what a subscriber may read, and with which tags.
//
// sipgo parses and writes the messages, and runs each NOTIFY's transaction. The
// sockets are ours, since its transport layer recovers from no panic, logs what it
// cannot parse with any token in it, and dials whatever address a message names.
package sip

import (
	"cmp"
	"context"
	"fmt"
	"net/netip"
	"sync"
	"time"

	"go.uber.org/zap"

	"mcprov/internal/auth"
	"mcprov/internal/catalog"
	"mcprov/internal/provision"
)

// Notifier is the SIP front. It is safe for concurrent use.
type Notifier struct {
	service *provision.Service
	auth    *auth.Authenticator
	archive Archive
	cfg     Config
	log     *zap.Logger
	tagKey  []byte

	network      *network
	transactions transactions
	table        *table
	counts       counts

	// handling has a slot for each request that is being answered.
	handling chan struct{}
	// paced has a slot for each NOTIFY of a change that awaits its answer.
	paced chan struct{}

	ctx     context.Context
	stop    context.CancelFunc
	running sync.WaitGroup
}

// Start loads the saved subscriptions and begins to serve. The caller closes the
// archive after the Notifier.
func Start(service *provision.Service, authenticator *auth.Authenticator, archive Archive, cfg Config) (*Notifier, error) {
	cfg.Limits = cfg.Limits.withDefaults()
	n := &Notifier{
		service: service, auth: authenticator, archive: archive, cfg: cfg,
		log: cmp.Or(cfg.Log, zap.NewNop()), tagKey: service.DeriveKey("sip tag"),
		handling: make(chan struct{}, maxHandling), paced: make(chan struct{}, maxPaced),
	}
	saved, err := n.load()
	if err != nil {
		return nil, err
	}
	n.network, err = listen(cfg, n.log, &n.counts, n.receive)
	if err != nil {
		return nil, fmt.Errorf("cannot listen for SIP on %s: %w", cfg.Listen, err)
	}
	n.ctx, n.stop = context.WithCancel(context.Background())
	n.table = newTable(cfg.Limits, func(sub *subscription) { n.running.Go(func() { n.tellNow(sub) }) })
	// Watching begins first, so that no change falls between it and the check of what was saved.
	watcher, checked := service.Watch(), time.Now()
	n.table.restore(saved)
	n.running.Go(func() { n.watch(watcher, checked) })
	n.running.Go(n.dispatch)
	n.running.Go(n.saveInBatches)
	n.network.serve()
	return n, nil
}

// Addr is where it listens.
func (n *Notifier) Addr() netip.AddrPort { return n.network.local }

// Close stops serving, and saves the subscriptions. It ends none of them: MCOP
// would not subscribe again.
func (n *Notifier) Close() error {
	n.table.close()
	n.stop()
	n.network.close()
	n.running.Wait()
	return n.save()
}

// watch marks the subscriptions that each update, or the end of a token, may concern.
func (n *Notifier) watch(watcher *catalog.Watcher, checked time.Time) {
	defer watcher.Stop()
	for {
		update, err := n.nextUpdate(watcher, checked)
		if n.ctx.Err() != nil {
			return
		}
		users, everyone := provision.Concerned(update)
		if everyone || err != nil {
			checked = time.Now()
			n.table.markAll()
		} else {
			n.table.markUsers(users)
		}
	}
}

// nextUpdate waits for an update. It gives up with an error when a token expires that was in force when all were checked.
func (n *Notifier) nextUpdate(watcher *catalog.Watcher, checked time.Time) (catalog.Update, error) {
	expiry, expires := n.service.NextTokenExpiry(checked)
	if !expires {
		return watcher.Next(n.ctx)
	}
	ctx, cancel := context.WithDeadline(n.ctx, expiry)
	defer cancel()
	return watcher.Next(ctx)
}

// survive is deferred by whatever handles one message, so that a panic costs no more than that.
func (n *Notifier) survive() {
	if cause := recover(); cause != nil {
		n.log.Error("a SIP message panicked", zap.Any("panic", cause), zap.Stack("stack"))
	}
}
