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
	watcher := service.Watch()
	n.table.restore(saved)
	n.running.Go(func() { n.watch(watcher) })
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

// watch marks the subscriptions that each update may concern.
func (n *Notifier) watch(watcher *catalog.Watcher) {
	defer watcher.Stop()
	for {
		update, err := watcher.Next(n.ctx)
		if err != nil {
			return
		}
		users, everyone := provision.Concerned(update)
		if everyone {
			n.table.markAll()
		} else {
			n.table.markUsers(users)
		}
	}
}

// survive is deferred by whatever handles one message, so that a panic costs no more than that.
func (n *Notifier) survive() {
	if cause := recover(); cause != nil {
		n.log.Error("a SIP message panicked", zap.Any("panic", cause), zap.Stack("stack"))
	}
}
