package console

import (
	"cmp"
	"html/template"
	"regexp"
	"time"
	_ "time/tzdata" // the container image has no table of zones

	"mcprov/internal/provision"
)

// Pages are drawn in UTC, and assets/times.js turns their times into the viewer's.
// It also fills in fieldZone, which says what the times typed into a form mean.
const fieldZone = "zone"

const (
	shownTime = "2006-01-02 15:04:05 UTC"
	typedTime = "2006-01-02T15:04" // as an input of the type datetime-local sends it
)

func utc(t time.Time) string { return t.UTC().Format(shownTime) }

// zone returns the time zone that the form names, by default UTC.
func (r *request) zone() (*time.Location, error) {
	name := cmp.Or(r.form.Get(fieldZone), "UTC")
	zone, err := time.LoadLocation(name)
	// "Local" would be the server's zone, which the viewer cannot know.
	if err != nil || zone == time.Local {
		return nil, provision.Refuse(provision.CodeInvalidRequest, "%.60q is not a time zone that this server knows; use one such as Europe/Berlin or UTC", name)
	}
	return zone, nil
}

// localTime reads a field that is a date, or a date and a time, in the form's zone.
// A date is its first moment. It returns the zero time if the field is empty.
func (r *request) localTime(name string) (time.Time, error) {
	text := r.form.Get(name)
	if text == "" {
		return time.Time{}, nil
	}
	zone, err := r.zone()
	if err != nil {
		return time.Time{}, err
	}
	for _, layout := range []string{time.DateOnly, typedTime, typedTime + ":05"} {
		t, err := time.ParseInLocation(layout, text, zone)
		switch {
		case err != nil || len(text) != len(layout):
		case t.Format(layout) == text:
			return t, nil
		case layout == time.DateOnly: // the clocks go forward at midnight
			_, firstMoment := t.ZoneBounds()
			return firstMoment, nil
		default:
			return time.Time{}, provision.Refuse(provision.CodeInvalidRequest, "there is no %s in %s, since the clocks go forward then; choose another time", text, zone)
		}
	}
	return time.Time{}, provision.Refuse(provision.CodeInvalidRequest, "%.40q is not a date; write it as 2025-12-31, or with a time as 2025-12-31T22:00", text)
}

var timeInText = regexp.MustCompile(`(\d{4}-\d\d-\d\d) (\d\d:\d\d:\d\d) UTC`)

// markTimes returns a message of the service as markup, in which the viewer sees its times as local ones.
func markTimes(message string) template.HTML {
	return template.HTML(timeInText.ReplaceAllString(template.HTMLEscapeString(message), `<time datetime="${1}T${2}Z">$0</time>`))
}
