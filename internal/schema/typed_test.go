package schema

import "testing"

func TestDurationsAreShownInSeconds(t *testing.T) {
	for text, want := range map[string]string{"PT30S": "30", "PT0.3S": "0.3", "PT10M": "600", "PT1H30M": "5400", "PT1M0.5S": "PT1M0.5S", "P1D": "P1D"} {
		if got := Duration("", "").Plain(text); got != want {
			t.Errorf("%s is shown as %s, want %s", text, got, want)
		}
	}
}
