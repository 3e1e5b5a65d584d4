package console

import (
	"fmt"
	"html/template"
	"strconv"
	"strings"
	"time"
	"unicode"
	"unicode/utf8"

	"mcprov/internal/mcs"
	"mcprov/internal/provision"
	"mcprov/internal/rangefile"
	"mcprov/internal/ueid"
	"mcprov/internal/web"
)

// functions are those that the templates call.
func (c *Console) functions() template.FuncMap {
	return template.FuncMap{
		"address":   address,
		"device":    deviceAddress,
		"rollout":   rolloutAddress,
		"document":  documentAddress,
		"list":      listOf,
		"listTitle": func(kind mcs.Kind) string { return listTitles[listOf(kind)] },
		"below":     func(holder, path string) string { return strings.TrimPrefix(path, holder+"/") },
		"choice":    choiceOf,
		"steps":     func(path string) []string { return strings.SplitAfter(path, "/") },
		"brief":     brief,
		"rows":      firstRows,
		"claimant":  claimant,
		"removal":   removal,
		"count":     provision.Count,
		"total":     provision.Count,
		"digits":    func(n int) string { return strings.Fields(provision.Count(n, ""))[0] },
		"text":      strconv.Itoa,
		"sentence":  sentence,
		"span":      span,
		"ago":       func(t time.Time) string { return ago(c.now().Sub(t)) },
		"utc":       utc,
		"timed":     markTimes,
		"meaning":   statusTerm,
		"kindTerm":  explainKind,
		"term":      explain,
		"channel":   func(name string) string { return channelTitles[name] },
		"formats":   formatsOf,
		"undoable":  undoable,
		"spared":    web.ChannelNote,
	}
}

var channelTitles = map[string]string{"xcap": "XCAP", "bootstrap": "HTTP bootstrap", "dm": "OMA DM"}

func deviceAddress(d ueid.Device) string { return "/devices/" + d.Label() }

// documentAddress returns the address of a document's page, or of one beneath
// it. The name is in the query, where no proxy or router reads its slashes.
func documentAddress(ref provision.Ref, page string, pairs ...string) string {
	return address("/document"+page, append(pairs, "kind", ref.Kind.String(), "domain", ref.Domain, "user", ref.User, "name", ref.Name)...)
}

func claimant(r provision.RangeInfo) provision.Ref {
	return provision.Ref{Kind: r.Kind, Domain: r.Domain, Name: r.Template}
}

// sentence gives a message a capital, unless it opens with a name, and a full stop.
func sentence(message string) string {
	word, _, _ := strings.Cut(message, " ")
	if word != "" && !strings.ContainsFunc(word, func(r rune) bool { return !unicode.IsLower(r) }) {
		first, size := utf8.DecodeRuneInString(message)
		message = string(unicode.ToUpper(first)) + message[size:]
	}
	if strings.HasSuffix(message, "?") {
		return message
	}
	return strings.TrimSuffix(message, ".") + "."
}

// brief cuts a document's title to what a list has room for.
func brief(text string) string {
	if cut := fmt.Sprintf("%.120s", text); cut != text {
		return cut + "…"
	}
	return text
}

// span says a duration in its largest unit.
func span(d time.Duration) string {
	switch {
	case d < time.Minute:
		return provision.Count(int(d.Seconds()), "second")
	case d < time.Hour:
		return provision.Count(int(d.Minutes()), "minute")
	case d < 48*time.Hour:
		return provision.Count(int(d.Hours()), "hour")
	}
	return provision.Count(int(d.Hours()/24), "day")
}

func ago(d time.Duration) string {
	if d < time.Minute {
		return "just now"
	}
	return span(d) + " ago"
}

// maxRows bounds the bad rows that a page lists.
const maxRows = 200

func firstRows(rows []rangefile.RowError) []rangefile.RowError {
	return rows[:min(len(rows), maxRows)]
}
