package rangefile

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"iter"
	"slices"
	"strings"
	"sync"

	"github.com/xuri/excelize/v2"
)

// maxCells bounds the work for rows that are nearly empty but very wide.
const maxCells = 200_000_000

func (r *reader) readWorkbook(data []byte) (*File, error) {
	parts, err := cellParts(data)
	if err != nil {
		return nil, err
	}
	ctx, cancel := context.WithCancel(context.Background())
	var inspection sync.WaitGroup
	defer inspection.Wait()
	defer cancel()
	var uncalculated int
	var damage error
	inspection.Go(func() { uncalculated, damage = inspect(ctx, parts) })

	r.workbook = true
	file, err := r.readSheets(data)
	if errors.Is(err, ErrTooLarge) {
		return nil, err
	}
	inspection.Wait()
	const recalculate = "open the workbook in a spreadsheet and save it again"
	switch {
	case damage != nil:
		return nil, damage
	case uncalculated == 0:
	case err != nil:
		err = fmt.Errorf("%w (the workbook has formulas with no stored result; %s)", err, recalculate)
	default:
		file.Notices = append(file.Notices, fmt.Sprintf("Formulas with no stored result were read as empty (%d in the workbook); if they give radios or templates, %s.", uncalculated, recalculate))
	}
	return file, err
}

// sheet is one that holds radios, or at least a header.
type sheet struct {
	name string
	*table
}

func (r *reader) readSheets(data []byte) (file *File, err error) {
	// excelize trusts the indexes that a file gives it.
	defer func() {
		if p := recover(); p != nil {
			file, err = nil, damaged(fmt.Errorf("%v", p))
		}
	}()
	book, err := excelize.OpenReader(bytes.NewReader(data), excelize.Options{UnzipSizeLimit: MaxUnpacked, UnzipXMLSizeLimit: 4 << 20})
	if book != nil {
		defer book.Close()
	}
	if err != nil {
		return nil, damaged(err)
	}
	names := book.GetSheetList()
	named := r.Sheet != "" && r.Sheet != AllSheets
	isNamed := func(name string) bool { return strings.EqualFold(trim(name), trim(r.Sheet)) }
	if named && !slices.ContainsFunc(names, isNamed) {
		return nil, fmt.Errorf("the workbook has no sheet %q; its sheets are %s", excerpt(r.Sheet), quoted(names))
	}
	var full, empty []sheet
	var passed []string
	var cells int
	for _, name := range names {
		if visible, _ := book.GetSheetVisible(name); named && !isNamed(name) || !named && !visible {
			passed = append(passed, name)
			continue
		}
		var hidden tally
		t, err := r.readTable(sheetRecords(book, name, &hidden, &cells))
		switch {
		case errors.Is(err, errNoRadios):
			passed = append(passed, name)
		case err != nil:
			return nil, fmt.Errorf("sheet %q: %w", excerpt(name), err)
		case len(t.Rows)+len(t.Invalid) == 0:
			passed, empty = append(passed, name), append(empty, sheet{name, t})
		default:
			t.notice(hidden, "Rows that are hidden or filtered out were read too: %s.")
			full = append(full, sheet{name, t})
		}
	}
	if len(full) == 0 && len(empty) == 0 {
		return nil, fmt.Errorf("looked at the sheets %s, hidden ones only if named, and %w", quoted(names), errNoRadios)
	}
	if len(full) == 0 {
		full = empty[:1]
		passed = slices.DeleteFunc(passed, func(name string) bool { return name == full[0].name })
	}
	if file, err = r.join(full); err == nil && len(passed) > 0 {
		read := slices.DeleteFunc(names, func(name string) bool { return slices.Contains(passed, name) })
		file.Notices = append(file.Notices, fmt.Sprintf("Sheets read: %s; passed over %s.", quoted(read), quoted(passed)))
	}
	return file, err
}

// join refuses to choose among sheets, since the second may be the radios that
// were sent back. Those of one export belong together.
func (r *reader) join(sheets []sheet) (*File, error) {
	if len(sheets) == 1 {
		file := sheets[0].File
		return &file, nil
	}
	var names []string
	export, rows := true, 0
	for i, s := range sheets {
		names, rows = append(names, s.name), rows+len(s.Rows)
		export = export && s.layout.export && s.name == exportSheet(i)
	}
	if !export && r.Sheet != AllSheets {
		return nil, fmt.Errorf("several sheets hold radios: %s; name the sheet to read, or %s for all of them", quoted(names), AllSheets)
	}
	file := &File{Rows: make([]Row, 0, rows)}
	for _, s := range sheets {
		file.Rows = append(file.Rows, s.Rows...)
		for _, problem := range s.Invalid {
			problem.Message = fmt.Sprintf("sheet %q: %s", excerpt(s.name), problem.Message)
			file.Invalid = append(file.Invalid, problem)
		}
		for _, notice := range s.Notices {
			file.Notices = append(file.Notices, fmt.Sprintf("Sheet %q: %s", excerpt(s.name), notice))
		}
	}
	return file, nil
}

// sheetRecords yields stored values, since a number's format may round it.
func sheetRecords(book *excelize.File, name string, hidden *tally, cells *int) iter.Seq2[record, error] {
	return func(yield func(record, error) bool) {
		rows, err := book.Rows(name)
		if err != nil {
			yield(record{}, damaged(err))
			return
		}
		defer rows.Close()
		for line := 1; err == nil && rows.Next(); line++ {
			rec, isHidden := record{line: line}, rows.GetRowOpts().Hidden
			rec.cells, err = rows.Columns(excelize.Options{RawCellValue: true})
			if *cells += len(rec.cells) + 1; *cells > maxCells {
				yield(record{}, fmt.Errorf("%w: it spans more than %d cells; remove the columns that are not needed", ErrTooLarge, maxCells))
				return
			}
			if err != nil || rec.filled() == 0 {
				continue
			}
			if isHidden {
				hidden.add(line)
			}
			if !yield(rec, nil) {
				return
			}
		}
		if err = errors.Join(err, rows.Error()); err != nil {
			yield(record{}, damaged(err))
		}
	}
}

func quoted(names []string) string {
	items := make([]string, len(names))
	for i, name := range names {
		items[i] = fmt.Sprintf("%q", excerpt(name))
	}
	return list(items)
}
