package match

import (
	"cmp"
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"testing"

	"mcprov/internal/mcs"
	"mcprov/internal/sorted"
	"mcprov/internal/store"
	"mcprov/internal/ueid"
)

const nestCentre = 500_000

func nestKey(domain string, name int) store.Key {
	return store.Key{Kind: mcs.UEInit, Domain: domain, Name: fmt.Sprint(name)}
}

// nestShapes give a claim at a depth below 10,000. Most of a shape's claims are
// of one class, so that their tree is three levels high.
var nestShapes = map[string]func(rng *rand.Rand, depth uint32) modelClaim{
	"concentric": func(_ *rand.Rand, depth uint32) modelClaim {
		return modelClaim{key: nestKey("a", int(depth%2)), low: nestCentre - 20_000 - depth, high: nestCentre + 20_000 + depth}
	},
	"same start": func(_ *rand.Rand, depth uint32) modelClaim {
		return modelClaim{key: nestKey("a", int(depth/700)), low: nestCentre, high: nestCentre + 20_000 + depth}
	},
	"staggered": func(_ *rand.Rand, depth uint32) modelClaim {
		return modelClaim{key: nestKey("a", int(depth/9990)), low: nestCentre + depth, high: nestCentre + 5000 + depth}
	},
	"tangled": func(rng *rand.Rand, depth uint32) modelClaim {
		key := nestKey("a", 0)
		if depth%1000 == 0 {
			key = nestKey([]string{"a", "b"}[rng.IntN(2)], 1)
		}
		return modelClaim{key: key, low: nestCentre + depth, high: nestCentre + depth + 256 + rng.Uint32N(300)}
	},
	"single": func(_ *rand.Rand, depth uint32) modelClaim {
		return modelClaim{key: nestKey([]string{"a", "b"}[depth/9000], 0), instance: depth%9 == 0, low: nestCentre + depth, high: nestCentre + depth}
	},
}

func changesOf(put, remove []modelClaim) (changes []store.ClaimChange) {
	puts, removes := map[store.Key][]store.Claim{}, map[store.Key][]store.Claim{}
	for _, m := range put {
		puts[m.key] = append(puts[m.key], m.claim())
	}
	for _, m := range remove {
		removes[m.key] = append(removes[m.key], m.claim())
	}
	keys := sorted.Order(slices.AppendSeq(slices.Collect(maps.Keys(puts)), maps.Keys(removes)))
	for _, key := range keys {
		changes = append(changes, store.ClaimChange{Template: key, Put: sorted.Order(puts[key]), Remove: sorted.Order(removes[key])})
	}
	return changes
}

func TestDeepNestsAgreeWithBruteForce(t *testing.T) {
	for name, shape := range nestShapes {
		t.Run(name, func(t *testing.T) {
			rng := rand.New(rand.NewPCG(5, 5))
			x := &Index{}
			var claims []modelClaim
			for _, step := range []struct{ put, remove int }{{3, 0}, {4000, 1}, {1, 1}, {300, 300}, {0, 3200}, {2001, 10}, {0, 1800}, {0, 9999}, {70, 0}} {
				put := make([]modelClaim, step.put)
				for i := range put {
					put[i] = shape(rng, rng.Uint32N(10_000))
				}
				gone := min(step.remove, len(claims))
				next := x.With(changesOf(put, claims[:gone]))
				// Asked after the change, the earlier index shows that it stayed the same.
				checkNest(t, rng, x, claims, shape)

				x, claims = next, slices.Concat(claims[gone:], put)
				slices.SortFunc(claims, func(a, b modelClaim) int {
					return cmp.Or(a.claim().Compare(b.claim()), a.key.Compare(b.key))
				})
				claims = slices.Compact(claims)
				if step.put%2 == 0 { // else the next step removes whole leaves
					rng.Shuffle(len(claims), func(i, j int) { claims[i], claims[j] = claims[j], claims[i] })
				}
			}
			checkNest(t, rng, x, claims, shape)
		})
	}
}

func (m modelClaim) hit() Hit { return Hit{Template: m.key, Claim: m.claim()} }

func checkNest(t *testing.T, rng *rand.Rand, x *Index, claims []modelClaim, shape func(*rand.Rand, uint32) modelClaim) {
	t.Helper()
	for range 25 {
		m := shape(rng, rng.Uint32N(10_000))
		checkRange(t, x, claims, m)
		checkWinner(t, x, claims, m.low-rng.Uint32N(2))
		checkWinner(t, x, claims, m.high+rng.Uint32N(2))

		m.instance, m.low, m.high = false, m.low-rng.Uint32N(3), m.high+rng.Uint32N(3)
		m.key = nestKey([]string{"a", "a", "a", "b", "new"}[rng.IntN(5)], rng.IntN(3))
		checkRange(t, x, claims, m)
	}
}

func checkWinner(t *testing.T, x *Index, claims []modelClaim, snr uint32) {
	t.Helper()
	holding := slices.DeleteFunc(slices.Clone(claims), func(m modelClaim) bool { return snr < m.low || snr > m.high })
	got, found := x.Best(mcs.UEInit, ueid.IMEI(0, snr))
	all := x.All(mcs.UEInit, ueid.IMEI(0, snr))
	if len(all) != len(holding) || found != (len(holding) > 0) {
		t.Fatalf("%d: %d claims, a winner: %v; want %d", snr, len(all), found, len(holding))
	}
	if !found {
		return
	}
	want := slices.MinFunc(holding, func(a, b modelClaim) int { return cmp.Or(a.rank()-b.rank(), cmp.Compare(a.low, b.low)) })
	held := slices.ContainsFunc(holding, func(m modelClaim) bool { return m.hit() == got })
	if got.Range != want.claim().Range || !held || all[0] != got {
		t.Fatalf("%d: the winner is %+v and the first of all %+v, want %+v", snr, got, all[0], want)
	}
}

func checkRange(t *testing.T, x *Index, claims []modelClaim, m modelClaim) {
	t.Helper()
	r := m.claim().Range
	other, found := x.Conflict(m.key, r)
	named := slices.ContainsFunc(claims, func(o modelClaim) bool { return m.conflicts(o) && o.hit() == other })
	if want := slices.ContainsFunc(claims, m.conflicts); found != want || found != named {
		t.Fatalf("%+v conflicts with %+v: %v, want %v", m, other, found, want)
	}

	var equal int
	starts := map[uint32]bool{m.low: true}
	for _, o := range claims {
		if o.claim().Range == r {
			equal++
		}
		for _, edge := range []uint32{o.low, o.high + 1} {
			if m.low < edge && edge <= m.high {
				starts[edge] = true
			}
		}
	}
	if got := x.Equal(mcs.UEInit, r); len(got) != equal {
		t.Fatalf("%+v equals %+v, want %d claims", m, got, equal)
	}
	pieces := Split(r, mcs.UEKinds, x)
	misplaced := slices.ContainsFunc(pieces, func(piece ueid.Range) bool { return !starts[piece.Device().SNR()] })
	if len(pieces) != len(starts) || misplaced {
		t.Fatalf("%+v is split into %d pieces, want %d; one is misplaced: %v", m, len(pieces), len(starts), misplaced)
	}
}

func TestClaimsOnOneUUIDConflict(t *testing.T) {
	r := ueid.Instance(ueid.UUID([16]byte{15: 2}))
	holder := nestKey("a", 0)
	x := (&Index{}).With([]store.ClaimChange{{Template: holder, Put: []store.Claim{{Range: r}}}})
	for key, want := range map[store.Key]bool{
		holder:          false,
		nestKey("a", 1): true,
		{Kind: mcs.MCPTTUE, Domain: "a", Name: "0"}: false,
		{Kind: mcs.MCPTTUE, Domain: "b", Name: "0"}: true,
	} {
		other, found := x.Conflict(key, r)
		if found != want || (found && other.Template != holder) {
			t.Errorf("%+v conflicts with %+v: %v, want %v", key, other, found, want)
		}
	}
}

func TestAUUIDListsOnlyItsOwnClaims(t *testing.T) {
	key := nestKey("a", 0)
	var claims []store.Claim
	for last := range byte(3) {
		claims = append(claims, store.Claim{Range: ueid.Instance(ueid.UUID([16]byte{15: last})), Note: fmt.Sprint("radio ", last)})
	}
	x := (&Index{}).With([]store.ClaimChange{{Template: key, Put: claims}})
	want := Hit{Template: key, Claim: claims[1]}
	if got := x.All(key.Kind, want.Range.Device()); !slices.Equal(got, []Hit{want}) {
		t.Errorf("all claims: %+v, want %+v", got, want)
	}
	want.Note = ""
	if got := x.Equal(key.Kind, want.Range); !slices.Equal(got, []Hit{want}) {
		t.Errorf("equal claims: %+v, want %+v", got, want)
	}
}

func TestEveryKindCanHaveClaims(t *testing.T) {
	for _, kind := range mcs.Kinds {
		key := store.Key{Kind: kind, Domain: "a", Name: "x"}
		x := with(&Index{}, modelClaim{key: key, low: 1, high: 5})
		for _, asked := range mcs.Kinds {
			if _, found := x.Best(asked, ueid.IMEI(0, 3)); found != (asked == kind) {
				t.Errorf("a claim for %s matches %s: %v", kind, asked, found)
			}
		}
	}
}

// BenchmarkNest looks into ranges that each lie inside the one before.
func BenchmarkNest(b *testing.B) {
	for _, depth := range []uint32{1000, 10_000, 100_000} {
		claims := make([]modelClaim, depth)
		for i := range depth {
			claims[i] = modelClaim{key: nestKey("a", int(i%2)), low: 1 + i, high: 999_998 - i}
		}
		x := (&Index{}).With(changesOf(claims, nil))
		b.Run(fmt.Sprint("best/depth=", depth), func(b *testing.B) {
			b.ReportAllocs()
			for i := uint32(0); b.Loop(); i++ {
				x.Best(mcs.UEInit, ueid.IMEI(0, 999_998-i%depth))
			}
		})
		b.Run(fmt.Sprint("survey/depth=", depth), func(b *testing.B) {
			for b.Loop() {
				x.Survey(func(store.Key) bool { return true }, ueid.WholeTAC(0))
			}
		})
	}
}
