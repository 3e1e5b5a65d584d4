package match_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"mcprov/internal/match"
	"mcprov/internal/mcs"
	"mcprov/internal/sorted"
	"mcprov/internal/store"
	"mcprov/internal/ueid"
)

const surveyedTAC = 35875810

func indexOf(claims map[string][]ueid.Range) *match.Index {
	var changes []store.ClaimChange
	for name, ranges := range claims {
		c := store.ClaimChange{Template: store.Key{Kind: mcs.UEInit, Domain: "example.org", Name: name}}
		for _, r := range ranges {
			c.Put = append(c.Put, store.Claim{Range: r, Source: store.Registered})
		}
		c.Put = sorted.Order(c.Put)
		changes = append(changes, c)
	}
	return new(match.Index).With(changes)
}

func everyTemplate(store.Key) bool { return true }

func TestSurveyShowsNestingAndGaps(t *testing.T) {
	s := indexOf(map[string][]ueid.Range{
		"outer": {ueid.Serials(surveyedTAC, 0, 499_999), ueid.WholeTAC(surveyedTAC + 1), ueid.WholeTAC(surveyedTAC - 1)},
		"inner": {ueid.Serials(surveyedTAC, 100_000, 199_999), ueid.Serials(surveyedTAC, 900_000, 900_000)},
	}).Survey(everyTemplate, ueid.WholeTAC(surveyedTAC))
	var drawn []string
	for depth, layer := range s.Layers {
		for _, bar := range layer {
			drawn = append(drawn, fmt.Sprint(depth, " ", s.Shares[bar.Share].Template.Name, " ", bar.First, " ", bar.Last))
		}
	}
	if want := []string{"0 outer 0 99", "0 inner 180 180", "1 inner 20 39"}; !slices.Equal(drawn, want) {
		t.Errorf("bars %q, want %q", drawn, want)
	}
	if want := "[35875810-500000..899999 35875810-900001..999999]"; fmt.Sprint(s.Gaps) != want || s.Unclaimed != 499_999 {
		t.Errorf("%d unclaimed in %v, want 499999 in %s", s.Unclaimed, s.Gaps, want)
	}
}

// The sweep must agree with asking for each device in turn.
func TestSurveyAgreesWithLookups(t *testing.T) {
	random := rand.New(rand.NewPCG(4, 84))
	for range 100 {
		claims, taken := map[string][]ueid.Range{}, map[ueid.Range]bool{}
		for range random.IntN(300) {
			// Aligned blocks nest or lie apart, as the claims of different templates must.
			size := uint32(1) << random.IntN(random.IntN(11)+1)
			low := random.Uint32N(2048) / size * size
			r := ueid.Serials(surveyedTAC, low, low+size-1)
			if size == 1 && random.IntN(2) == 0 {
				r = ueid.Instance(r.Device())
			}
			if name := fmt.Sprint(random.IntN(4)); !taken[r] {
				claims[name], taken[r] = append(claims[name], r), true
			}
		}
		x, low := indexOf(claims), random.Uint32N(2000)
		s := x.Survey(everyTemplate, ueid.Serials(surveyedTAC, low, low+random.Uint32N(900)))
		var unclaimed int
		for column := range s.Columns {
			won := map[store.Key]int{}
			for snr := s.Start(column); snr < s.Start(column+1); snr++ {
				hit, _ := x.Best(mcs.UEInit, ueid.IMEI(surveyedTAC, snr))
				won[hit.Template]++
			}
			unclaimed += won[store.Key{}]
			for _, share := range s.Shares {
				if share.WonIn[column] != won[share.Template] {
					t.Fatalf("%s, column %d: %s wins %d, want %d", s.Window, column, share.Template, share.WonIn[column], won[share.Template])
				}
			}
		}
		if s.Unclaimed != unclaimed {
			t.Fatalf("%s: %d unclaimed, want %d", s.Window, s.Unclaimed, unclaimed)
		}
		for _, layer := range s.Layers {
			for i, bar := range layer {
				if bar.First > bar.Last || bar.Last >= s.Columns || (i > 0 && bar.First <= layer[i-1].Last) {
					t.Fatalf("%s: bar %d of %+v is out of place", s.Window, i, layer)
				}
			}
		}
	}
}
