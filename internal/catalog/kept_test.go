package catalog

import (
	"fmt"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"testing"
	"time"

	"go.uber.org/zap"

	"mcprov/internal/mcs"
	"mcprov/internal/store"
	"mcprov/internal/store/storetest"
	"mcprov/internal/ueid"
)

var fleetKey = store.Key{Kind: mcs.UEInit, Domain: "example.org", Name: "fleet.xml"}

// keeping is a keeper, and the snapshots that it was given.
type keeping struct {
	*keeper
	t       testing.TB
	current *Snapshot
}

func radios(first, count int) (claims []store.Claim) {
	for i := first; i < first+count; i++ {
		claims = append(claims, store.Claim{Range: ueid.Serials(uint32(1+i/500_000), uint32(i%500_000*2), uint32(i%500_000*2)), Source: store.Registered})
	}
	return claims
}

// keepFleet keeps a template with so many claims, and returns the state that it began with.
func keepFleet(t testing.TB, claims int) (*keeping, store.Change) {
	l := &link{checked: time.Now().Add(-time.Hour)}
	k := &keeping{keeper: newKeeper(filepath.Join(t.TempDir(), "snapshot"), l, zap.NewNop()), t: t, current: emptySnapshot(nil, 1)}
	t.Cleanup(k.closeFile)
	state := store.Change{
		Version: 1, ServerKey: []byte("key"), RenderVersion: 1, LostAt: 5,
		Documents:  []store.Revision{{Key: fleetKey, Number: 1, Rendering: store.Rendering{Copy: []byte("<copy/>")}}},
		Claims:     []store.ClaimChange{{Template: fleetKey, Put: radios(0, claims)}},
		Radios:     []store.Radio{{Device: ueid.IMEI(1, 1), Domain: fleetKey.Domain, Name: "Engine 7", Blocked: true}},
		Tried:      []store.Revision{{Key: fleetKey, Number: 2, Rendering: store.Rendering{Copy: []byte("<tried/>")}}},
		Rollouts:   []store.Rollout{{Number: 1, Trials: []store.Trial{{Template: fleetKey, Old: 1, New: 2}}, Taken: []store.TakenStep{{Share: 500}}}},
		Tokens:     []store.Token{{Name: "admin"}},
		SignIns:    []store.SignIn{{ID: store.Hash{1}, Ended: true}},
		DMAccounts: []store.DMAccount{{Device: ueid.IMEI(1, 1), Generation: 2}},
	}
	k.commit(state)
	return k, state
}

// commit returns the size of the file afterwards.
func (k *keeping) commit(change store.Change) int64 {
	change.Version = k.current.Version + 1
	next := k.current.with(&change)
	k.add(k.current, next, &change)
	k.current = next
	storetest.OK(k.t, k.save())
	return k.stat().Size()
}

func (k *keeping) stat() os.FileInfo {
	info, err := os.Stat(k.path)
	storetest.OK(k.t, err)
	return info
}

func (k *keeping) read() *kept {
	found, err := readKept(k.path, emptySnapshot(nil, 0), false)
	storetest.OK(k.t, err)
	return found
}

func claiming(claims []store.Claim) store.Change {
	return store.Change{Claims: []store.ClaimChange{{Template: fleetKey, Put: claims}}}
}

func TestAKeptSnapshotHasAllThatAStoreLoads(t *testing.T) {
	k, want := keepFleet(t, 2*claimsInPiece+1)
	notLoaded := []string{"Removed", "RemovedRadios", "Trees", "RevokedTokens", "RemovedSignIns", "Audit", "Undo"}
	for field, value := range reflect.ValueOf(want).Fields() {
		if value.IsZero() && !slices.Contains(notLoaded, field.Name) {
			t.Errorf("store.Change has a new field, %s; if Load sets it, add it to Snapshot.state and to keepFleet", field.Name)
		}
	}
	sn := k.read().snapshot
	got := sn.state()
	got.Claims = []store.ClaimChange{{Template: fleetKey, Put: slices.Collect(sn.Claims.Of(fleetKey).All())}}
	storetest.Equal(t, "state", got, want)
}

func TestADamagedFileGivesAnEarlierSnapshotOrNone(t *testing.T) {
	k, _ := keepFleet(t, 3)
	ends := []int64{k.stat().Size()}
	for i := range 3 {
		ends = append(ends, k.commit(claiming(radios(3+i, 1))))
	}
	data, err := os.ReadFile(k.path)
	storetest.OK(t, err)
	for at := range data {
		whole, atAnEnd := slices.BinarySearch(ends, int64(at))
		if atAnEnd {
			whole++
		}
		changed := slices.Clone(data)
		changed[at] ^= 0x40
		for _, content := range [][]byte{data[:at], changed} {
			storetest.OK(t, os.WriteFile(k.path, content, 0o600))
			found, err := readKept(k.path, emptySnapshot(nil, 0), false)
			if whole == 0 {
				storetest.Fails(t, err, errKeptDamaged, "")
				continue
			}
			storetest.OK(t, err)
			storetest.Equal(t, fmt.Sprint("version and claims with damage at ", at), []int{int(found.snapshot.Version), found.snapshot.Claims.Len()}, []int{whole, 2 + whole})
			if len(content) > int(ends[whole-1]) && time.Since(found.inStep) < time.Hour {
				t.Fatalf("with damage at %d the snapshot passes for one of %v", at, found.inStep)
			}
		}
	}
}

func TestASmallChangeCostsLittleAndTheFileStaysBounded(t *testing.T) {
	k, _ := keepFleet(t, 20_000)
	first := k.stat()
	if grown := k.commit(claiming(radios(20_000, 1))) - first.Size(); grown > 200 || !os.SameFile(first, k.stat()) {
		t.Errorf("one claim more cost %d bytes, or a new file", grown)
	}
	var largest int64
	for range 30 {
		largest = max(largest, k.commit(claiming(radios(0, 10_000))))
	}
	if largest > 3*first.Size()+minRewrite {
		t.Errorf("a state of %d bytes has grown to %d", first.Size(), largest)
	}
	storetest.OK(t, os.Remove(k.path))
	k.commit(store.Change{RevokedTokens: []string{"admin"}})
	sn := k.read().snapshot
	storetest.Equal(t, "version, claims and tokens", []int{int(sn.Version), sn.Claims.Len(), len(sn.Tokens())}, []int{33, 20_001, 0})
}

// BenchmarkKeep compares keeping one claim more with keeping and reading a million.
func BenchmarkKeep(b *testing.B) {
	const fleet = 1_000_000
	k, _ := keepFleet(b, fleet)
	b.Run("change", func(b *testing.B) {
		for i := 0; b.Loop(); i++ {
			k.commit(claiming(radios(fleet+i, 1)))
		}
	})
	b.Run("whole", func(b *testing.B) {
		for b.Loop() {
			storetest.OK(b, k.replaceFile(k.current, time.Now()))
		}
		b.ReportMetric(float64(k.stat().Size())/1e6, "MB")
	})
	for name, accessOnly := range map[string]bool{"read to compare": true, "read to serve": false} {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				_, err := readKept(k.path, emptySnapshot(nil, 0), accessOnly)
				storetest.OK(b, err)
			}
		})
	}
}
