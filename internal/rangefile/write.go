package rangefile

import (
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"iter"
	"regexp"
	"strings"
	"unicode/utf16"

	"github.com/xuri/excelize/v2"

	"mcprov/internal/ueid"
)

const rangesTitle = "Ranges"

var exportHeader = []string{"range", "template", "note"}

// A spreadsheet set to another separator starts a cell inside our quotes, so
// those places are guarded as the start of the text is.
var (
	formulaStart = regexp.MustCompile(`(^|[;\t\r\n])([ "]*[=+\-@'])`)
	guardedStart = regexp.MustCompile(`(^|[;\t\r\n])'([ "]*[=+\-@'])`)
)

// guard puts an apostrophe before what a spreadsheet would take for a formula.
func guard(s string) string {
	if !strings.ContainsAny(s, "=+-@'") {
		return s
	}
	return formulaStart.ReplaceAllString(s, "$1'$2")
}

func unguard(s string) string {
	if !strings.Contains(s, "'") {
		return s
	}
	return guardedStart.ReplaceAllString(s, "$1$2")
}

// spell writes r so that no spreadsheet takes it for a number.
func spell(r ueid.Range) string {
	s := r.String()
	switch r.Level() {
	case ueid.LevelSerial:
		return s[:8] + "-" + s[8:14] + "-" + s[14:]
	case ueid.LevelTAC:
		return s + "-000000..999999"
	}
	return s
}

// spellForCell gives a text cell the digits as the label has them, to be searched for.
func spellForCell(r ueid.Range) string {
	if text := r.String(); !looksRounded(text) {
		return text
	}
	return spell(r)
}

// exportTable is a table to write. A row's cells last until the next row.
type exportTable struct {
	title  string // of its sheets
	header []string
	rows   iter.Seq[[]string]
}

func rangesTable(rows iter.Seq[Row], identity func(ueid.Range) string) exportTable {
	return exportTable{title: rangesTitle, header: exportHeader, rows: func(yield func([]string) bool) {
		cells := make([]string, len(exportHeader))
		for row := range rows {
			cells[0], cells[1], cells[2] = identity(row.Range), row.Template, row.Note
			if !yield(cells) {
				return
			}
		}
	}}
}

// WriteCSV writes rows as UTF-8, with the byte-order mark by which Excel knows it.
func WriteCSV(w io.Writer, rows iter.Seq[Row]) error { return rangesTable(rows, spell).writeCSV(w) }

// WriteTable is WriteCSV for any table whose first column holds no users' text. No other cell can become a formula.
func WriteTable(w io.Writer, header []string, rows iter.Seq[[]string]) error {
	return exportTable{header: header, rows: rows}.writeCSV(w)
}

func (e exportTable) writeCSV(w io.Writer) error {
	if _, err := io.WriteString(w, byteOrderMark); err != nil {
		return err
	}
	out, guarded := csv.NewWriter(w), make([]string, len(e.header))
	write := func(cells []string) error {
		guarded[0] = cells[0] // an identity needs no guard
		for i := 1; i < len(cells); i++ {
			guarded[i] = guard(cells[i])
		}
		return out.Write(guarded)
	}
	if err := write(e.header); err != nil {
		return err
	}
	for cells := range e.rows {
		if err := write(cells); err != nil {
			return err
		}
	}
	out.Flush()
	return out.Error()
}

// WriteXLSX writes rows as text cells, on as many sheets as they need.
func WriteXLSX(w io.Writer, rows iter.Seq[Row]) error { return writeXLSX(w, rows, excelize.TotalRows) }

func writeXLSX(w io.Writer, rows iter.Seq[Row], sheetRows int) error {
	return rangesTable(rows, spellForCell).writeXLSX(w, sheetRows)
}

func exportSheet(title string, index int) string {
	if index == 0 {
		return title
	}
	return fmt.Sprintf("%s %d", title, index+1)
}

func (e exportTable) writeXLSX(w io.Writer, sheetRows int) (err error) {
	out := bookWriter{exportTable: e, book: excelize.NewFile()}
	defer func() { err = errors.Join(err, out.book.Close()) }()
	const textFormat = 49 // "@", ECMA-376 18.8.30
	if out.style, err = out.book.NewStyle(&excelize.Style{NumFmt: textFormat}); err != nil {
		return err
	}
	if err := errors.Join(out.book.SetSheetName("Sheet1", e.title), out.startSheet()); err != nil {
		return err
	}
	for cells := range e.rows {
		if out.line == sheetRows {
			if err := errors.Join(out.sheet.Flush(), out.startSheet()); err != nil {
				return err
			}
		}
		if err := out.write(cells...); err != nil {
			return fmt.Errorf("%s: %w", cells[0], err)
		}
	}
	if err := out.sheet.Flush(); err != nil {
		return err
	}
	return out.book.Write(w)
}

type bookWriter struct {
	exportTable
	book                *excelize.File
	sheet               *excelize.StreamWriter
	style, sheets, line int
}

func (b *bookWriter) startSheet() (err error) {
	name := exportSheet(b.title, b.sheets)
	b.sheets, b.line = b.sheets+1, 0
	if _, err = b.book.NewSheet(name); err != nil {
		return err
	}
	if b.sheet, err = b.book.NewStreamWriter(name); err != nil {
		return err
	}
	columns := len(b.header)
	return errors.Join(b.sheet.SetColStyle(1, columns, b.style), b.sheet.SetColWidth(1, columns, 46), b.write(b.header...))
}

func (b *bookWriter) write(texts ...string) error {
	cells := make([]any, len(texts))
	for i, text := range texts {
		if !fitsCell(text) {
			return fmt.Errorf("a workbook cannot hold the %s, which has control characters, _xHHHH_ escapes or more than %d characters; export as CSV", b.header[i], excelize.TotalCellChars)
		}
		if text != "" {
			cells[i] = excelize.Cell{StyleID: b.style, Value: text}
		}
	}
	b.line++
	return b.sheet.SetRow(fmt.Sprintf("A%d", b.line), cells)
}

// chainedEscapes is text that looks like two _xHHHH_ escapes sharing an
// underscore, of which excelize protects only the first.
var chainedEscapes = regexp.MustCompile(`_x[[:xdigit:]]{4}_x[[:xdigit:]]{4}_`)

// fitsCell reports whether excelize would store text unchanged.
func fitsCell(text string) bool {
	units := 0
	for _, r := range text {
		if r < ' ' && r != '\t' && r != '\n' && r != '\r' || r == 0xfffe || r == 0xffff {
			return false
		}
		units += utf16.RuneLen(r)
	}
	return units <= excelize.TotalCellChars && !chainedEscapes.MatchString(text)
}
