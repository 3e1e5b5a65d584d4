package match

import (
	"fmt"
	"math/rand/v2"
	"runtime"
	"slices"
	"testing"

	"mcprov/internal/mcs"
	"mcprov/internal/sorted"
	"mcprov/internal/store"
	"mcprov/internal/ueid"
)

// The model states the rules with plain numbers, and searches every claim.
type modelClaim struct {
	key       store.Key
	instance  bool
	tac       uint32
	low, high uint32
}

func (m modelClaim) claim() store.Claim {
	if m.instance {
		return store.Claim{Range: ueid.Instance(ueid.IMEI(m.tac, m.low)), Source: store.Registered}
	}
	return store.Claim{Range: ueid.Serials(m.tac, m.low, m.high), Source: store.Registered}
}

// rank is lower for the more specific claim.
func (m modelClaim) rank() int {
	if m.instance {
		return -1
	}
	return int(m.high - m.low)
}

func (m modelClaim) conflicts(o modelClaim) bool {
	if m.tac != o.tac || m.high < o.low || o.high < m.low || m.key == o.key {
		return false
	}
	if m.key.Domain != o.key.Domain {
		return true
	}
	equal := m.low == o.low && m.high == o.high && m.instance == o.instance
	partly := (m.low < o.low && m.high < o.high) || (o.low < m.low && o.high < m.high)
	return m.key.Kind == o.key.Kind && (equal || partly)
}

var serials = []uint32{0, 1, 2, 3, 4, 5, 7, 8, 9, 16, 17, 100, 4095, 4096, 524287, 524288, 999998, 999999}

func randomClaim(rng *rand.Rand) modelClaim {
	a, b := serials[rng.IntN(len(serials))], serials[rng.IntN(len(serials))]
	m := modelClaim{tac: rng.Uint32N(3), low: min(a, b), high: max(a, b), key: store.Key{
		Kind: mcs.UEKinds[rng.IntN(2)], Domain: []string{"a", "a", "a", "b"}[rng.IntN(4)], Name: fmt.Sprint(rng.IntN(3)),
	}}
	switch rng.IntN(8) {
	case 0:
		m.instance, m.high = true, m.low
	case 1:
		m.high = m.low
	case 2:
		m.low, m.high = 0, 999999
	}
	return m
}

func with(x *Index, m modelClaim) *Index {
	return x.With([]store.ClaimChange{{Template: m.key, Put: []store.Claim{m.claim()}}})
}

func TestMatchingAgreesWithBruteForceInAnyOrder(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 3))
	for range 150 {
		var accepted []modelClaim
		x := &Index{}
		for range 40 {
			m := randomClaim(rng)
			next := with(x, m)
			_, got := next.Conflict(m.key, m.claim().Range)
			if want := slices.ContainsFunc(accepted, m.conflicts); got != want {
				t.Fatalf("conflict of %+v with %+v: got %v", m, accepted, got)
			}
			if !got && !slices.Contains(accepted, m) {
				x, accepted = next, append(accepted, m)
			}
		}
		gone := accepted[0]
		x = x.With([]store.ClaimChange{{Template: gone.key, Remove: []store.Claim{gone.claim()}}})
		accepted = accepted[1:]

		rng.Shuffle(len(accepted), func(i, j int) { accepted[i], accepted[j] = accepted[j], accepted[i] })
		shuffled := &Index{}
		for _, m := range accepted {
			shuffled = with(shuffled, m)
			if other, found := shuffled.Conflict(m.key, m.claim().Range); found {
				t.Fatalf("in another order %+v conflicts with %+v", m, other)
			}
		}
		for tac := range uint32(3) {
			for _, snr := range append([]uint32{6, 50, 600000}, serials...) {
				checkDevice(t, accepted, tac, snr, x, shuffled)
			}
		}
		checkList(t, x, len(accepted))
	}
}

func checkDevice(t *testing.T, claims []modelClaim, tac, snr uint32, x, shuffled *Index) {
	t.Helper()
	holding := slices.DeleteFunc(slices.Clone(claims), func(m modelClaim) bool {
		return m.key.Kind != mcs.UEInit || m.tac != tac || snr < m.low || snr > m.high
	})
	d := ueid.IMEI(tac, snr)
	got, ok := x.Best(mcs.UEInit, d)
	all := x.All(mcs.UEInit, d)
	if again, _ := shuffled.Best(mcs.UEInit, d); again != got || len(all) != len(holding) || ok != (len(holding) > 0) {
		t.Fatalf("%v: got %+v and %+v of %d claims; want one of %+v", d, got, again, len(all), holding)
	}
	if !ok {
		return
	}
	want := slices.MinFunc(holding, func(a, b modelClaim) int { return a.rank() - b.rank() })
	if got.Template != want.key || got.Range.Size() != int(want.high-want.low)+1 || all[0] != got {
		t.Fatalf("%v: got %+v, want %+v", d, got, want)
	}
	for _, piece := range Split(ueid.WholeTAC(tac), mcs.UEKinds[:1], x) {
		if atStart, _ := x.Best(mcs.UEInit, piece.Device()); piece.Contains(d) && atStart != got {
			t.Fatalf("the piece %v has two winners", piece)
		}
	}
}

func checkList(t *testing.T, x *Index, want int) {
	t.Helper()
	every := func(store.Key) bool { return true }
	all := slices.Collect(x.List(every, Hit{}))
	if len(all) != want || x.Len() != want || !slices.IsSortedFunc(all, Hit.Compare) {
		t.Fatalf("listed %d claims, want %d in order", len(all), want)
	}
	for i, hit := range all {
		if !slices.Equal(slices.Collect(x.List(every, hit)), all[i+1:]) {
			t.Fatalf("the list after %+v is not the rest", hit)
		}
	}
}

func TestAUUIDMatchesOnlyItself(t *testing.T) {
	key := store.Key{Kind: mcs.UEInit, Domain: "a", Name: "x"}
	x := (&Index{}).With([]store.ClaimChange{{Template: key, Put: []store.Claim{
		{Range: ueid.WholeTAC(0)}, {Range: ueid.Instance(ueid.UUID([16]byte{15: 2}))},
	}}})
	for last, want := range []bool{false, false, true, false} {
		if _, ok := x.Best(mcs.UEInit, ueid.UUID([16]byte{15: byte(last)})); ok != want {
			t.Errorf("UUID …%d: matched %v", last, ok)
		}
	}
	if _, ok := x.Best(mcs.UEInit, ueid.Device{}); ok {
		t.Error("a caller that named no device matched a claim")
	}
}

// scattered returns n claims over 100 templates, one in ten a range, and a device in each.
func scattered(n int) (*Index, []ueid.Device) {
	rng := rand.New(rand.NewPCG(4, 4))
	changes := make([]store.ClaimChange, 100)
	devices := make([]ueid.Device, n)
	for i := range devices {
		tac, low, size := 35000000+rng.Uint32N(2000), rng.Uint32N(999000), uint32(0)
		if i%10 == 0 {
			size = rng.Uint32N(1000)
		}
		devices[i] = ueid.IMEI(tac, low+size/2)
		changes[i%100].Put = append(changes[i%100].Put, store.Claim{Range: ueid.Serials(tac, low, low+size)})
	}
	for i := range changes {
		changes[i].Template = store.Key{Kind: mcs.UEInit, Domain: "a", Name: fmt.Sprint(i)}
		changes[i].Put = sorted.Order(changes[i].Put)
	}
	return (&Index{}).With(changes), devices
}

func TestBestDoesNotAllocate(t *testing.T) {
	x, devices := scattered(1000)
	if n := testing.AllocsPerRun(100, func() { x.Best(mcs.UEInit, devices[10]) }); n != 0 {
		t.Errorf("%v allocations", n)
	}
}

func BenchmarkLookup(b *testing.B) {
	for _, n := range []int{1000, 1_000_000} {
		b.Run(fmt.Sprint("claims=", n), func(b *testing.B) {
			x, devices := scattered(n)
			b.ReportAllocs()
			for i := 0; b.Loop(); i++ {
				if _, ok := x.Best(mcs.UEInit, devices[i%n]); !ok {
					b.Fatal("a claimed device did not match")
				}
			}
		})
	}
}

// BenchmarkMemory reports the live heap that each of a million claims takes.
func BenchmarkMemory(b *testing.B) {
	const claims = 1_000_000
	liveHeap := func() float64 {
		var stats runtime.MemStats
		runtime.GC()
		runtime.ReadMemStats(&stats)
		return float64(stats.HeapAlloc)
	}
	for b.Loop() {
		before := liveHeap()
		x, _ := scattered(claims)
		b.ReportMetric((liveHeap()-before)/claims, "B/claim")
		runtime.KeepAlive(x)
	}
}
