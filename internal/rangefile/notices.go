package rangefile

import (
	"fmt"
	"slices"
	"strconv"

	"mcprov/internal/ueid"
)

// tally counts the rows that one notice is about.
type tally struct{ rows, first, last int }

func (t *tally) add(line int) {
	if t.rows == 0 {
		t.first = line
	}
	if line != t.last {
		t.rows, t.last = t.rows+1, line
	}
}

func (t tally) String() string {
	if t.rows == 1 {
		return fmt.Sprintf("row %d", t.first)
	}
	return fmt.Sprintf("row %d and %d more", t.first, t.rows-1)
}

// pass passes over a row that is no data.
func (t *table) pass(rec record) {
	t.listPassed(rec)
	if !isComment(rec) {
		t.lookAtTitle(rec)
	}
	t.hasContent = t.hasContent || !isComment(rec) || longRun.MatchString(rec.text())
}

func (t *table) listPassed(rec record) {
	t.passes++
	if t.passes <= mostListed {
		t.passed = append(t.passed, fmt.Sprintf("row %d (%q)", rec.line, excerpt(rec.text())))
	}
}

// remark counts a row that was read towards the notices that are about it.
func (t *table) remark(row Row) {
	l := t.layout
	if row.Template == "" && l.template != absent && !l.export {
		t.untemplated.add(row.Line)
	}
	if t.isGone() {
		t.gone.add(row.Line)
	}
	if t.rec.hidden {
		t.hidden.add(row.Line)
	}
	for i, cell := range t.rec.stored {
		if cell.Struck && (l.isRead(i) || i == l.ranges) {
			t.struck.add(row.Line)
		}
	}
	if l.quantity != absent {
		quantity, err := strconv.Atoi(clean(t.rec.cell(l.quantity)))
		if err == nil && quantity != len(t.ranges) && !slices.ContainsFunc(t.ranges, func(r ueid.Range) bool { return r.Size() == quantity }) {
			t.miscounted.add(row.Line)
		}
	}
}

func (t *table) addNotices() {
	if len(t.passed) > 0 {
		t.File.notice("Passed over as titles, totals or comments: %s.", listOf(t.passed, t.passes))
	}
	t.notice(t.padded, "Leading zeros were put back on a TAC or SNR in %s.")
	t.notice(t.untemplated, "The template is empty in %s.")
	t.notice(t.hidden, "Rows that are hidden or filtered out were read too: %s.")
	t.notice(t.struck, "Rows that are struck through were read too: %s.")
	t.notice(t.gone, "Rows whose status says returned, cancelled or lost were read too: %s.")
	t.notice(t.miscounted, "The quantity is not the number of radios that were read in %s.")
	t.notice(t.unchecked, "A wrong check digit was accepted in %s.")
	t.notice(t.filledDown, "Only the check digit differs from the IMEI before in %s, so these are repeats of that radio: "+filledDown+".")
}

func (t *table) notice(rows tally, format string) {
	if rows.rows > 0 {
		t.File.notice(format, rows)
	}
}
