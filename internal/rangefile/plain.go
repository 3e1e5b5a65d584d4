package rangefile

import (
	"bytes"
	"errors"
	"fmt"
	"slices"
	"strings"

	"golang.org/x/text/unicode/norm"

	"mcprov/internal/remedy"
)

// Table is a list that is not one of radios: a header, and rows of cells as a spreadsheet shows them.
type Table struct {
	Entries []Entry // without ranges
	Invalid []RowError
	Notices []string
}

// ReadTable reads a file in any format that Read takes. Its header is the first row that has the wanted
// columns; if no row has, it is the one that has most, so that the caller can say what is missing.
// Of the options, Sheet and Encoding count.
func ReadTable(data []byte, opt Options, wanted []string, maxRows int) (*Table, error) {
	if len(data) > MaxSize {
		return nil, fmt.Errorf("%w: it has more than %d MiB; split it", ErrTooLarge, MaxSize>>20)
	}
	if err := refuseForeign(data); err != nil {
		return nil, err
	}
	p := &plainReader{reader: reader{Options: opt}, wanted: wanted, maxRows: maxRows}
	sheets, err := p.sheets(data)
	if err != nil {
		return nil, err
	}
	for _, s := range sheets {
		if err := p.read(s); err != nil {
			return nil, err
		}
	}
	if len(p.Entries)+len(p.Invalid) == 0 {
		return nil, errors.New("the file has no row below a header; check that it is the right one")
	}
	p.Notices = append(p.encodingNotices, p.Notices...)
	return &p.Table, nil
}

type plainReader struct {
	reader
	Table
	wanted  []string
	maxRows int
}

// headed is a sheet, and the row that is best taken for its header.
type headed struct {
	sheet
	header record
	found  int // how many of the wanted columns that has
}

func (h headed) beats(other headed) bool {
	if h.found != other.found {
		return h.found > other.found
	}
	// A title above a table has one cell.
	return h.found == 0 && other.header.filled() < 2 && h.header.filled() > other.header.filled()
}

func (p *plainReader) findHeader(s sheet) headed {
	best, seen := headed{sheet: s}, 0
	for rec, err := range s.records {
		seen++
		if err != nil || seen > headerWindow || best.found == len(p.wanted) {
			break
		}
		candidate, names := headed{sheet: s, header: rec}, headerOf(rec).Names
		for _, name := range p.wanted {
			candidate.found += min(len(Mapping{Column: singleSpaced(name)}.columnsOf(names, false)), 1)
		}
		if candidate.beats(best) {
			best = candidate
			best.header = rec.clone()
		}
	}
	return best
}

// plainText returns a cell in one line, and spelt the same whichever program saved the file.
func plainText(cell string) string {
	return norm.NFC.String(strings.ToValidUTF8(singleSpaced(cell), "\ufffd"))
}

func headerOf(rec record) *Header {
	header := &Header{Note: absent}
	for _, cell := range rec.cells {
		header.Names = append(header.Names, plainText(cell))
	}
	return header
}

// sheets returns those to read: the text, split by the separator that gives the best header, or some of a workbook.
func (p *plainReader) sheets(data []byte) ([]headed, error) {
	if bytes.HasPrefix(data, []byte("PK\x03\x04")) {
		return p.chooseSheets(data)
	}
	s, err := p.openText(data)
	if errors.Is(err, errEmpty) {
		return nil, nil
	}
	if err != nil {
		return nil, err
	}
	candidates := []byte(separators)
	if s.separator != 0 {
		candidates = []byte{s.separator}
	}
	var best headed
	for i, separator := range candidates {
		s.separator = separator
		h := p.findHeader(sheet{records: s.records()})
		if i == 0 || h.beats(best) {
			best = h
		}
	}
	return []headed{best}, nil
}

func (p *plainReader) chooseSheets(data []byte) ([]headed, error) {
	all, err := workbookSheets(data)
	if err != nil {
		return nil, err
	}
	named := p.Sheet != "" && p.Sheet != AllSheets
	var best []headed
	var names, chosen []string
	for _, s := range all {
		names = append(names, s.name)
		if (named && !strings.EqualFold(trim(s.name), trim(p.Sheet))) || (!named && s.hidden) {
			continue
		}
		switch h := p.findHeader(s); {
		case h.header.filled() == 0 && !named:
		case len(best) == 0 || h.found > best[0].found:
			best, chosen = []headed{h}, []string{s.name}
		case h.found == best[0].found:
			best, chosen = append(best, h), append(chosen, s.name)
		}
	}
	switch {
	case len(best) == 0 && named:
		return nil, fmt.Errorf("the workbook has no sheet %q; its sheets are %s", excerpt(p.Sheet), quoted(names))
	case len(best) > 1 && p.Sheet == "":
		return nil, advised(remedy.ChooseSheet, "several sheets could be the list: %s", quoted(chosen))
	case len(names) > len(chosen):
		p.Notices = append(p.Notices, fmt.Sprintf("Sheets read: %s, of %s.", quoted(chosen), quoted(names)))
	}
	return best, nil
}

func (p *plainReader) read(s headed) error {
	header := headerOf(s.header)
	var used []int
	for _, name := range p.wanted {
		used = append(used, header.Find(name)...)
	}
	var marked tally
	var last record
	for rec, err := range s.records {
		switch {
		case err != nil:
			return err
		case rec.line <= s.header.line || slices.Equal(rec.cells, s.header.cells):
			continue
		case len(p.Entries)+len(p.Invalid) == p.maxRows:
			return fmt.Errorf("%w: it has more than %d rows; split it", ErrTooLarge, p.maxRows)
		}
		if rec.hidden || slices.ContainsFunc(used, func(column int) bool { return rec.storedCell(column).Struck }) {
			marked.add(rec.line)
		}
		p.addRow(rec, header, used)
		last = rec.clone()
	}
	p.Notices = append(p.Notices, fmt.Sprintf("Row %d is the header.", s.header.line))
	if last.filled() > 0 && saysTotal(last) {
		p.Entries = slices.DeleteFunc(p.Entries, func(e Entry) bool { return e.Header == header && e.Line == last.line })
		p.Invalid = slices.DeleteFunc(p.Invalid, func(e RowError) bool { return e.Line == last.line })
		p.Notices = append(p.Notices, fmt.Sprintf("Passed over row %d (%q), which is a total.", last.line, excerpt(last.text())))
	}
	if marked.rows > 0 {
		p.Notices = append(p.Notices, fmt.Sprintf("Rows that are hidden or struck through were read too: %s.", marked))
	}
	return nil
}

func (p *plainReader) addRow(rec record, header *Header, used []int) {
	// In a text file, a separator within a cell that has no quotes shifts the cells after it.
	if rec.book == nil && (record{cells: rec.cells[min(len(header.Names), len(rec.cells)):]}).filled() > 0 {
		p.Invalid = append(p.Invalid, RowError{Line: rec.line, Code: codeMisplaced, Message: "it has more cells than the header; put quotes around a cell that holds the separator"})
		return
	}
	entry := Entry{Line: rec.line, Header: header, Cells: make([]string, len(header.Names))}
	for _, column := range used {
		entry.Cells[column] = plainText(rec.shown(column))
		if fault := rec.fault(column); fault != "" {
			p.Invalid = append(p.Invalid, RowError{Line: rec.line, Column: header.Names[column], Code: codeInvalid, Message: fmt.Sprintf("%q %s", excerpt(entry.Cells[column]), fault)})
			return
		}
	}
	p.Entries = append(p.Entries, entry)
}
