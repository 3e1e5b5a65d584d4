// Package provision is the service behind every front. It decides who may see and
// change what, and plans and commits each change. Package catalog says what a radio
// gets, and package ledger what it got.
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
	"time"

	"mcprov/internal/auth"
	"mcprov/internal/catalog"
	"mcprov/internal/dmnames"
	"mcprov/internal/ledger"

	"go.uber.org/zap"

	"mcprov/internal/store"
)

// Config is what a Service needs beside its store.
type Config struct {
	// Domains are the organisations served. The first is for devices that nothing places.
	Domains      []string
	Anonymous    Anonymous
	DMNames      dmnames.Names // rename nodes for DM and TNDS
	MaxAnonymous int           // 0 is ledger.DefaultMaxAnonymous
	// SnapshotFile is as in catalog.Config.
	SnapshotFile string
	// DigestRealm, if set, is one more realm for which a new token gets Digest hashes.
	DigestRealm string
	Log         *zap.Logger
}

// Service is safe for concurrent use.
type Service struct {
	store   store.Store
	cfg     Config
	catalog *catalog.Catalog
	ledger  *ledger.Ledger

	// writing is held through a plan and its commit.
	writing   sync.Mutex
	backups   backups
	scheduler scheduler
	uses      tokenUses
	unsaved   unsavedSignIns

	explained explanations
	surveyed  surveys
	trail     trailIndex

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
	cfg.Log = cmp.Or(cfg.Log, zap.NewNop())
	s := &Service{store: st, cfg: cfg}
	s.catalog, err = catalog.Open(ctx, st, catalog.Config{Domains: domains, Names: cfg.DMNames, SnapshotFile: cfg.SnapshotFile, Log: cfg.Log})
	if err != nil {
		return nil, err
	}
	if err := s.catalog.Current().NameCollision(nil); err != nil {
		return nil, err
	}
	s.background, s.stop = context.WithCancel(context.WithoutCancel(ctx))
	s.workers.Go(func() { s.catalog.Run(s.background) })
	err = s.AtStartUp(ctx, func(ctx context.Context) error {
		_, err := s.write(ctx, system, WriteOptions{}, prepareStore)
		return err
	})
	if err != nil {
		s.stop()
		s.workers.Wait()
		return nil, err
	}
	for _, domain := range s.catalog.Current().StoredDomains() {
		if !slices.Contains(domains, domain) {
			cfg.Log.Warn("the store holds documents of a domain that is not given; its claimed devices are still served, but nothing can be saved for it", zap.String("domain", domain))
		}
	}
	s.workers.Go(s.keepTokenUses)
	s.ledger = ledger.Open(ctx, st, s.catalog, cfg.MaxAnonymous, cfg.Log)
	s.workers.Go(func() { s.runScheduler(s.background) })
	return s, nil
}

// Close writes the deliveries that are still queued.
func (s *Service) Close(ctx context.Context) error {
	s.stop()
	s.workers.Wait()
	return s.ledger.Close(ctx)
}

// Watch returns a watcher of the snapshots that this node serves. The caller must Stop it.
func (s *Service) Watch() *catalog.Watcher { return s.catalog.Watch() }

// freshSnapshot returns the snapshot that a caller reads. Staff wait for the node
// to catch up, so that they see their own writes through any node; radios never wait.
func (s *Service) freshSnapshot(ctx context.Context, who auth.Principal) *catalog.Snapshot {
	if isStaff(who) {
		return s.catalog.Fresh(ctx)
	}
	return s.catalog.Current()
}

// Domains returns the domains served, in the order given.
func (s *Service) Domains() []string { return slices.Clone(s.cfg.Domains) }

// DeriveKey returns a secret for one purpose. It is the same on every node,
// and after a restore.
func (s *Service) DeriveKey(purpose string) []byte {
	mac := hmac.New(sha256.New, s.catalog.Current().ServerKey)
	mac.Write([]byte(purpose))
	return mac.Sum(nil)
}

// prepareStore gives a new store its key, stores the node names, and renders an older release's documents again.
func prepareStore(d *draft) error {
	if d.base.ServerKey == nil {
		d.change.ServerKey = make([]byte, 32)
		rand.Read(d.change.ServerKey)
	}
	if err := d.storeNames(); err != nil {
		return err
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
