package rangefile

import (
	"errors"
	"fmt"
	"iter"
	"slices"
	"strings"

	"mcprov/internal/remedy"
	"mcprov/internal/xlsx"
)

// workbookSheets opens a workbook, and refuses one far over MaxRows unread.
func workbookSheets(data []byte) ([]sheet, error) {
	book, err := xlsx.Open(data)
	if err != nil {
		return nil, asTooLarge(err)
	}
	var sheets []sheet
	rows := 0
	for _, s := range book.Sheets {
		rows += s.Length
		sheets = append(sheets, sheet{name: s.Name, hidden: s.Hidden, length: s.Length, records: sheetRecords(book, s)})
	}
	if rows > MaxRows+headerWindow {
		return nil, errTooManyRows
	}
	return sheets, nil
}

func asTooLarge(err error) error {
	if _, overLimit := errors.AsType[xlsx.LimitError](err); overLimit {
		return fmt.Errorf("%w: %w", ErrTooLarge, err)
	}
	return err
}

func sheetRecords(book *xlsx.Book, s *xlsx.Sheet) iter.Seq2[record, error] {
	return func(yield func(record, error) bool) {
		var cells []string
		for row, err := range s.Rows() {
			if err != nil {
				yield(record{}, asTooLarge(err))
				return
			}
			cells = cells[:0]
			hasOwnValue := false
			for _, cell := range row.Cells {
				text := textOf(cell)
				cells = append(cells, text)
				hasOwnValue = hasOwnValue || (!cell.FromAbove && trim(text) != "")
			}
			if hasOwnValue && !yield(record{line: row.Number, cells: cells, book: book, stored: row.Cells, hidden: row.Hidden}, nil) {
				return
			}
		}
	}
}

// textOf returns the text in which to look for a radio or a column's name.
func textOf(cell xlsx.Cell) string {
	switch {
	case cell.FromLeft:
		return "" // a title across five columns is one title
	case len(cell.Stored) >= 14 && cell.Stored[0] != '1' && strings.HasPrefix(cell.Text, "0"):
		return cell.Stored // a format that is too wide: no TAC begins with 03 or 08
	}
	return cell.Text
}

func (r *reader) readWorkbook(data []byte) (*File, error) {
	sheets, err := workbookSheets(data)
	if err != nil {
		return nil, err
	}
	r.workbook = true
	var names []string
	for _, s := range sheets {
		names = append(names, s.name)
		r.hiddenSheets[s.name] = s.hidden
	}
	named := r.Sheet != "" && r.Sheet != AllSheets
	isNamed := func(name string) bool { return strings.EqualFold(trim(name), trim(r.Sheet)) }
	if named && !slices.ContainsFunc(names, isNamed) {
		return nil, fmt.Errorf("the workbook has no sheet %q; its sheets are %s", excerpt(r.Sheet), quoted(names))
	}
	var full, empty []*table
	for _, s := range sheets {
		if named && !isNamed(s.name) {
			continue
		}
		t, err := r.readSheet(s, named)
		switch {
		case err != nil:
			return nil, fmt.Errorf("sheet %q: %w", excerpt(s.name), err)
		case t == nil:
		case len(t.Rows)+len(t.Invalid) == 0:
			empty = append(empty, t)
		default:
			full = append(full, t)
		}
	}
	if len(full) == 0 && len(empty) == 0 {
		return nil, r.noTable(names)
	}
	if len(full) == 0 {
		full = empty[:1]
	}
	file, err := r.join(full)
	if err != nil {
		return nil, err
	}
	read := sheetNames(full)
	if passed := slices.DeleteFunc(names, func(name string) bool { return slices.Contains(read, name) }); len(passed) > 0 {
		file.notice("Sheets read: %s; passed over %s.", quoted(read), quoted(passed))
	}
	return file, nil
}

// readSheet returns no table for a sheet that is passed over.
func (r *reader) readSheet(s sheet, named bool) (*table, error) {
	if named || !s.hidden {
		t, err := r.readTable(s)
		if !errors.Is(err, errNoRadios) {
			return t, err
		}
	}
	hasContent, err := r.lookAtSheet(s)
	r.hasContent = r.hasContent || (hasContent && !s.hidden)
	return nil, err
}

func (r *reader) noTable(names []string) error {
	if r.uncalculated {
		return fmt.Errorf("found no radios, but formulas with no stored result; %s", recalculate)
	}
	return fmt.Errorf("looked at the sheets %s, hidden ones only if named, and %w", quoted(names), errNoRadios)
}

func sheetNames(tables []*table) []string {
	names := make([]string, len(tables))
	for i, t := range tables {
		names[i] = t.sheet
	}
	return names
}

// join refuses to choose among sheets, since the second may be the radios that
// were sent back. Those of one export belong together.
func (r *reader) join(tables []*table) (*File, error) {
	if len(tables) == 1 {
		file := tables[0].File
		return &file, nil
	}
	file := &File{}
	export, rows := true, 0
	for i, t := range tables {
		rows += len(t.Rows)
		export = export && t.layout.export && t.sheet == exportSheet(t.layout.sheetTitle, i)
		for _, notice := range t.Notices {
			file.notice("Sheet %q: %s", excerpt(t.sheet), notice)
		}
	}
	if !export && r.Sheet != AllSheets {
		r.notices = &file.Notices
		return nil, advised(remedy.ChooseSheet, "several sheets hold radios: %s", quoted(sheetNames(tables)))
	}
	file.Rows = make([]Row, 0, rows)
	for _, t := range tables {
		file.Rows = append(file.Rows, t.Rows...)
		file.Entries = append(file.Entries, t.Entries...)
		for _, problem := range t.Invalid {
			problem.Message = fmt.Sprintf("sheet %q: %s", excerpt(t.sheet), problem.Message)
			file.Invalid = append(file.Invalid, problem)
		}
	}
	return file, nil
}

func quoted(names []string) string {
	items := make([]string, len(names))
	for i, name := range names {
		items[i] = fmt.Sprintf("%q", excerpt(name))
	}
	return list(items)
}
