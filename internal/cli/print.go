package cli

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"strconv"
	"strings"
	"time"
	"unicode"

	"mcprov/internal/provision"
	"mcprov/internal/rangefile"
	"mcprov/internal/web"
)

// printable keeps users' text from moving the cursor, or breaking a line or a column.
func printable(s string) string {
	unsafe := func(r rune) bool { return unicode.IsControl(r) || unicode.Is(unicode.Bidi_Control, r) }
	if !strings.ContainsFunc(s, unsafe) {
		return s
	}
	var b strings.Builder
	for _, r := range s {
		if unsafe(r) {
			b.WriteString(strings.Trim(strconv.QuoteRuneToASCII(r), "'"))
		} else {
			b.WriteRune(r)
		}
	}
	return b.String()
}

// say prints one line.
func say(w io.Writer, format string, args ...any) {
	fmt.Fprintln(w, printable(fmt.Sprintf(format, args...)))
}

func printJSON[T any](w io.Writer, value T) error {
	encoder := json.NewEncoder(w)
	encoder.SetIndent("", "  ")
	encoder.SetEscapeHTML(false)
	return encoder.Encode(value)
}

func timeText(t time.Time) string { return t.UTC().Format(time.RFC3339) }

// printProblem prints "fire.xml:14: error: T101 is 300; …", with the element's
// path and the specification's phrase beneath.
func printProblem(w io.Writer, p provision.Problem) {
	say(w, "%s: %s: %s", p.Where(), p.Severity, p.Message)
	detail := p.Code
	if p.Phrase != "" {
		detail = `"` + p.Phrase + `"`
	}
	if p.Path != "" {
		detail += " at " + p.Path
	}
	say(w, "    %s", detail)
}

func printRows(w io.Writer, prefix string, rows []rangefile.RowError) {
	for _, row := range web.AdviseRows(rows, remedies) {
		where := fmt.Sprint("row ", row.Line)
		if row.Column != "" {
			where += ", " + row.Column
		}
		say(w, "%s%s: %s", prefix, where, row.Message)
	}
}

// printFailure prints an error, with every cause that it lists.
func printFailure(w io.Writer, err error) {
	refusal, ok := errors.AsType[*provision.Error](err)
	if ok {
		printNotices(w, refusal.Notices)
	}
	switch {
	case !ok:
		printError(w, err.Error())
	case len(refusal.Problems)+len(refusal.Conflicts)+len(refusal.Rows) > 0:
		printCauses(w, refusal)
	default:
		if refusal.Plan != nil {
			printRemarks(w, *refusal.Plan)
			printPlan(w, *refusal.Plan)
		}
		printError(w, remedies.Advise(err.Error(), refusal.Remedy))
	}
}

func printNotices(w io.Writer, notices []string) {
	for _, notice := range notices {
		say(w, "note: %s", notice)
	}
}

func printError(w io.Writer, message string) {
	for line := range strings.SplitSeq(message, "\n") {
		say(w, "mcprov: %s", line)
	}
}

func printCauses(w io.Writer, refusal *provision.Error) {
	for _, p := range refusal.Problems {
		printProblem(w, p)
	}
	for _, c := range refusal.Conflicts {
		where := provision.Problem{File: c.File}
		where.Line = c.Line
		if c.File == "" {
			where.File = c.Template.String()
		}
		say(w, "%s: error: %s", where.Where(), c.Message)
	}
	printRows(w, "", refusal.Rows)
	if len(refusal.Rows) == provision.MaxListedRows {
		say(w, "only the first %s are listed", provision.Count(len(refusal.Rows), "bad row"))
	}
	say(w, "mcprov: refused; nothing was changed")
}
