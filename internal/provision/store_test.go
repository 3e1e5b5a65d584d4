package provision_test

import (
	"bytes"
	"context"
	"strings"
	"sync/atomic"
	"testing"

	"mcprov/internal/ledger"
	"mcprov/internal/mcs"
	"mcprov/internal/provision"
	"mcprov/internal/provision/provisiontest"
	"mcprov/internal/store"
	"mcprov/internal/store/bolt"
	"mcprov/internal/ueid"
)

// failingStore refuses writes while it is full.
type failingStore struct {
	store.Store
	full atomic.Bool
}

func (f *failingStore) Commit(ctx context.Context, c *store.Change) error {
	if f.full.Load() {
		return store.ErrUnavailable
	}
	return f.Store.Commit(ctx, c)
}

func (f *failingStore) Probe(ctx context.Context, version uint64) error {
	if f.full.Load() {
		return store.ErrUnavailable
	}
	return f.Store.Probe(ctx, version)
}

func (f *failingStore) RecordDeliveries(ctx context.Context, batch []store.Delivery) error {
	if f.full.Load() {
		return store.ErrUnavailable
	}
	return f.Store.RecordDeliveries(ctx, batch)
}

func openBolt(t *testing.T) store.Store {
	st, err := bolt.Open(t.TempDir())
	must(t, err)
	t.Cleanup(func() { must(t, st.Close()) })
	return st
}

func TestAFailingStoreLosesOnlyDeliveries(t *testing.T) {
	st := &failingStore{Store: openBolt(t)}
	s, radio := provisiontest.On(t, st, provision.Config{}), ueid.IMEI(1, 1)
	save(t, s, "a", master(org, 1, asDefault))
	st.full.Store(true)
	_, err := put(t, s, "b", master(org, 2, span(1, 0, 9)))
	wantCode(t, err, provision.CodeUnavailable)
	boots(s, admin, radio)
	if len(listed(t, s, provision.DeviceFilter{})) != 0 || gets(s, radio) != org+"/a.xml" || s.Health().DeliveriesDropped != 1 || s.Health().StoreError == "" {
		t.Errorf("while full: %+v", s.Health())
	}
	st.full.Store(false)
	save(t, s, "b", master(org, 2, span(1, 0, 9)))
	boots(s, admin, radio)
	if len(listed(t, s, provision.DeviceFilter{})) != 1 || s.Health().StoreError != "" {
		t.Errorf("afterwards: %+v", s.Health())
	}
}

// An older release stored a document that today's rules refuse, and rendered it otherwise.
func TestAnOlderRenderingIsRebuiltAndStillLoads(t *testing.T) {
	st, radio := openBolt(t), ueid.IMEI(1, 1)
	text, oldTree := master(org, 0, asDefault), []byte(`{"type":"t","leaves":[{"path":"Old","format":"chr","value":"x"}]}`)
	old := store.Revision{
		Key: store.Key{Kind: mcs.MCPTTUE, Domain: org, Name: "a.xml"}, Number: 1, Owner: "sip:admin@example.org", Text: text, TextHash: store.HashOf(text),
		Rendering: store.Rendering{Copy: []byte("<old/>"), Tree: store.HashOf(oldTree), Default: true},
	}
	must(t, st.Commit(t.Context(), &store.Change{Version: 1, Documents: []store.Revision{old}, Trees: map[store.Hash][]byte{old.Tree: oldTree}}))
	must(t, st.RecordDeliveries(t.Context(), []store.Delivery{{
		DeliveryKey: store.DeliveryKey{Device: radio, Kind: mcs.MCPTTUE, Channel: store.ChannelXCAP},
		Served:      &store.Served{Key: old.Key, Revision: 1, Tree: old.Tree}, At: 1, Level: ueid.LevelDefault,
	}}))

	s := provisiontest.On(t, st, provision.Config{})
	_, err := put(t, s, "b", text)
	wantCode(t, err, provision.CodeInvalidDocument)
	answer, err := provisiontest.Get(s, provision.Ask{Who: admin, Device: radio, Kind: mcs.MCPTTUE})
	if err != nil || answer.Document.Number != 1 || answer.Tree().Find("Common/PrivateCall/MaxCallN10") == nil {
		t.Fatalf("%+v, %v", answer, err)
	}
	info, err := s.Device(t.Context(), admin, radio)
	if err != nil || info.Status != ledger.StatusStale || info.Deliveries[0].Leaves[0].Path != "Old" {
		t.Errorf("%+v, %v", info, err)
	}
}

func TestCheckFindsRecordsThatDisagreeWithTheText(t *testing.T) {
	a, b := store.Key{Kind: mcs.MCPTTUE, Domain: org, Name: "a.xml"}, store.Key{Kind: mcs.MCPTTUE, Domain: org, Name: "b.xml"}
	own := []store.Claim{{Range: ueid.Serials(1, 0, 9), Source: store.FromTemplate}}
	for want, damage := range map[string]func(r store.Revision) store.Change{
		"does not have the claims": func(store.Revision) store.Change {
			return store.Change{Claims: []store.ClaimChange{{Template: a, Remove: own}}}
		},
		"conflicts with": func(store.Revision) store.Change {
			return store.Change{Claims: []store.ClaimChange{{Template: b, Put: []store.Claim{{Range: own[0].Range, Source: store.Registered}}}}}
		},
		"is not rendered as": func(r store.Revision) store.Change {
			r.Copy = append(r.Copy, ' ')
			return store.Change{Documents: []store.Revision{r}}
		},
		"second default": func(r store.Revision) store.Change {
			r.Default = true
			return store.Change{Documents: []store.Revision{r}}
		},
	} {
		st := openBolt(t)
		s := provisiontest.On(t, st, provision.Config{})
		save(t, s, "a", master(org, 1, span(1, 0, 9)))
		save(t, s, "b", master(org, 1, asDefault))
		r, err := st.Revision(t.Context(), a, 1)
		must(t, err)
		change := damage(r)
		change.Version = s.Health().Version + 1
		must(t, st.Commit(t.Context(), &change))
		verdict, err := provision.CheckStore(t.Context(), st)
		if err != nil || !strings.Contains(strings.Join(verdict.Problems, "\n"), want) {
			t.Errorf("want %q, got %+v, %v", want, verdict, err)
		}
	}
}

// A restored store can have other content under the same revision and version numbers.
func TestNothingRememberedOutlivesARestore(t *testing.T) {
	s, other := provisiontest.New(t, provision.Config{}), provisiontest.New(t, provision.Config{})
	save(t, s, "a", master(org, 1, span(1, 0, 9)))
	save(t, other, "a", master(org, 1, span(1, 0, 19)+"\n\n"))
	look := func() (line, claimed int) {
		leaves, err := s.Explain(t.Context(), admin, provision.Ref{Name: "a"}, 1)
		must(t, err)
		coverage, err := s.Coverage(t.Context(), admin, "", mcs.MCPTTUE, ueid.WholeTAC(1))
		must(t, err)
		return leaves["Common/PrivateCall/MaxCallN10"].Line, coverage.Shares[0].Won
	}
	if line, claimed := look(); line != 3 || claimed != 10 {
		t.Fatalf("before: line %d, %d claimed", line, claimed)
	}
	var backup bytes.Buffer
	must(t, other.Backup(t.Context(), admin, &backup, provision.BackupOptions{}))
	_, err := s.Restore(t.Context(), admin, bytes.NewReader(backup.Bytes()), true, forReal)
	must(t, err)
	if line, claimed := look(); line != 5 || claimed != 20 {
		t.Errorf("after: line %d, %d claimed", line, claimed)
	}
}
