package xlsx

import (
	"cmp"
	"encoding/xml"
	"errors"
	"fmt"
	"iter"
	"strconv"
	"strings"
)

// Kind is what a cell holds.
type Kind uint8

// The kinds of cell.
const (
	Text Kind = iota
	Number
	Date
	Error        // such as #N/A
	Uncalculated // a formula with no stored result; its text is the formula
)

// Cell is one cell. An empty one has no Text.
type Cell struct {
	// Text has every digit that is stored, which a format might round away. It has
	// the zeros that a format pads with, and a date as 2026-03-01.
	Text string
	// Stored is a number as the file has it.
	Stored string
	Kind   Kind
	Struck bool
	// FromLeft and FromAbove are set where a merged cell shows another's value.
	FromLeft, FromAbove bool

	style *style
}

// Row is a row of a sheet. Its cells last until the next is read.
type Row struct {
	Number int // from 1
	Hidden bool
	Cells  []Cell
}

func (r *Row) extend(width int) {
	for len(r.Cells) < width {
		r.Cells = append(r.Cells, Cell{})
	}
}

var errStopped = errors.New("no more rows are wanted")

// Rows yields the rows that have a value, and ends with an error at what cannot be read.
func (s *Sheet) Rows() iter.Seq2[Row, error] {
	return func(yield func(Row, error) bool) {
		var row Row
		merges := merger{ahead: s.merges}
		err := s.book.eachInPart(s.part, func(d *xml.Decoder, e xml.StartElement) error {
			switch e.Name.Local {
			case "c":
				return fmt.Errorf("after row %d, a cell stands outside any row", row.Number)
			case "row":
			default:
				return errEnter
			}
			if err := s.book.readRow(d, e, &row); err != nil {
				return fmt.Errorf("row %d: %w", row.Number, err)
			}
			if len(row.Cells) == 0 {
				return nil
			}
			s.book.cells += merges.fill(&row) + len(row.Cells)
			if s.book.cells > maxCells {
				return LimitError(fmt.Sprintf("it spans more than %d cells; remove the columns that are not needed", maxCells))
			}
			if !yield(row, nil) {
				return errStopped
			}
			return nil
		})
		if err != nil && !errors.Is(err, errStopped) {
			yield(Row{}, err)
		}
	}
}

func (b *Book) readRow(d *xml.Decoder, start xml.StartElement, row *Row) error {
	*row = Row{Number: row.Number + 1, Hidden: isTrue(attribute(start, "hidden")), Cells: row.Cells[:0]}
	if given := attribute(start, "r"); given != "" {
		number, err := strconv.Atoi(given)
		if err != nil || number < 1 {
			return fmt.Errorf("%.20q is not a row's number", given)
		}
		row.Number = number
	}
	column := -1
	return eachElement(d, func(e xml.StartElement) (err error) {
		if e.Name.Local != "c" {
			return errEnter
		}
		column++
		if reference := attribute(e, "r"); reference != "" {
			if column, _, err = parseReference(reference); err != nil {
				return err
			}
		}
		cell, err := b.readCell(d, e)
		switch {
		case err != nil:
			return fmt.Errorf("column %s: %w", ColumnName(column), err)
		case cell.Text == "":
			return nil
		case column >= maxColumns:
			return fmt.Errorf("it has more than %d cells", maxColumns)
		case column < len(row.Cells) && row.Cells[column].Text != "":
			return fmt.Errorf("column %s has two values", ColumnName(column))
		}
		row.extend(column + 1)
		row.Cells[column] = cell
		return nil
	})
}

func (b *Book) readCell(d *xml.Decoder, start xml.StartElement) (Cell, error) {
	var c Cell
	var value, formula string
	var hasValue, hasFormula bool
	err := eachElement(d, func(e xml.StartElement) (err error) {
		switch e.Name.Local {
		case "v":
			hasValue = true
			value, err = readCharacters(d)
		case "f":
			hasFormula = true
			formula, err = readCharacters(d)
		case "is":
			c.Text, c.Struck, err = readRichText(d)
		case "t": // some programs leave out the "is" around it
			c.Text, err = readCharacters(d)
		default:
			err = d.Skip()
		}
		return err
	})
	if err != nil {
		return c, err
	}
	// A spreadsheet shows a cell whose style it cannot find in the default style.
	if i, err := strconv.Atoi(cmp.Or(attribute(start, "s"), "0")); err == nil && i >= 0 && i < len(b.styles) {
		c.style = &b.styles[i]
	}
	switch kind := attribute(start, "t"); {
	case c.Text != "":
	case hasFormula && value == "" && (kind != "str" || !hasValue): // empty text is a result
		c.Kind, c.Text = Uncalculated, "="+formula
	case value == "":
	case kind == "s":
		c.Text, c.Struck, err = b.texts.at(value)
	case kind == "e":
		c.Kind, c.Text = Error, value
	case kind == "d":
		c.Kind, c.Text = Date, strings.TrimSuffix(strings.TrimSuffix(value, "Z"), "T00:00:00")
	case kind == "b":
		c.Text = strings.ToUpper(strconv.FormatBool(isTrue(value)))
	case kind == "n" || kind == "":
		b.setNumber(&c, strings.TrimSpace(value))
	default:
		c.Text = unescape(value)
	}
	c.Struck = c.Struck || (c.style != nil && c.style.struck)
	return c, err
}

// parseReference reads a cell's address, such as B7.
func parseReference(reference string) (column, row int, err error) {
	reference = strings.ReplaceAll(reference, "$", "")
	letters := strings.TrimRight(reference, "0123456789")
	column, ok := ColumnIndex(strings.ToUpper(letters))
	if !ok {
		return 0, 0, fmt.Errorf("%.20q is not a cell's address", reference)
	}
	row, _ = strconv.Atoi(reference[len(letters):])
	return column, row, nil
}

// ColumnIndex returns 0 for A and 26 for AA.
func ColumnIndex(letters string) (int, bool) {
	number := 0
	for _, letter := range letters {
		if letter < 'A' || letter > 'Z' || number > maxColumns {
			return 0, false
		}
		number = number*26 + int(letter-'A') + 1
	}
	return number - 1, number > 0 && number <= maxColumns
}

// ColumnName returns A for 0 and AA for 26.
func ColumnName(index int) string {
	letters := ""
	for n := index + 1; n > 0; n = (n - 1) / 26 {
		letters = string(rune('A'+(n-1)%26)) + letters
	}
	return letters
}
