package xlsx

import (
	"errors"
	"testing"

	"github.com/xuri/excelize/v2"
)

func firstRows(t *testing.T, fill func(*excelize.File) error) (*Book, [][]Cell) {
	t.Helper()
	file := excelize.NewFile()
	defer file.Close()
	if err := fill(file); err != nil {
		t.Fatal(err)
	}
	data, err := file.WriteToBuffer()
	if err != nil {
		t.Fatal(err)
	}
	book, err := Open(data.Bytes())
	if err != nil {
		t.Fatal(err)
	}
	var rows [][]Cell
	for row, err := range book.Sheets[0].Rows() {
		if err != nil {
			t.Fatal(err)
		}
		rows = append(rows, append([]Cell{}, row.Cells...))
	}
	return book, rows
}

func TestNumberFormats(t *testing.T) {
	for _, c := range []struct {
		stored, format, text, shown string
		kind                        Kind
	}{
		{"42", "000000", "000042", "000042", Number},
		{"351234561000019", "0.00E+00", "351234561000019", "3.51E+14", Number},
		{"3.5123456100001898E+14", "0", "351234561000019", "351234561000019", Number},
		{"1000019", `"35123456"0000000`, "351234561000019", "351234561000019", Number},
		{"1234.5", `#,##0.00 "days"`, "1234.5", "1,234.50 days", Number},
		{"46085", "dd.mm.yyyy", "2026-03-04", "04.03.2026", Date},
	} {
		book, rows := firstRows(t, func(f *excelize.File) error {
			style, err := f.NewStyle(&excelize.Style{CustomNumFmt: &c.format})
			return errors.Join(err, f.SetCellDefault("Sheet1", "A1", c.stored), f.SetCellStyle("Sheet1", "A1", "A1", style))
		})
		if cell := rows[0][0]; cell.Text != c.text || cell.Kind != c.kind || book.Shown(cell) != c.shown {
			t.Errorf("%s as %s: got %+v, shown as %s", c.stored, c.format, cell, book.Shown(cell))
		}
	}
}

func TestMergedCellsAndRichText(t *testing.T) {
	_, rows := firstRows(t, func(f *excelize.File) error {
		return errors.Join(f.SetCellStr("Sheet1", "B1", "fire"), f.MergeCell("Sheet1", "B1", "C2"), f.SetCellBool("Sheet1", "A3", true),
			f.SetCellRichText("Sheet1", "A2", []excelize.RichTextRun{{Text: "35"}, {Text: "12", Font: &excelize.Font{Strike: true}}}))
	})
	if cell := rows[1][2]; cell.Text != "fire" || !cell.FromLeft || !cell.FromAbove {
		t.Errorf("C2 is %+v", cell)
	}
	if cell := rows[1][0]; cell.Text != "3512" || !cell.Struck {
		t.Errorf("A2 is %+v", cell)
	}
	if len(rows[2]) != 1 || rows[2][0].Text != "TRUE" {
		t.Errorf("row 3 is %+v", rows[2])
	}
}
