package auth

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"sync"
	"sync/atomic"
	"time"

	"github.com/coreos/go-oidc/v3/oidc"
	"github.com/go-jose/go-jose/v4"
	"go.uber.org/zap"
)

const (
	fetchTimeout = 5 * time.Second
	// fetchInterval is the least time between two fetches, whatever tokens arrive.
	fetchInterval = time.Second
	maxBackOff    = 30 * time.Second
	maxKeyAge     = 5 * time.Minute
)

var algorithms = []jose.SignatureAlgorithm{
	jose.RS256, jose.RS384, jose.RS512, jose.PS256, jose.PS384, jose.PS512, jose.ES256, jose.ES384, jose.ES512, jose.EdDSA,
}

func algorithmNames() (names []string) {
	for _, algorithm := range algorithms {
		names = append(names, string(algorithm))
	}
	return names
}

// keySet holds the identity server's signing keys. go-oidc's own set would fetch
// them once for every forged token, and keeps a withdrawn key until one comes.
type keySet struct {
	issuer string
	client *http.Client
	log    *zap.Logger
	now    func() time.Time
	ctx    context.Context
	stop   context.CancelFunc
	known  atomic.Pointer[fetchedKeys]

	fetching sync.Mutex // guards the rest
	url      string
	next     time.Time     // of the earliest next fetch
	backOff  time.Duration // 0 unless the last fetch failed
}

type fetchedKeys struct {
	keys []jose.JSONWebKey
	at   time.Time // when the fetch began
}

// downKey marks a *bool in a context, set when the keys could not be fetched.
type downKey struct{}

func newKeySet(issuer string, client *http.Client, log *zap.Logger, now func() time.Time) *keySet {
	s := &keySet{issuer: issuer, client: client, log: log, now: now}
	s.ctx, s.stop = context.WithCancel(context.Background())
	s.known.Store(&fetchedKeys{})
	return s
}

// VerifySignature implements oidc.KeySet. A token that no known key signed waits
// for the next fetch, so that a new key works from its first token on.
func (s *keySet) VerifySignature(ctx context.Context, jwt string) ([]byte, error) {
	signed, err := jose.ParseSignedCompact(jwt, algorithms)
	if err != nil {
		return nil, err
	}
	arrived, known := s.now(), s.known.Load()
	if payload, err := known.verify(signed); err == nil {
		if arrived.Sub(known.at) > maxKeyAge && s.fetching.TryLock() {
			go func() {
				defer s.fetching.Unlock()
				s.refresh(arrived)
			}()
		}
		return payload, nil
	}
	s.fetching.Lock()
	fresh := s.refresh(arrived)
	s.fetching.Unlock()
	if down, ok := ctx.Value(downKey{}).(*bool); ok {
		*down = !fresh
	}
	return s.known.Load().verify(signed)
}

func (f *fetchedKeys) verify(signed *jose.JSONWebSignature) ([]byte, error) {
	id := signed.Signatures[0].Header.KeyID
	for _, key := range f.keys {
		if id == "" || id == key.KeyID {
			if payload, err := signed.Verify(key); err == nil {
				return payload, nil
			}
		}
	}
	return nil, fmt.Errorf("no key of the identity server signed the token, whose kid is %.80q", id)
}

// refresh reports whether the known keys are, or could be made, no older than since.
func (s *keySet) refresh(since time.Time) bool {
	if !s.known.Load().at.Before(since) {
		return true
	}
	wait := s.next.Sub(s.now())
	if wait > 0 && s.backOff > 0 {
		return false
	}
	select {
	case <-time.After(wait):
	case <-s.ctx.Done():
		return false
	}
	began := s.now()
	keys, err := s.fetch()
	if err != nil {
		s.url, s.backOff = "", min(max(2*s.backOff, fetchInterval), maxBackOff)
		s.next = s.now().Add(s.backOff)
		s.log.Warn("cannot fetch the identity server's keys", zap.String("issuer", s.issuer), zap.Error(withTrustAdvice(err)))
		return false
	}
	s.backOff, s.next = 0, began.Add(fetchInterval)
	s.known.Store(&fetchedKeys{keys, began})
	return true
}

func (s *keySet) fetch() ([]jose.JSONWebKey, error) {
	ctx, cancel := context.WithTimeout(s.ctx, fetchTimeout)
	defer cancel()
	if s.url == "" {
		provider, err := oidc.NewProvider(oidc.ClientContext(ctx, s.client), s.issuer)
		if err != nil {
			return nil, err
		}
		var metadata oidc.ProviderConfig
		if err := provider.Claims(&metadata); err != nil {
			return nil, err
		}
		s.url = metadata.JWKSURL
	}
	request, err := http.NewRequestWithContext(ctx, http.MethodGet, s.url, nil)
	if err != nil {
		return nil, err
	}
	response, err := s.client.Do(request)
	if err != nil {
		return nil, err
	}
	defer response.Body.Close()
	if response.StatusCode != http.StatusOK {
		return nil, fmt.Errorf("%s answered %s", s.url, response.Status)
	}
	return readKeys(io.LimitReader(response.Body, 1<<20))
}

// readKeys skips keys of a type that it does not know (RFC 7517 5).
func readKeys(r io.Reader) ([]jose.JSONWebKey, error) {
	var set struct {
		Keys []json.RawMessage `json:"keys"`
	}
	if err := json.NewDecoder(r).Decode(&set); err != nil {
		return nil, fmt.Errorf("the key set is not JSON: %w", err)
	}
	var keys []jose.JSONWebKey
	for _, raw := range set.Keys {
		var key jose.JSONWebKey
		if json.Unmarshal(raw, &key) == nil && key.IsPublic() && key.Use != "enc" {
			keys = append(keys, key)
		}
	}
	if len(keys) == 0 {
		return nil, errors.New("the key set holds no public signing key")
	}
	return keys, nil
}
