package provision

import (
	"context"
	"sync"

	"mcprov/internal/auth"
	"mcprov/internal/mcs"
	"mcprov/internal/schema"
	"mcprov/internal/store"
)

// Explain returns, by path, where each leaf of a revision's MO came from and
// what it means. The map holds no value, and must not be modified.
func (s *Service) Explain(ctx context.Context, who auth.Principal, ref Ref, revision int) (map[string]schema.LeafInfo, error) {
	sn := s.freshSnapshot(ctx, who)
	key, err := s.findEver(ctx, sn, who, ref)
	if err != nil {
		return nil, err
	}
	return s.explained.get(revisionOf{sn.Epoch, key, revision}, func() (map[string]schema.LeafInfo, error) {
		r, err := s.revision(ctx, key, revision)
		if err != nil {
			return nil, err
		}
		return mcs.Read(r.Text, mcs.Options{Kind: key.Kind}).Leaves, nil
	})
}

type revisionOf struct {
	epoch  uint64
	key    store.Key
	number int
}

type explanations = memo[revisionOf, map[string]schema.LeafInfo]

const maxRemembered = 128

// memo remembers results that never change, and starts afresh when it is full.
type memo[K comparable, V any] struct {
	mu      sync.Mutex
	results map[K]V
}

func (m *memo[K, V]) get(key K, work func() (V, error)) (V, error) {
	m.mu.Lock()
	result, known := m.results[key]
	m.mu.Unlock()
	if known {
		return result, nil
	}
	result, err := work()
	if err != nil {
		return result, err
	}
	m.mu.Lock()
	defer m.mu.Unlock()
	if m.results == nil || len(m.results) == maxRemembered {
		m.results = map[K]V{}
	}
	m.results[key] = result
	return result, nil
}
