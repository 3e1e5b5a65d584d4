package sorted

import (
	"cmp"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
)

func TestNaturalOrder(t *testing.T) {
	inOrder := []string{
		"", "2", "10", "99999999999999999999998", "99999999999999999999999", "ambulance", "Engine", "engine",
		"Engine 2", "Engine 02", "Engine 2 officer", "Engine 02 rear", "engine 9", "Engine 10", "Engine 10.2", "Engine 10.10", "Engine 100",
		"Engine A", "fire-2.xml", "fire-10.xml", "Łódź 3", "łódź 20",
	}
	for i, a := range inOrder {
		for j, b := range inOrder {
			if got := Natural(a, b); got != cmp.Compare(i, j) {
				t.Errorf("Natural(%q, %q) = %d", a, b, got)
			}
		}
	}
}

// An index that is sorted by a comparison loses entries unless that is a total order.
func TestNaturalFoldedIsATotalOrder(t *testing.T) {
	random, letters := rand.New(rand.NewPCG(1, 2)), []rune("0019aA -éÉ")
	texts := make([]string, 600)
	for i := range texts {
		for range random.IntN(6) {
			texts[i] += string(letters[random.IntN(len(letters))])
		}
	}
	slices.SortFunc(texts, NaturalFolded)
	for i, a := range texts {
		for _, b := range texts[i:] {
			want := -1
			if strings.EqualFold(a, b) {
				want = 0
			}
			if NaturalFolded(a, b) != want || NaturalFolded(b, a) != -want {
				t.Fatalf("%q sorts before %q, but they compare as %d and %d", a, b, NaturalFolded(a, b), NaturalFolded(b, a))
			}
		}
	}
}
