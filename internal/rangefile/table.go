package rangefile

import (
	"cmp"
	"fmt"
	"iter"
	"slices"
	"strings"

	"mcprov/internal/ueid"
)

// headerWindow is how many rows, blank ones aside, are searched for the header.
const headerWindow = 200

// record is a row that is not blank. Its cells last until the next is read.
type record struct {
	line  int
	cells []string
}

func (rec record) cell(column int) string {
	if column == absent || column >= len(rec.cells) {
		return ""
	}
	return rec.cells[column]
}

func (rec record) filled() (n int) {
	for _, cell := range rec.cells {
		if trim(cell) != "" {
			n++
		}
	}
	return n
}

// text joins the cells as a person reads them.
func (rec record) text() string {
	return strings.Join(strings.Fields(strings.Join(rec.cells, " ")), " ")
}

// table reads one text file or one sheet.
type table struct {
	File
	*reader
	layout  *layout
	headers int
	doubts  doubts
	passed  []string // the first rows that are not data, as a notice shows them
	passes  int

	padded, untemplated, swallowed tally

	rec    record // the row being read
	ranges []ueid.Range
}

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

func (r *reader) readTable(records iter.Seq2[record, error]) (*table, error) {
	t := &table{reader: r, doubts: doubts{columns: map[int]*lengths{}}}
	if r.expected > 0 {
		t.Rows = make([]Row, 0, r.expected)
	}
	var start []record
	for rec, err := range records {
		switch {
		case err != nil:
		case t.layout != nil:
			err = t.add(rec)
		default:
			if l := headerOf(rec); l != nil {
				t.passTitles(start)
				err = t.useHeader(l)
			} else if start = append(start, record{rec.line, slices.Clone(rec.cells)}); len(start) == headerWindow {
				err = t.startList(start)
			}
		}
		if err != nil {
			return nil, err
		}
	}
	if t.layout == nil {
		if err := t.startList(start); err != nil {
			return nil, err
		}
	}
	t.settleDoubts()
	t.addNotices()
	return t, t.checkInvalid()
}

// checkInvalid bounds the memory that messages take.
func (t *table) checkInvalid() error {
	if len(t.Invalid) > maxInvalid {
		return fmt.Errorf("more than %d rows are invalid, such as row %d: %s", maxInvalid, t.Invalid[0].Line, t.Invalid[0].Message)
	}
	return nil
}

// isNewHeader tells a later header from a bad row that has a column's name for a note.
func (t *table) isNewHeader(l *layout) bool {
	if slices.ContainsFunc(t.rec.cells, func(cell string) bool { return isDigits(clean(cell)) }) {
		return false
	}
	onlyTitles := len(t.Rows)+len(t.Invalid) == 0 && len(t.layout.names) <= 1
	return onlyTitles || l.known() > 1 || slices.Equal(l.names, t.layout.names)
}

func (t *table) useHeader(l *layout) error {
	if t.layout != nil && slices.Equal(l.names, t.layout.names) {
		t.pass(t.rec)
		return nil
	}
	if t.headers++; t.headers > headerWindow {
		return fmt.Errorf("row %d: the file has more than %d different header rows; keep one table", l.line, headerWindow)
	}
	t.layout = l
	t.Notices = append(t.Notices, fmt.Sprintf("Row %d is the header. %s", l.line, l.describe()))
	return l.err
}

func (t *table) add(rec record) error {
	t.rec, t.ranges = rec, t.ranges[:0]
	if isComment(rec) {
		t.pass(rec)
		return nil
	}
	doubted := len(t.doubts.cells)
	problem := t.readRanges()
	if problem == nil {
		t.keep()
		return t.countRow()
	}
	t.doubts.cells = t.doubts.cells[:doubted]
	if l := headerOf(rec); l != nil && t.isNewHeader(l) {
		return t.useHeader(l)
	}
	if isTotal(rec) {
		t.pass(rec)
		return nil
	}
	t.Invalid = append(t.Invalid, *problem)
	return cmp.Or(t.checkInvalid(), t.countRow())
}

func (t *table) keep() {
	row := Row{Line: t.rec.line, Template: trim(t.text(t.layout.template)), Note: t.text(t.layout.note)}
	if row.Template == "" && t.layout.template != absent && !t.layout.export {
		t.untemplated.add(row.Line)
	}
	if !t.workbook && !t.layout.export && slices.ContainsFunc(t.rec.cells, holdsRows) {
		t.swallowed.add(row.Line)
	}
	for _, row.Range = range t.ranges {
		// append grows a large slice by a quarter, which copies it five times over.
		if len(t.Rows) == cap(t.Rows) {
			t.Rows = slices.Grow(t.Rows, min(len(t.Rows), MaxRows/4))
		}
		t.Rows = append(t.Rows, row)
	}
	t.claims += len(t.ranges)
}

func (t *table) text(column int) string {
	s := t.rec.cell(column)
	if !t.layout.export {
		s = strings.ReplaceAll(trim(s), "\r\n", "\n")
	}
	if !t.workbook && t.layout.ranges != absent {
		s = unguard(s)
	}
	return t.intern(s)
}

func (t *table) pass(rec record) {
	if t.passes++; t.passes <= mostListed {
		t.passed = append(t.passed, fmt.Sprintf("row %d (%q)", rec.line, excerpt(rec.text())))
	}
}

func (t *table) addNotices() {
	if len(t.passed) > 0 {
		t.Notices = append(t.Notices, "Passed over as titles, totals or comments: "+listOf(t.passed, t.passes)+".")
	}
	t.notice(t.padded, "Leading zeros were put back on a TAC or SNR in %s.")
	t.notice(t.untemplated, "The template is empty in %s. A merged cell counts for its first row only.")
	t.notice(t.swallowed, "A quoted cell in %s runs over several lines and holds an IMEI, which was not read as a radio; check its quotation marks.")
}

func (t *table) notice(rows tally, format string) {
	if rows.rows > 0 {
		t.Notices = append(t.Notices, fmt.Sprintf(format, rows))
	}
}
