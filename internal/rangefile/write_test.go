package rangefile

import (
	"bytes"
	"encoding/csv"
	"io"
	"iter"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/xuri/excelize/v2"

	"mcprov/internal/ueid"
)

type writer func(io.Writer, iter.Seq[Row]) error

var writers = map[string]writer{
	"csv":          WriteCSV,
	"xlsx":         WriteXLSX,
	"three sheets": func(w io.Writer, rows iter.Seq[Row]) error { return writeXLSX(w, rows, 1100) },
}

func export(t testing.TB, write writer, rows []Row) []byte {
	t.Helper()
	var out bytes.Buffer
	if err := write(&out, slices.Values(rows)); err != nil {
		t.Fatal(err)
	}
	return out.Bytes()
}

func randomRows(n int) []Row {
	rng := rand.New(rand.NewPCG(1, 2))
	pieces := []string{"=", "+", "-", "@", "'", `"`, ",", ";", "\t", "\n", "\r", "\r\n", " ", "\u00a0", "\ufeff", "#", "Total", "IMEI",
		"490154203237518", "é", "消防", "🚒", "<b>", "&amp;", "_x0041_", "_x005F_", "_", "1E5"}
	rows := make([]Row, n)
	for i := range rows {
		tac := []uint32{rng.Uint32N(1e8), rng.Uint32N(1e6), rng.Uint32N(1e4) * 1e4}[rng.IntN(3)]
		snr := rng.Uint32N(1e6) * rng.Uint32N(2)
		var id [16]byte
		for j := range id {
			id[j] = byte(rng.Uint32())
		}
		rows[i].Range = []ueid.Range{
			ueid.Serials(tac, snr, snr), ueid.Serials(tac, snr, snr+rng.Uint32N(1e6-snr)), ueid.WholeTAC(tac),
			ueid.Instance(ueid.IMEI(tac, snr)), ueid.Instance(ueid.UUID(id)),
		}[rng.IntN(5)]
		rows[i].Template = []string{"", "fire", "-x", "=a", "example.org/ue-init/fire.xml"}[rng.IntN(5)]
		for range rng.IntN(6) {
			rows[i].Note += pieces[rng.IntN(len(pieces))]
		}
	}
	return rows
}

func checkRoundTrip(t *testing.T, write writer, rows []Row) {
	t.Helper()
	file, err := Read(export(t, write, rows), Options{})
	if err != nil {
		t.Fatal(err)
	}
	if len(file.Invalid) > 0 || len(file.Rows) != len(rows) {
		t.Fatalf("read %d of %d rows; invalid: %v", len(file.Rows), len(rows), file.Invalid[:min(len(file.Invalid), 3)])
	}
	for i, got := range file.Rows {
		if want := rows[i]; got.Range != want.Range || got.Template != want.Template || got.Note != want.Note {
			t.Errorf("wrote %s %q %q, read %s %q %q", want.Range, want.Template, want.Note, got.Range, got.Template, got.Note)
		}
	}
}

func TestExportsReadBackUnchanged(t *testing.T) {
	for name, write := range writers {
		t.Run(name, func(t *testing.T) {
			checkRoundTrip(t, write, randomRows(3000))
			checkRoundTrip(t, write, nil)
		})
	}
}

func TestCSVHasNoNumberOrFormula(t *testing.T) {
	data := export(t, WriteCSV, randomRows(3000))
	for _, separator := range ",;\t" {
		in := csv.NewReader(bytes.NewReader(data))
		in.Comma, in.LazyQuotes, in.FieldsPerRecord = separator, true, -1
		records, err := in.ReadAll()
		if err != nil {
			t.Fatal(err)
		}
		for _, cells := range records {
			if _, err := strconv.ParseFloat(cells[0], 64); err == nil && separator == ',' {
				t.Errorf("%q is a number", cells[0])
			}
			for _, cell := range cells {
				if strings.IndexAny(cell, "=+-@") == 0 {
					t.Errorf("split at %q, %q is a formula", separator, cell)
				}
			}
		}
	}
}

func TestWorkbookCellsAreText(t *testing.T) {
	data := export(t, WriteXLSX, []Row{{Range: ueid.WholeTAC(1234567), Template: "+1", Note: "=1+1"}})
	book, err := excelize.OpenReader(bytes.NewReader(data))
	if err != nil {
		t.Fatal(err)
	}
	defer book.Close()
	for cell, want := range map[string]string{"A2": "01234567", "B2": "+1", "C2": "=1+1"} {
		got, _ := book.GetCellValue("Ranges", cell)
		kind, _ := book.GetCellType("Ranges", cell)
		formula, _ := book.GetCellFormula("Ranges", cell)
		if got != want || kind != excelize.CellTypeInlineString || formula != "" {
			t.Errorf("%s is %q of type %d with formula %q; want the text %q", cell, got, kind, formula, want)
		}
	}
}

func TestWorkbookRefusesANoteThatItWouldAlter(t *testing.T) {
	for _, note := range []string{"bell\a", "_x0041_x0041_", strings.Repeat("x", 32768)} {
		rows := []Row{{Range: ueid.WholeTAC(35875100), Note: note}}
		if err := WriteXLSX(io.Discard, slices.Values(rows)); err == nil || !strings.Contains(err.Error(), "export as CSV") {
			t.Errorf("got %v", err)
		}
		checkRoundTrip(t, WriteCSV, rows)
	}
}
