package rangefile

import (
	"iter"
	"slices"
	"strings"

	"mcprov/internal/xlsx"
)

// sheet is a text file or a sheet of a workbook, as rows of cells with no meaning yet.
type sheet struct {
	name    string // "" for a text file
	hidden  bool
	length  int // the rows to expect
	records iter.Seq2[record, error]
}

// record is a row that is not blank. Its cells last until the next is read.
type record struct {
	line      int
	firstLine int // of a header of two rows
	cells     []string

	// These are set for the row of a workbook.
	book   *xlsx.Book
	stored []xlsx.Cell
	hidden bool
}

func (rec record) clone() record {
	rec.cells, rec.stored = slices.Clone(rec.cells), slices.Clone(rec.stored)
	return rec
}

func (rec record) cell(column int) string {
	if column == absent || column >= len(rec.cells) {
		return ""
	}
	return rec.cells[column]
}

// storedCell is the zero Cell in a text file.
func (rec record) storedCell(column int) xlsx.Cell {
	if column == absent || column >= len(rec.stored) {
		return xlsx.Cell{}
	}
	return rec.stored[column]
}

// shown returns a cell as a spreadsheet shows it, where cell has the digits to read.
func (rec record) shown(column int) string {
	if rec.book == nil {
		return rec.cell(column)
	}
	return rec.book.Shown(rec.storedCell(column))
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
