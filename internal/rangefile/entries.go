package rangefile

import (
	"slices"
	"strings"

	"mcprov/internal/mcs"
	"mcprov/internal/ueid"
	"mcprov/internal/xlsx"
)

// The headers that have a meaning in a file of radios' records.
const (
	DomainHeader  = "domain"
	NameHeader    = "name"
	BlockedHeader = "blocked"
	// LabelPrefix makes a label of a column, whatever the rest of its header may mean.
	LabelPrefix = "label:"
)

// Entry is a good row of a file, with all its cells. Only Options.KeepCells makes them.
type Entry struct {
	Line           int
	Ranges         []ueid.Range
	Template, Note string
	Header         *Header
	Cells          []string // one for each of the header's columns, as a spreadsheet shows it
}

// Row returns the claim that the entry gives for one of its ranges.
func (e *Entry) Row(r ueid.Range) Row {
	return Row{Line: e.Line, Range: r, Template: e.Template, Note: e.Note}
}

// Header is the columns of one table of a file.
type Header struct {
	Names []string // "" for a column without one
	// Others are the named columns that give neither a radio nor its template, and that no mapping ignores.
	Others []int
	// Note is the one of Others that gives the note, or -1.
	Note int
	// Exact is set for an export, whose cells mean just what they say.
	Exact bool
}

// Find returns the columns that have a name, in any case, or else the one with that letter.
func (h *Header) Find(name string) []int {
	columns := Mapping{Column: singleSpaced(name)}.columnsOf(h.Names, true)
	return slices.DeleteFunc(columns, func(column int) bool { return column >= len(h.Names) })
}

func (h *Header) widen(columns int) {
	for len(h.Names) < columns {
		h.Names = append(h.Names, "")
	}
}

// isRadiosExport reports whether a row is the header of an export of radios, whatever its labels' keys look like.
func (r *reader) isRadiosExport(header record) bool {
	return r.KeepCells && slices.Equal(header.cells[:min(len(header.cells), len(radiosHeader))], radiosHeader)
}

// IsValueHeader reports whether a header is the KIND:PATH of an own value.
func IsValueHeader(name string) bool {
	kind, _, err := mcs.SplitPath(name)
	return err == nil && kind != 0
}

// isRecordHeader reports whether a header names a part of a record, so that its cells are never taken for radios or templates.
func isRecordHeader(name string) bool {
	lower := strings.ToLower(name)
	return slices.Contains(radiosHeader[1:], lower) || strings.HasPrefix(lower, LabelPrefix) || IsValueHeader(name)
}

func singleSpaced(text string) string { return strings.Join(strings.Fields(trim(text)), " ") }

// layOutRecords keeps a header's whole names, and sets the columns of records aside.
func (r *reader) layOutRecords(l *layout, header record) {
	l.sheetTitle = radiosTitle
	l.export = r.isRadiosExport(header)
	l.kept = &Header{Exact: l.export}
	for i, cell := range header.cells {
		if l.export && !r.workbook {
			cell = unguard(cell)
		}
		name := strings.Clone(strings.ToValidUTF8(singleSpaced(cell), "\ufffd"))
		l.kept.Names = append(l.kept.Names, name)
		if isRecordHeader(name) {
			l.roles[i] = roleIgnored
		}
	}
}

// indexKept works out which columns are left for records.
func (l *layout) indexKept() {
	h := l.kept
	h.widen(len(l.names))
	h.Others, h.Note = nil, l.note
	for column, name := range h.Names {
		_, unread := slices.BinarySearch(l.ignored, column)
		if name != "" && l.said[column] != Ignore && (unread || column == l.note) {
			h.Others = append(h.Others, column)
		}
	}
}

// keepCells makes an entry of the row that was read.
func (t *table) keepCells(row Row) {
	l := t.layout
	cells := make([]string, len(l.kept.Names))
	for column := range cells {
		cell := t.rec.shown(column)
		switch {
		case !l.export:
			cell = trim(cell)
		case !t.workbook:
			cell = unguard(cell)
		}
		cells[column] = t.intern(cell)
	}
	t.Entries = append(t.Entries, Entry{Line: row.Line, Ranges: slices.Clone(t.ranges), Template: row.Template, Note: row.Note, Header: l.kept, Cells: cells})
}

// checkKeptCells refuses a row with a cell that has no value to keep.
func (t *table) checkKeptCells() *RowError {
	if t.layout.kept == nil {
		return nil
	}
	for _, column := range t.layout.kept.Others {
		if t.layout.export && t.rec.storedCell(column).Kind != xlsx.Error && t.rec.storedCell(column).Kind != xlsx.Uncalculated {
			continue // an export's text may look like an error
		}
		if problem := t.unreadable(column); problem != nil {
			return problem
		}
	}
	return nil
}
