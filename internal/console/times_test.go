package console

import (
	"net/url"
	"strings"
	"testing"
	"time"
)

func TestTypedTimesAreInTheFormsZone(t *testing.T) {
	for _, c := range []struct{ zone, typed, want string }{
		{"", "2026-07-01T22:00", "2026-07-01T22:00:00Z"},
		{"Europe/Berlin", "2026-07-01T22:00", "2026-07-01T20:00:00Z"},
		{"Europe/Berlin", "2026-12-01T22:00:30", "2026-12-01T21:00:30Z"},
		{"Asia/Kolkata", "2026-12-01", "2026-11-30T18:30:00Z"},
		{"America/Havana", "2026-03-08", "2026-03-08T05:00:00Z"}, // a day that begins at 01:00
		{"Asia/Beirut", "2026-03-29", "2026-03-28T22:00:00Z"},    // and another
		{"Europe/Berlin", "", "0001-01-01T00:00:00Z"},
		{"Europe/Berlin", "2026-03-29T02:30", "the clocks go forward"},
		{"Europe/Berlin", "tonight", "is not a date"},
		{"Local", "2026-07-01", "is not a time zone"},
		{"Europe/Atlantis", "2026-07-01", "is not a time zone"},
	} {
		r := request{form: url.Values{"zone": {c.zone}, "at": {c.typed}}}
		at, err := r.localTime("at")
		got := at.UTC().Format(time.RFC3339)
		if err != nil {
			got = err.Error()
		}
		if !strings.Contains(got, c.want) {
			t.Errorf("%q in %q gives %s, want %s", c.typed, c.zone, got, c.want)
		}
	}
}

func TestTimesInAMessageAreMarked(t *testing.T) {
	const want = `&lt;b&gt; tried at <time datetime="2026-07-01T20:00:00Z">2026-07-01 20:00:00 UTC</time>.`
	if got := markTimes("<b> tried at 2026-07-01 20:00:00 UTC."); got != want {
		t.Errorf("got %s", got)
	}
}
