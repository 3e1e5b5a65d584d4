package cli

import (
	"testing"
	"time"
	_ "time/tzdata"
)

func TestAStepsTimeIsByTheLocalClock(t *testing.T) {
	berlin, err := time.LoadLocation("Europe/Berlin")
	if err != nil {
		t.Fatal(err)
	}
	now := time.Date(2027, 3, 27, 14, 0, 30, 0, berlin) // the clocks go forward in the coming night
	for text, want := range map[string]string{
		"2027-04-01T02:00:00Z":   "2027-04-01T02:00:00Z",
		"2027-04-01T02:00-05:00": "2027-04-01T07:00:00Z",
		"2027-04-01 02:00":       "2027-04-01T00:00:00Z",
		"2027-12-01T02:00:15":    "2027-12-01T01:00:15Z",
		"23:00":                  "2027-03-27T22:00:00Z",
		"14:00":                  "2027-03-28T12:00:00Z",
		"4:00":                   "2027-03-28T02:00:00Z",
		"02:30":                  "",
		"2027-03-28 02:30":       "",
		"2027-04-01":             "",
		"tonight":                "",
		"":                       "",
	} {
		at, err := stepTime(text, now)
		got := at.UTC().Format(time.RFC3339)
		if err != nil {
			got = ""
		}
		if got != want {
			t.Errorf("%q gives %q (%v), want %q", text, got, err, want)
		}
	}
}
