package ueid

import (
	"errors"
	"testing"
)

func TestGroupings(t *testing.T) {
	for _, text := range []string{
		"49 015420 323751 8", "490154-20-323751-8", "49015420 3237518", "490 154 203 237 518", "49015 42032 37518", "4901 5420 3237 518",
		"49 015 420 323 751", "4 901 542 032 375 107", "4901 5420 3237 5107", "49015420-323751-07", "4901542 03237518",
		"٤٩٠١٥٤٢٠٣٢٣٧٥١٨", "４９０１５４２０３２３７５１８", "४९०१५४२०३२३७५१८", "𝟜𝟡𝟘𝟙𝟝𝟜𝟚𝟘𝟛𝟚𝟛𝟟𝟝𝟙𝟠",
	} {
		if d, err := ParseTyped(text, true); err != nil || d.Label() != "490154203237518" {
			t.Errorf("%s: got %s, %v", text, d.Label(), err)
		}
	}
	for _, text := range []string{"1 490154203237518", "12 49015420323751", "4 90154203237518", "49015420-100-200", "49015420 1000-1999", "2026-03-04 49015420"} {
		if d, err := ParseTyped(text, false); !errors.Is(err, ErrGrouping) {
			t.Errorf("%s: got %s, %v", text, d.Label(), err)
		}
	}
}
