// Package provision is the service behind every protocol: it answers each
// look-up from an immutable snapshot, plans and commits each change, and decides
// who may do either.
package provision

import (
	"cmp"
	"context"
	"crypto/hmac"
	"crypto/rand"
	"crypto/sha256"
	"errors"
	"fmt"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"go.uber.org/zap"

	"mcprov/internal/store"
)

// DefaultMaxAnonymous is how many records of anonymous requests are kept unless configured.
const DefaultMaxAnonymous = 5_000_000

// Config is what a Service needs beside its store.
type Config struct {
	// Domains are the organisations served. The first is for devices that nothing places.
	Domains      []string
	Anonymous    Anonymous
	MaxAnonymous int // 0 is DefaultMaxAnonymous
	Log          *zap.Logger
}

// Service is safe for concurrent use.
type Service struct {
	store store.Store
	cfg   Config

	current atomic.Pointer[snapshot]
	// writing is held through a plan and its commit. advancing is taken after it,
	// and held to replace the snapshot. Neither is needed to read one.
	writing, advancing sync.Mutex
	// unloaded is set, under advancing, while the snapshot is of a history that the store no longer has.
	unloaded bool

	deliveries recorder
	census     census
	counters   counters
	link       link
	explained  explanations
	surveyed   surveys

	// background ends at Close, which waits for the workers.
	background context.Context
	stop       context.CancelFunc
	workers    sync.WaitGroup
}

// Open loads a store and starts to serve from it. The caller closes the store
// after the Service.
func Open(ctx context.Context, st store.Store, cfg Config) (*Service, error) {
	domains, err := CheckDomains(cfg.Domains)
	if err != nil {
		return nil, err
	}
	cfg.Domains = domains
	cfg.MaxAnonymous = cmp.Or(cfg.MaxAnonymous, DefaultMaxAnonymous)
	cfg.Log = cmp.Or(cfg.Log, zap.NewNop())
	s := &Service{store: st, cfg: cfg}
	if err := s.load(ctx); err != nil {
		return nil, err
	}
	if _, err := s.write(ctx, system, WriteOptions{}, prepareStore); err != nil {
		return nil, err
	}
	for _, domain := range s.current.Load().storedDomains() {
		if !slices.Contains(domains, domain) {
			cfg.Log.Warn("the store holds documents of a domain that is not given; its claimed devices are still served, but nothing can be saved for it", zap.String("domain", domain))
		}
	}
	s.background, s.stop = context.WithCancel(context.WithoutCancel(ctx))
	s.workers.Go(s.recordDeliveries)
	if follower, ok := st.(store.Follower); ok {
		s.workers.Go(func() { s.follow(follower) })
	}
	return s, nil
}

// Close writes the deliveries that are still queued.
func (s *Service) Close(ctx context.Context) error {
	s.stop()
	s.workers.Wait()
	return s.flushDeliveries(ctx)
}

// Domains returns the domains served, in the order given.
func (s *Service) Domains() []string { return slices.Clone(s.cfg.Domains) }

// DeriveKey returns a secret for one purpose. It is the same on every node,
// and after a restore.
func (s *Service) DeriveKey(purpose string) []byte {
	mac := hmac.New(sha256.New, s.current.Load().serverKey)
	mac.Write([]byte(purpose))
	return mac.Sum(nil)
}

// load replaces the snapshot with the store's whole state.
func (s *Service) load(ctx context.Context) error {
	s.unloaded = true
	state, err := s.store.Load(ctx)
	if err != nil {
		return err
	}
	next, err := s.advance(ctx, newSnapshot(s.cfg.Domains), state)
	if err != nil {
		return err
	}
	s.current.Store(next)
	s.unloaded = false
	// After a restore the same revision and version numbers stand for other content.
	s.explained.forget()
	s.surveyed.forget()
	s.link.inStep()
	return nil
}

// prepareStore gives a new store its key, and renders an older release's documents again.
func prepareStore(d *draft) error {
	if d.base.serverKey == nil {
		d.change.ServerKey = make([]byte, 32)
		rand.Read(d.change.ServerKey)
	}
	return d.renderAgain()
}

// CheckDomains returns the names in lower case, without repeats.
func CheckDomains(names []string) ([]string, error) {
	var domains []string
	for _, name := range names {
		name = strings.ToLower(strings.TrimSuffix(strings.TrimSpace(name), "."))
		for label := range strings.SplitSeq(name, ".") {
			if label == "" || len(label) > 63 || strings.Trim(label, "abcdefghijklmnopqrstuvwxyz0123456789-") != "" {
				return nil, fmt.Errorf("%q is not a domain name; give one such as example.org", name)
			}
		}
		if !slices.Contains(domains, name) {
			domains = append(domains, name)
		}
	}
	if len(domains) == 0 {
		return nil, errors.New("no domain is given; name your organisation's, such as example.org")
	}
	return domains, nil
}

// now is as precise as a store keeps time.
func now() time.Time { return time.Now().UTC().Truncate(time.Millisecond) }
