package provision_test

import (
	"context"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"mcprov/internal/provision"
	"mcprov/internal/provision/provisiontest"
	"mcprov/internal/store"
	"mcprov/internal/store/bolt"
)

// silent is a shared database that, while it is frozen, fails only after a time-out.
type silent struct {
	store.Store
	frozen   atomic.Bool
	timeOuts atomic.Int64
}

func (*silent) Changed() <-chan struct{} { return nil }

func (s *silent) Identity(ctx context.Context) (store.Identity, error) {
	state, err := s.Load(ctx)
	if err != nil {
		return store.Identity{}, err
	}
	return store.Identity{Installation: store.InstallationOf(state.ServerKey)}, nil
}

func (*silent) Expect(store.Installation) {}

func (s *silent) Changes(context.Context, uint64) ([]*store.Change, error) {
	if !s.frozen.Load() {
		return nil, nil
	}
	time.Sleep(200 * time.Millisecond)
	s.timeOuts.Add(1)
	return nil, store.ErrUnavailable
}

func TestWaitingWritesShareOneTimeOut(t *testing.T) {
	st, err := bolt.Open(t.TempDir())
	must(t, err)
	t.Cleanup(func() { must(t, st.Close()) })
	database := &silent{Store: st}
	s := provisiontest.On(t, database, provision.Config{})
	save(t, s, "a", master(org, 1, ""))

	database.frozen.Store(true)
	var errs [20]error
	var writers sync.WaitGroup
	for i := range errs {
		writers.Go(func() { _, errs[i] = s.AddRanges(t.Context(), admin, typed("a", "00000001"), forReal) })
	}
	writers.Wait()
	for _, err := range errs {
		wantCode(t, err, provision.CodeUnavailable)
	}
	if n := database.timeOuts.Load(); n > int64(len(errs))/2 {
		t.Errorf("%d writes waited through %d time-outs", len(errs), n)
	}

	database.frozen.Store(false)
	eventually(t, "a write works again", func() bool {
		_, err := s.AddRanges(t.Context(), admin, typed("a", "00000001"), forReal)
		return err == nil
	})
}
