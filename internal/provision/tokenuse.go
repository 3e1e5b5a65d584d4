package provision

import (
	"cmp"
	"context"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"go.uber.org/zap"

	"mcprov/internal/store"
)

const (
	// useSaveInterval is how soon other nodes learn of a token's first use.
	useSaveInterval = 2 * time.Second
	// usePrecision is how far a token's stored use may lag, which spares a write for each request.
	usePrecision = 5 * time.Minute
	// lastSaveTimeout bounds the wait for the store when a server stops.
	lastSaveTimeout = 3 * time.Second
)

// tokenUses has the last use of each token at this node: a *tokenUse by the token's hash.
type tokenUses struct {
	byHash sync.Map
	// due is set if some use is usePrecision later than the saved one.
	due atomic.Bool
}

// tokenUse holds seconds of Unix time.
type tokenUse struct{ last, saved atomic.Int64 }

func (u *tokenUse) unsaved() time.Duration {
	return time.Duration(u.last.Load()-u.saved.Load()) * time.Second
}

// NoteTokenUse implements auth.Tokens. It writes to memory alone, and for one token at most once a second.
func (s *Service) NoteTokenUse(hash [32]byte, at time.Time) {
	entry, found := s.uses.byHash.Load(hash)
	if !found {
		entry, _ = s.uses.byHash.LoadOrStore(hash, &tokenUse{})
	}
	use := entry.(*tokenUse)
	if use.last.Load() >= at.Unix() {
		return
	}
	use.last.Store(at.Unix())
	if use.unsaved() >= usePrecision {
		s.uses.due.Store(true)
	}
}

// keepTokenUses saves uses in the background until the service closes, and then the rest.
func (s *Service) keepTokenUses() {
	ticker := time.NewTicker(useSaveInterval)
	defer ticker.Stop()
	for {
		select {
		case <-ticker.C:
			if s.uses.due.Swap(false) && !s.saveTokenUses(s.background, usePrecision) {
				s.uses.due.Store(true)
			}
		case <-s.background.Done():
			ctx, cancel := context.WithTimeout(context.Background(), lastSaveTimeout)
			s.saveTokenUses(ctx, time.Second)
			cancel()
			return
		}
	}
}

// saveTokenUses stores the uses that are at least lag later than the saved ones, and reports whether it could.
func (s *Service) saveTokenUses(ctx context.Context, lag time.Duration) bool {
	if s.catalog.Link().Failure != nil {
		return false
	}
	sn := s.catalog.Current()
	var list []store.TokenUse
	for key, entry := range s.uses.byHash.Range {
		use := entry.(*tokenUse)
		token, found := sn.TokenByHash(key.([32]byte))
		if !found {
			s.uses.byHash.Delete(key)
		} else if use.unsaved() >= lag {
			list = append(list, store.TokenUse{Name: token.Name, Hash: token.Hash, At: time.Unix(use.last.Load(), 0).UTC()})
		}
	}
	if len(list) == 0 {
		return true
	}
	slices.SortFunc(list, func(a, b store.TokenUse) int { return cmp.Compare(a.Name, b.Name) })
	if err := s.store.RecordTokenUses(ctx, list); err != nil {
		s.cfg.Log.Debug("the last uses of tokens could not be saved", zap.Error(err))
		return false
	}
	for _, saved := range list {
		if entry, found := s.uses.byHash.Load(saved.Hash); found {
			entry.(*tokenUse).saved.Store(saved.At.Unix())
		}
	}
	return true
}

// lastUses returns a function that says when a token was last used at any node. While
// the store is down it knows of this node's uses, and of those before it was loaded.
func (s *Service) lastUses(ctx context.Context) func(store.Token) time.Time {
	stored := map[[32]byte]time.Time{}
	if s.catalog.Link().Failure == nil {
		uses, _ := s.store.TokenUses(ctx) // the list is worth showing without them
		for _, use := range uses {
			stored[use.Hash] = use.At
		}
	}
	return func(t store.Token) time.Time {
		known := []time.Time{t.LastUsed, stored[t.Hash]}
		if entry, found := s.uses.byHash.Load(t.Hash); found {
			known = append(known, time.Unix(entry.(*tokenUse).last.Load(), 0).UTC())
		}
		return slices.MaxFunc(known, time.Time.Compare)
	}
}
