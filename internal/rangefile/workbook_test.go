package rangefile

import (
	"archive/zip"
	"bytes"
	"errors"
	"fmt"
	"io"
	"strings"
	"testing"

	"github.com/xuri/excelize/v2"
)

// page is a sheet and the XML of its rows.
type page struct {
	name, rows string
	hidden     bool
}

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// workbook holds the XML as given, so that cells are stored as other programs store them.
func workbook(t testing.TB, pages ...page) []byte {
	t.Helper()
	book := excelize.NewFile()
	defer book.Close()
	must(t, book.SetSheetName("Sheet1", pages[0].name))
	parts := map[string]string{}
	for i, p := range pages {
		_, err := book.NewSheet(p.name)
		must(t, errors.Join(err, book.SetSheetVisible(p.name, !p.hidden)))
		parts[fmt.Sprintf("xl/worksheets/sheet%d.xml", i+1)] = `<worksheet xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main"><sheetData>` +
			examples.Replace(p.rows) + `</sheetData></worksheet>`
	}
	blank, err := book.WriteToBuffer()
	must(t, err)
	in, err := zip.NewReader(bytes.NewReader(blank.Bytes()), int64(blank.Len()))
	must(t, err)
	var data bytes.Buffer
	out := zip.NewWriter(&data)
	for _, part := range in.File {
		if xml, ok := parts[part.Name]; ok {
			w, err := out.Create(part.Name)
			must(t, err)
			_, err = io.WriteString(w, xml)
			must(t, err)
		} else {
			must(t, out.Copy(part))
		}
	}
	must(t, out.Close())
	return data.Bytes()
}

// row makes a text cell of each value, and a number of one that begins with #.
func row(values ...string) string {
	xml := "<row>"
	for _, value := range values {
		if number, ok := strings.CutPrefix(value, "#"); ok {
			xml += "<c><v>" + number + "</v></c>"
		} else {
			xml += `<c t="inlineStr"><is><t>` + value + "</t></is></c>"
		}
	}
	return xml + "</row>"
}

func TestNumericCells(t *testing.T) {
	data := workbook(t, page{name: "A", rows: row("IMEI", "TAC", "SNR") + row("#$A") + row("#2.60531793113837E14") +
		row("#4.9015420323751E+15") + row("#4901542032375110") + row("", "#1234567", "#890123") + row("", "#4.901542E7", "#323751.0") +
		row("#12345678901237") + row("#358754000000000") + row("3.5875E+14") + row("", "#49015420", "#1.234")})
	check(t, data, Options{}, "2 $A, 3 $A, 4 $B, 5 $B, 6 $Z, 7 $B, 8 !leading-zero, 9 !digits-lost, 10 !digits-lost, 11 !invalid-value")
}

func TestFormulasAndHiddenRows(t *testing.T) {
	data := workbook(t, page{name: "A", rows: `<row r="3"><c r="C3" t="str"><v>IMEI</v></c></row>
		<row r="7"><c r="C7" t="str"><f>A7&amp;B7</f><v>$A</v></c></row>
		<row r="8" hidden="1"><c r="C8"><f>A8+1</f><v>$B</v></c></row>
		<row r="9"><c r="C9"><f>A9+1</f><v/></c></row>
		<row r="10"><c r="C10" t="str"><f>""</f><v/></c></row>
		<row r="11"><c r="C11" t="e"><f>NA()</f><v>#N/A</v></c></row>`})
	check(t, data, Options{}, "7 $A, 8 $B, 9 !invalid-value, 11 !invalid-value", "read too: row 8.")
}

func TestSheets(t *testing.T) {
	cover := page{name: "Cover", rows: row("Order", "#20240115")}
	radios := page{name: "Radios", rows: row("IMEI") + row("$A")}
	returns := page{name: "Returns", rows: row("$B")}
	both := workbook(t, cover, radios, returns)
	checkRefused(t, both, Options{}, `several sheets hold radios: "Radios", "Returns"`)
	checkRefused(t, both, Options{Sheet: "Nope"}, `its sheets are "Cover", "Radios", "Returns"`)
	check(t, both, Options{Sheet: "returns"}, "1 $B")
	check(t, both, Options{Sheet: AllSheets}, "2 $A, 1 $B")
	returns.hidden = true
	check(t, workbook(t, cover, radios, returns), Options{}, "2 $A", `passed over "Cover", "Returns"`)
	checkRefused(t, workbook(t, cover), Options{}, "found no radios")
	check(t, workbook(t, page{name: "Cover", rows: row("Order") + row("#20240115")}, radios), Options{}, "2 $A")
}

func TestBrokenSheetIsNotReadInPart(t *testing.T) {
	checkRefused(t, workbook(t, page{name: "A", rows: row("IMEI", "Note") + row("$A", "R&D") + row("$B")}), Options{}, "damaged")
}

func TestWorkbookOverALimitIsRefusedUnread(t *testing.T) {
	var declared bytes.Buffer
	out := zip.NewWriter(&declared)
	_, err := out.CreateRaw(&zip.FileHeader{Name: "xl/worksheets/sheet1.xml", UncompressedSize64: MaxUnpacked + 1})
	must(t, errors.Join(err, out.Close()))
	long := strings.Repeat("<row></row>", 1_040_000)
	for _, data := range [][]byte{declared.Bytes(), workbook(t, page{name: "A", rows: long}, page{name: "B", rows: long})} {
		if _, err := Read(data, Options{}); !errors.Is(err, ErrTooLarge) {
			t.Errorf("got %v", err)
		}
	}
}
