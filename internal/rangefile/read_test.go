package rangefile

import (
	"bytes"
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"
	"unicode/utf16"
)

// The first is the example of TS 23.003 annex B; the check digits of the others
// were worked out apart from the code under test.
const (
	imeiA = "260531793113837"
	imeiB = "490154203237518"
	imeiC = "490154203237526"
	imeiZ = "012345678901237"
	uuid  = "urn:uuid:f81d4fae-7dec-11d0-a765-00a0c91e6bf6"
)

// examples write $A, $B, $C, $Z and $U for the identities above.
var examples = strings.NewReplacer("$A", imeiA, "$B", imeiB, "$C", imeiC, "$Z", imeiZ, "$U", uuid)

// summary gives "line range [template] (note)" for each row, then "line !code" for each error.
func summary(file *File) string {
	var parts []string
	for _, row := range file.Rows {
		part := fmt.Sprint(row.Line, " ", row.Range)
		if row.Template != "" {
			part += " [" + row.Template + "]"
		}
		if row.Note != "" {
			part += " (" + row.Note + ")"
		}
		parts = append(parts, part)
	}
	for _, problem := range file.Invalid {
		parts = append(parts, fmt.Sprint(problem.Line, " !", problem.Code))
	}
	return strings.Join(parts, ", ")
}

func check(t *testing.T, data []byte, opt Options, want string, notices ...string) {
	t.Helper()
	file, err := Read(data, opt)
	if err != nil {
		t.Fatal(err)
	}
	if got, want := summary(file), examples.Replace(want); got != want {
		t.Errorf("got  %s\nwant %s\n%v", got, want, file.Invalid)
	}
	for _, notice := range notices {
		if !strings.Contains(strings.Join(file.Notices, "\n"), notice) {
			t.Errorf("no notice says %q: %q", notice, file.Notices)
		}
	}
}

func checkRefused(t *testing.T, data []byte, opt Options, want string) {
	t.Helper()
	if _, err := Read(data, opt); err == nil || !strings.Contains(err.Error(), want) {
		t.Errorf("got %v, want an error that says %q", err, want)
	}
}

var textCases = []struct{ name, text, want string }{
	{"any order and case", "Note,Colour,TEMPLATE,imei\nvan 1,red, fire ,$A", "2 $A [fire] (van 1)"},
	{"first and last", "Last IMEI;First IMEI\n$C;$B", "2 49015420-323751..323752"},
	{"from and to", "From,To\n$B,$C", "2 49015420-323751..323752"},
	{"IMEI and an optional end", "IMEI,IMEI to\n$A,\n$B,$C", "2 $A, 3 49015420-323751..323752"},
	{"TAC and SNR", "TAC,SNR\n49015420,323751", "2 $B"},
	{"TAC and serial number", "TAC,Serial Number\n49015420,323751", "2 $B"},
	{"lost zeros", "TAC,SNR low,SNR high\n1234567,0,42\n440000,7,8", "2 01234567-000000..000042, 3 00440000-000007..000008"},
	{"TAC alone", "TAC,Model\n49015420,MXP600", "2 49015420"},
	{"instance ID", "Instance ID\n$U\n<urn:gsma:imei:49015420-323751-0>", "2 $U, 3 urn:gsma:imei:49015420-323751-0"},
	{"one kind in each row", "IMEI,TAC,SNR,UUID\n$A,,,\n,49015420,323751,\n,,,$U", "2 $A, 3 $B, 4 $U"},
	{"two IMEIs", "IMEI 1,IMEI 2\n$B,$C\n$A,n/a", "2 $B, 2 $C, 3 $A"},
	{"IMEI and IMEISV", "IMEI,IMEISV\n$B,4901542032375107", "2 $B"},
	{"maker's serial", "TAC,Serial Number,IMEI,Range\n49015420,123456,$B,UHF", "2 $B"},
	{"old IMEI", "IMEI (old),IMEI (15 digits)\n$A,$B", "2 $B"},
	{"German", "Pos.;IMEI von;IMEI bis;Vorlage;Bemerkung\n1;$B;$C;fw;a, b\nSumme;2;;;", "2 49015420-323751..323752 [fw] (a, b)"},
	{"French", "Modèle\tN° de série\tNuméro d'IMEI\tRemarque\nX1\t12\t$A\tété", "2 $A (été)"},
	{"sep line", "sep=|\r\nIMEI|Note\r\n$A|a;b,c\r\n", "3 $A (a;b,c)"},
	{"titles and blanks", "Delivery, March\nTAC:;49015420\n\nIMEI;Note\n;\n$A;x\n\n$A;x\nTotal: 2;", "6 $A (x), 8 $A (x)"},
	{"a title that is a column's name", "IMEIs\nModel,IMEI\nX1,$A", "3 $A"},
	{"second table", "IMEI,Note\n$A,a\nIMEI,Note\n$B,b\nNote,IMEI\nc,$C", "2 $A (a), 4 $B (b), 6 $C (c)"},
	{"padded with NULs", "IMEI,Template\n$A,fire\x00", "2 $A [fire]"},
	{"carriage returns", "IMEI\r$A\r$B\r", "2 $A, 3 $B"},
	{"spellings", "IMEI\n'$A\n=\"$A\"\n\"=\"\"$A\"\"\"\n26 053179-311383 7\n$A.0\n260.531.793.113.837\n2.60531793113837E+14", "2 $A, 3 $A, 4 $A, 5 $A, 6 $A, 7 $A, 8 $A"},
	{"range column", "Range\n49015420\n$A\n49015420-000001..000009", "2 49015420, 3 $A, 4 49015420-000001..000009"},
	{"list", "# fire\n$A\n$U\n$B..$C\n#$B\n", "2 $A, 3 $U, 4 49015420-323751..323752"},
	{"list of TACs", "49015420\n26053179-000001..000002", "1 49015420, 2 26053179-000001..000002"},
	{"list with a title", "Radios for order 4500123456\n$A", "2 $A"},
	{"no header", "1;$A;red\n2;$B;blue", "1 $A, 2 $B"},
	{"unknown header", "Funkgerät,Template\n$A,fire", "2 $A [fire]"},
	{"only a header", "IMEI,Template\n", ""},
	{"no check digits", "IMEI\n26053179311383\n49015420323751", "2 $A, 3 $B"},
	{"unclosed quote", "IMEI,Note\n$A,\"a\n$B,b\n$C,\"c\"", "2 $A (\"a), 3 $B (b), 4 $C (c)"},
	{"note of two lines", "IMEI,Note\n$A,\"a\r\nb\"\n$B,", "2 $A (a\nb), 4 $B"},

	{"scientific", "IMEI\n3.5875E+14\n3,58751E+14\n4.9015420323751E+14", "2 !digits-lost, 3 !digits-lost, 4 !digits-lost"},
	{"scientific TAC", "TAC,SNR\n4.9E+07,1", "2 !digits-lost"},
	{"rounded, with a valid check digit", "IMEI\n358754000000000", "2 !digits-lost"},
	{"check digit", "IMEI\n490154203237519", "2 !check-digit"},
	{"leading zero", "IMEI\n12345678901237\n$A\n$Z\n12345678-901237", "3 $A, 4 $Z, 5 123456789012370, 2 !leading-zero"},
	{"leading zero in every row", "12345678901237", "1 !leading-zero"},
	{"leading zero of an IMEISV", "IMEISV\n123456789012370\n4901542032375107", "3 $B, 2 !leading-zero"},
	{"two leading zeros", "IMEI\n4400001234567", "2 !leading-zero"},
	{"short in an IMEI column", "IMEI\n49015420\n323751", "2 !ambiguous, 3 !invalid-value"},
	{"short in a list", "49015420\n$A\n323751", "2 $A, 1 !ambiguous, 3 !invalid-value"},
	{"date in a list", "2024-01-15\n49015420", "2 49015420, 1 !ambiguous"},
	{"serial numbers that are 8 digits together", "TAC,Range\n49015420,1000-1999", "2 !ambiguous"},
	{"bad first row", "49015420323751O\n$A", "2 $A, 1 !invalid-value"},
	{"one word first", "pending\n$A", "2 $A, 1 !invalid-value"},
	{"first row without its IMEI", "van,,red\ncar,$A,blue", "2 $A, 1 !missing-value"},
	{"radio above the header", "$A\nIMEI\n$B", "3 $B, 1 !misplaced-value"},
	{"radio beside the table", "IMEI,Note,\n$A,x,$B", "2 !misplaced-value"},
	{"shifted cells", "IMEI,Note,Template\n$A,a,b,fire", "2 !misplaced-value"},
	{"missing IMEI beside a TAC", "IMEI,TAC\n,49015420", "2 !missing-value"},
	{"missing SNR", "TAC,SNR\n49015420,", "2 !missing-value"},
	{"missing end", "First IMEI,Last IMEI\n$B,", "2 !missing-value"},
	{"SNR under an unknown name", "TAC,Lfd. Nr.\n49015420,323751", "2 !ambiguous"},
	{"six-digit TAC", "TAC,SNR\n358751,1", "2 !ambiguous"},
	{"bad SNRs", "TAC;SNR\n49015420;-5\n49015420;12.000\n49015420;1234567", "2 !invalid-value, 3 !invalid-value, 4 !invalid-value"},
	{"columns disagree", "IMEI,TAC,SNR\n$A,49015420,323751", "2 !ambiguous"},
	{"bad ends", "First IMEI,Last IMEI\n$C,$B\n$A,$B", "2 !invalid-range, 3 !invalid-range"},
	{"bad second IMEI", "IMEI1,IMEI2\n$A,4901", "2 !invalid-value"},
	{"two in a cell", "IMEI\n$B / $C", "2 !ambiguous"},
	{"formula error", "IMEI\n#N/A\n#REF!", "2 !invalid-value, 3 !invalid-value"},
	{"a bad row is no total", "IMEI,Note\n490154203237519,Total\n4901,Total loss", "2 !check-digit, 3 !invalid-value"},
	{"a bad row is no header", "IMEI,Note\n4901,range\n,IMEI\n$A,x", "4 $A (x), 2 !invalid-value, 3 !missing-value"},
	{"a numbered row is no comment", "Asset,TAC,SNR\n#1234567890,49015420,323751", "2 $B"},
}

func TestText(t *testing.T) {
	for _, c := range textCases {
		t.Run(c.name, func(t *testing.T) { check(t, []byte(examples.Replace(c.text)), Options{}, c.want) })
	}
}

func TestListLongerThanTheHeaderWindow(t *testing.T) {
	file, err := Read([]byte(strings.Repeat(imeiA+"\n", 500)), Options{})
	if err != nil || len(file.Rows) != 500 || file.Rows[499].Line != 500 {
		t.Fatal(file, err)
	}
}

func TestSupplierFile(t *testing.T) {
	data, err := os.ReadFile("testdata/delivery.csv")
	if err != nil {
		t.Fatal(err)
	}
	check(t, data, Options{}, "4 $A [fire] (Löschzug 1), 5 $B [fire] (Süd; Reserve), 5 $C [fire] (Süd; Reserve), 7 $Z [police]",
		"Windows-1252", `Ignored: "Pos.", "Seriennummer"`, `row 1 ("Lieferschein 4711")`, `row 8 ("Summe 3")`)
}

func TestRowErrorNamesTheCell(t *testing.T) {
	data := []byte("Model,IMEI No.\nX1,490154203237519")
	file, err := Read(data, Options{})
	if err != nil {
		t.Fatal(err)
	}
	if got := file.Invalid[0]; got.Column != "IMEI No." || got.Value != "490154203237519" || !strings.Contains(got.Message, "give 8") {
		t.Errorf("got %+v", got)
	}
	check(t, data, Options{NoCheckDigit: true}, "2 $B")
}

func TestEncodings(t *testing.T) {
	const text = "IMEI\tNote\r\n" + imeiA + "\tŁódź\r\n"
	for _, mark := range []string{"", "\ufeff"} {
		var little, big []byte
		for _, unit := range utf16.Encode([]rune(mark + text)) {
			little, big = append(little, byte(unit), byte(unit>>8)), append(big, byte(unit>>8), byte(unit))
		}
		for _, data := range [][]byte{[]byte(mark + text), little, big} {
			check(t, data, Options{}, "2 $A (Łódź)")
		}
	}
	check(t, []byte("IMEI,Note\n"+imeiA+",\xa3\xf3d\x9f"), Options{Encoding: "windows-1250"}, "2 $A (Łódź)")
	check(t, []byte(text+imeiB+"\t\xe9"), Options{}, "2 $A (Łódź), 3 $B (\ufffd)", "UTF-8 but for some bytes")
	checkRefused(t, []byte(imeiA), Options{Encoding: "klingon"}, "not a known encoding")
}

func TestUnusableFiles(t *testing.T) {
	for text, want := range map[string]string{
		"":                                 "empty",
		"Name,Colour\nvan,red":             "found no radios",
		"49015420,323751":                  "found no radios",
		"$B,$C":                            "no header says",
		"First IMEI,Quantity\n$B,2":        "one end of a range",
		"TAC,Low SNR\n49015420,1":          "one end of a range",
		"IMEI,Template,Vorlage\n$A,a,b":    "mean the same",
		"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1": ".xls",
		"%PDF-1.7":                         "PDF",
		"<html><table>":                    "HTML",
		"\x89PNG\r\n\x1a\n\x00\x00\x00\r":  "neither text",
		"PK\x03\x04":                       "damaged",
	} {
		checkRefused(t, []byte(examples.Replace(text)), Options{}, want)
	}
	checkRefused(t, []byte("IMEI\n"+strings.Repeat("1\n", maxInvalid+1)), Options{}, "rows are invalid, such as row 2")
}

func TestTextOverALimitIsRefusedUnread(t *testing.T) {
	for name, data := range map[string][]byte{
		"bytes":   make([]byte, MaxSize+1),
		"rows":    bytes.Repeat([]byte("49015420\n"), MaxRows+1000),
		"columns": bytes.Repeat([]byte(imeiA+","), maxColumns),
	} {
		read := false
		if _, err := Read(data, Options{Progress: func(int) { read = true }}); !errors.Is(err, ErrTooLarge) || read {
			t.Errorf("%s: got %v; rows were read: %t", name, err, read)
		}
	}
}

func TestProgress(t *testing.T) {
	var calls []int
	_, err := Read(bytes.Repeat([]byte(imeiA+"\n"), 25_000), Options{Progress: func(rows int) { calls = append(calls, rows) }})
	if err != nil || !slices.Equal(calls, []int{10_000, 20_000, 25_000}) {
		t.Error(calls, err)
	}
}

func FuzzRead(f *testing.F) {
	for _, c := range textCases {
		f.Add([]byte(examples.Replace(c.text)))
	}
	f.Add(export(f, WriteXLSX, randomRows(3)))
	f.Fuzz(func(t *testing.T, data []byte) {
		file, err := Read(data, Options{})
		if err != nil {
			return
		}
		for _, problem := range file.Invalid {
			if problem.Code == "" || problem.Message == "" || problem.Line < 1 {
				t.Errorf("incomplete: %+v", problem)
			}
			if slices.ContainsFunc(file.Rows, func(row Row) bool { return row.Line == problem.Line }) {
				t.Errorf("row %d is both read and refused", problem.Line)
			}
		}
		checkRoundTrip(t, WriteCSV, file.Rows)
	})
}
