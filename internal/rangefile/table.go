package rangefile

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"mcprov/internal/ueid"
)

// headerWindow is how many rows, blank ones aside, are searched for the header.
const headerWindow = 200

// table reads one text file or one sheet.
type table struct {
	File
	*reader
	sheet      string
	passedOver bool     // it is only looked at
	start      []record // the rows so far, while no header is found
	header     *record  // one that waits for the row below it
	layout     *layout
	upperRow   []string // of a header of two rows
	titles     *unread
	headers    int
	expected   int // rows
	doubts     doubts
	passed     []string // the first rows that are not data, as a notice shows them
	passes     int

	padded, untemplated, hidden, struck, gone, miscounted, unchecked, filledDown tally

	statuses map[string]bool // whether each says that a radio is gone

	rec             record // the row being read
	ranges          []ueid.Range
	readRangeColumn bool
	lastIMEI        string // the 15 digits that were read last
}

func (r *reader) readTable(s sheet) (*table, error) {
	t := &table{reader: r, sheet: s.name, doubts: doubts{columns: map[int]*lengths{}}, statuses: map[string]bool{}}
	t.expected, r.notices = min(s.length, MaxRows), &t.Notices
	for rec, err := range s.records {
		if err == nil {
			err = t.next(rec)
		}
		if err != nil {
			return nil, err
		}
	}
	if t.layout == nil && t.header == nil {
		if err := t.startList(t.start); err != nil {
			return nil, err
		}
	}
	if t.header != nil {
		if err := t.useHeader(record{}); err != nil {
			return nil, err
		}
	}
	t.settleDoubts()
	t.addNotices()
	return t, t.checkInvalid()
}

func (t *table) next(rec record) error {
	if t.header != nil {
		if joined, ok := t.joinRows(*t.header, rec); ok {
			t.header, t.upperRow = &joined, t.header.cells
			return nil
		}
		if err := t.useHeader(rec); err != nil {
			return err
		}
	}
	if t.layout != nil {
		return t.add(rec)
	}
	return t.findHeader(rec.clone())
}

// findHeader takes the first rows, until one is a header or there are enough to read them as a list.
func (t *table) findHeader(rec record) error {
	if last := len(t.start) - 1; last >= 0 {
		if joined, ok := t.joinRows(t.start[last], rec); ok {
			rec, t.start = joined, t.start[:last]
		}
	}
	if t.isHeader(rec) {
		t.passTitles(t.start)
		t.header = &rec
		return nil
	}
	t.start = append(t.start, rec)
	if len(t.start) == headerWindow {
		return t.startList(t.start)
	}
	return nil
}

// checkInvalid bounds the memory that messages take.
func (t *table) checkInvalid() error {
	if len(t.Invalid) > maxInvalid {
		return fmt.Errorf("more than %d rows are invalid, such as row %d: %s", maxInvalid, t.Invalid[0].Line, t.Invalid[0].Message)
	}
	return nil
}

// isNewHeader tells a later header from a bad row that has a column's name for a note.
func (t *table) isNewHeader() bool {
	if slices.ContainsFunc(t.rec.cells, func(cell string) bool { return isDigits(clean(cell)) }) || !t.isHeader(t.rec) {
		return false
	}
	l := t.layoutOf(t.rec, record{})
	onlyTitles := len(t.Rows)+len(t.Invalid) == 0 && len(t.layout.names) <= 1
	return onlyTitles || l.known() > 1 || slices.Equal(l.names, t.layout.names) || slices.Equal(t.rec.cells, t.upperRow)
}

// useHeader lays out the table by t.header, given the row below it.
func (t *table) useHeader(sample record) error {
	header := *t.header
	t.header = nil
	l := t.layoutOf(header, sample)
	if t.layout != nil && slices.Equal(l.names, t.layout.names) {
		t.listPassed(header)
		return nil
	}
	t.headers++
	if t.headers > headerWindow {
		return fmt.Errorf("row %d: the file has more than %d different header rows; keep one table", l.line, headerWindow)
	}
	t.layout = l
	if !l.export {
		t.lookAtTitle(header)
	}
	t.noteColumns(l, sample)
	if header.firstLine != 0 {
		t.File.notice("Rows %d and %d are the header. %s", header.firstLine, l.line, l.describe())
	} else {
		t.File.notice("Row %d is the header. %s", l.line, l.describe())
	}
	return l.err
}

func (t *table) add(rec record) error {
	t.rec, t.ranges = rec, t.ranges[:0]
	if isComment(rec) {
		t.pass(rec)
		return nil
	}
	// An export has no totals, though one of its IMEIs may be the sum of those above.
	if !t.layout.export && t.passSums() {
		return nil
	}
	doubted := len(t.doubts.cells)
	problem := t.readRanges()
	if problem == nil {
		t.keep()
		return t.countRow()
	}
	t.doubts.cells = t.doubts.cells[:doubted]
	if t.isNewHeader() {
		header := rec.clone()
		t.header = &header
		return nil
	}
	if isTotal(rec) || isRule(rec) {
		t.pass(rec)
		return nil
	}
	// The row is reported, but a column that was not read may be why it is bad.
	if problem.Code == codeMissing {
		t.lookBeside(rec, nil)
	}
	t.Invalid = append(t.Invalid, *problem)
	return cmp.Or(t.checkInvalid(), t.countRow())
}

// keep makes claims of a row that was read.
func (t *table) keep() {
	l := t.layout
	row := Row{Line: t.rec.line, Template: trim(t.text(l.template)), Note: t.text(l.note)}
	if !l.export {
		t.lookBeside(t.rec, t.ranges)
	}
	t.remark(row)
	if t.KeepCells {
		t.keepCells(row)
	}
	if t.Rows == nil {
		t.Rows = make([]Row, 0, t.expected)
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
	s := t.rec.shown(column)
	if !t.layout.export {
		s = strings.ReplaceAll(trim(s), "\r\n", "\n")
	}
	if !t.workbook && t.layout.ranges != absent {
		s = unguard(s)
	}
	return t.intern(s)
}
