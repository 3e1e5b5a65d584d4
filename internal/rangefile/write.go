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

// WriteCSV writes rows as UTF-8, with the byte-order mark by which Excel knows it.
func WriteCSV(w io.Writer, rows iter.Seq[Row]) error {
	if _, err := io.WriteString(w, byteOrderMark); err != nil {
		return err
	}
	out := csv.NewWriter(w)
	if err := out.Write(exportHeader); err != nil {
		return err
	}
	for row := range rows {
		if err := out.Write([]string{spell(row.Range), guard(row.Template), guard(row.Note)}); err != nil {
			return err
		}
	}
	out.Flush()
	return out.Error()
}

// WriteXLSX writes rows as text cells, on as many sheets as they need.
func WriteXLSX(w io.Writer, rows iter.Seq[Row]) error { return writeXLSX(w, rows, excelize.TotalRows) }

func exportSheet(index int) string {
	if index == 0 {
		return "Ranges"
	}
	return fmt.Sprintf("Ranges %d", index+1)
}

func writeXLSX(w io.Writer, rows iter.Seq[Row], sheetRows int) (err error) {
	out := bookWriter{book: excelize.NewFile()}
	defer func() { err = errors.Join(err, out.book.Close()) }()
	const textFormat = 49 // "@", ECMA-376 18.8.30
	if out.style, err = out.book.NewStyle(&excelize.Style{NumFmt: textFormat}); err != nil {
		return err
	}
	if err := errors.Join(out.book.SetSheetName("Sheet1", exportSheet(0)), out.startSheet()); err != nil {
		return err
	}
	for row := range rows {
		if out.line == sheetRows {
			if err := errors.Join(out.sheet.Flush(), out.startSheet()); err != nil {
				return err
			}
		}
		// A text cell can hold the digits as the label has them, to be searched for.
		text := row.Range.String()
		if looksRounded(text) {
			text = spell(row.Range)
		}
		if err := out.write(text, row.Template, row.Note); err != nil {
			return fmt.Errorf("%s: %w", text, err)
		}
	}
	if err := out.sheet.Flush(); err != nil {
		return err
	}
	return out.book.Write(w)
}

type bookWriter struct {
	book                *excelize.File
	sheet               *excelize.StreamWriter
	style, sheets, line int
}

func (b *bookWriter) startSheet() (err error) {
	name := exportSheet(b.sheets)
	b.sheets, b.line = b.sheets+1, 0
	if _, err = b.book.NewSheet(name); err != nil {
		return err
	}
	if b.sheet, err = b.book.NewStreamWriter(name); err != nil {
		return err
	}
	columns := len(exportHeader)
	return errors.Join(b.sheet.SetColStyle(1, columns, b.style), b.sheet.SetColWidth(1, columns, 46), b.write(exportHeader...))
}

func (b *bookWriter) write(texts ...string) error {
	cells := make([]any, len(texts))
	for i, text := range texts {
		if !fitsCell(text) {
			return fmt.Errorf("a workbook cannot hold the %s, which has control characters, _xHHHH_ escapes or more than %d characters; export as CSV", exportHeader[i], excelize.TotalCellChars)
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
