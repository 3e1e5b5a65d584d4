package rangefile

import (
	"errors"
	"strings"
	"testing"

	"golang.org/x/text/encoding/htmlindex"

	"mcprov/internal/remedy"
)

func mapped(t *testing.T, columns string) Options {
	t.Helper()
	mappings, err := ParseMappings(columns)
	must(t, err)
	return Options{Columns: mappings}
}

func TestRadiosThatWereNotReadRefuseTheFile(t *testing.T) {
	for _, text := range []string{
		"IMEI,Other\n$A,$B", "IMEI,Other\n$A,paired with 49 015420 323751 8", "IMEI,Other\n$A,$U", "IMEI,Other\n$B,49015420323752",
		"IMEI,Other\n$A,٤٩٠١٥٤٢٠٣٢٣٧٥١٨", "IMEI,Other\n$A,7 $B", "TAC,Serial Number,Other\n49015420,4711,$B",
	} {
		data := []byte(examples.Replace(text))
		_, err := Read(data, Options{})
		refusal, ok := errors.AsType[*Error](err)
		if !ok || refusal.Remedy != remedy.MapColumn || !strings.Contains(err.Error(), `column "Other", row 2`) || len(refusal.File.Notices) == 0 {
			t.Errorf("%q: got %v", text, err)
		}
		if _, err := Read(data, mapped(t, "other=ignore")); err != nil {
			t.Errorf("%q with the column ignored: %v", text, err)
		}
	}
	checkRefused(t, []byte(examples.Replace("IMEI,Replaced by\n$A,$B")), Options{}, `"Replaced by"`)
}

func TestOrdinaryLayouts(t *testing.T) {
	// 262011234567899 passes the Luhn check.
	for _, c := range []struct{ name, text, columns, want, notice string }{
		{"IMSI and ICCID", "IMEI,Subscriber,Card\n$B,262011234567899,8949020000123456789", "", "2 $B", ""},
		{"a column named IMSI", "IMEI,IMSI\n$A,$B", "", "2 $A", ""},
		{"the same radio again", "IMEI,Name,Next\n$B,Radio-$B,$C\n$C,,", "", "2 $B, 3 $C", ""},
		{"a record's UUID", "IMEI,Device ID\n$B,f81d4fae-7dec-11d0-a765-00a0c91e6bf6", "", "2 $B", ""},
		{"old radios", "New IMEI,Returned unit\n$B,$C", "", "2 $B", `Other radios were not read: column "Returned unit", row 2.`},
		{"a radio in a note", "IMEI,Note\n$B,for $C", "", "2 $B (for $C)", "Notes name radios"},
		{"a radio in a title", "With spare $C\nIMEI\n$B", "", "3 $B, 1 !misplaced-value", ""},
		{"a title that sums up", "First:,$B\nIMEI,Model\n$B,X", "", "3 $B", ""},
		{"swallowed rows", "IMEI,Note\n$A,\"a\n$B,b\"\n$C,c", "", "4 $C (c), 2 !misplaced-value", ""},
		{"ends above", "First,Last,Template\nIMEI,IMEI,\n$B,$C,fire", "", "3 49015420-323751..323752 [fire]", "Rows 1 and 2"},
		{"groups above", "Old,,New,\nIMEI,Serial,IMEI,Serial\n$B,a,$C,b", "", "3 $C", "Other radios"},
		{"template above", "Device,,Template\nModel,IMEI,\nX,$B,fire", "", "3 $B [fire]", ""},
		{"hints below", "IMEI,Template\n(15 digits),kind and name\n$B,fire", "", "3 $B [fire]", ""},
		{"IMEI as a title", "IMEI\nNo.,IMEI\n1,$B", "", "3 $B", ""},
		{"a bad first row is no header", "IMEI,Template\nA1,fire\n$B,fire", "", "3 $B [fire], 2 !invalid-value", ""},
		{"templates by their values", "IMEI,Gruppe\n$B,ue-init/fire", "", "2 $B [ue-init/fire]", ""},
		{"numbering", "1. $A\n2) $B\n• $C\n10 $U", "", "1 $A, 2 $B, 3 $C, 4 $U", ""},
		{"numbering with no space", "1$B\n2$C", "", "1 !ambiguous, 2 !ambiguous", ""},
		{"numbering before 14 digits", "IMEI\n12 49015420323751", "", "2 !ambiguous", ""},
		{"sums with no word", "Box,IMEI\n1,$B\n1,$C\n,980308406475044", "", "2 $B, 3 $C", "row 4"},
		{"16 digits that are no TAC", "IMEI\n$B\n1470462609712563", "", "2 $B, 3 !ambiguous", ""},
		{"an IMEISV among IMEIs", "IMEI\n$A\n4901542032375107", "", "2 $A, 3 $B", "read as an IMEISV"},
		{"short ends", "IMEI\n49015420323751-99\n$B-99\n$B/26\n49015420-323751-99", "", "5 $B, 2 !ambiguous, 3 !ambiguous, 4 !ambiguous", ""},
		{"a pair or a range", "IMEI\n$B - $C\n$B to $C", "", "3 49015420-323751..323752, 2 !ambiguous", ""},
		{"a pair", "IMEI 1 / IMEI 2\n$B / $C", "", "2 $B, 2 $C", ""},
		{"dates for serial numbers", "TAC,From,To\n49015420,04-03-26,04-03-27", "", "2 !ambiguous", ""},
		{"pasted from a chat", "```csv\nIMEI,Note\n$B,a\n```", "", "3 $B (a)", ""},
		{"a quantity", "IMEI,Qty\n$B,500", "", "2 $B", "quantity"},
		{"an error for a template", "IMEI,Template\n$B,#NV", "", "2 !invalid-value", ""},

		{"by name", "Eka,\"Vika, 2\",Ryhmä\n$B,$C,fire", "eka=first-imei,Vika, 2=last-imei,RYHMÄ=template", "2 49015420-323751..323752 [fire]", ""},
		{"by letter", "49015420,323751,fire", "A=tac,B=snr,C=template", "1 $B [fire]", ""},
		{"by letter below unknown names", "Title of it\nFoo,Bar\n$B,$C", "A=imei,B=ignore", "3 $B", ""},
		{"over a known name", "IMEI,Template,Unit\n$B,x,fire", "Unit=template", "2 $B [fire]", ""},
		{"a column with no name", "IMEI\n$B,$C", "B=imei", "2 $B, 2 $C", ""},
		{"a number beside a TAC", "No,TAC\n1,49015420", "No=ignore", "2 49015420", ""},
	} {
		t.Run(c.name, func(t *testing.T) { check(t, []byte(examples.Replace(c.text)), mapped(t, c.columns), c.want, c.notice) })
	}
}

func TestBadMappings(t *testing.T) {
	for _, text := range []string{"B", "B=colour", "=imei", "B=imei,b=note"} {
		if _, err := ParseMappings(text); err == nil {
			t.Errorf("%q was taken", text)
		}
	}
	checkRefused(t, []byte("IMEI,Model\n"+imeiB+",X"), mapped(t, "Unit=template"), `no column "Unit"; its columns are "IMEI", "Model"`)
}

func TestContentWithNoRadioIsRefused(t *testing.T) {
	checkRefused(t, []byte("IMEI\n#"+imeiB), Options{}, "no row with a radio")
	checkRefused(t, []byte("IMEI,Note\nTotal,0"), Options{}, "no row with a radio")
	checkRefused(t, workbook(t, page{name: "A", rows: row("IMEI")}, page{name: "B", rows: row("4901542")}), Options{}, "no row with a radio")
	check(t, []byte("# none yet\nIMEI\n"), Options{}, "")
}

func TestNamesInOtherLanguages(t *testing.T) {
	for header, codePage := range map[string]string{
		"IMEI iniziale;IMEI finale;Template": "utf-8", "IMEI van;IMEI tot;Sjabloon": "utf-8", "IMEI från;IMEI till;Mall": "windows-1252",
		"IMEI początkowy;IMEI końcowy;Szablon": "windows-1250", "Первый IMEI;Последний IMEI;Шаблон": "windows-1251",
		"시작 IMEI;종료 IMEI;템플릿": "euc-kr", "起始IMEI;结束IMEI;模板": "gbk", "開始IMEI;終了IMEI;テンプレート": "shift_jis",
	} {
		encoding, err := htmlindex.Get(codePage)
		must(t, err)
		text, err := encoding.NewEncoder().String(header + "\n" + imeiB + ";" + imeiC + ";fire")
		must(t, err)
		check(t, []byte(text), Options{}, "2 49015420-323751..323752 [fire]")
	}
}

func TestSheetsThatWereNotRead(t *testing.T) {
	radios := page{name: "Radios", rows: row("IMEI") + row("$A")}
	hidden := workbook(t, radios, page{name: "More", hidden: true, rows: row("$B")})
	checkRefused(t, hidden, Options{}, `column "A" of sheet "More", row 1`)
	check(t, hidden, Options{Sheet: "Radios"}, "2 $A")
	checkRefused(t, workbook(t, radios, page{name: "Mail", rows: row("Hello", "please add $B too")}), Options{}, `sheet "Mail"`)
	check(t, workbook(t, radios, page{name: "SIMs", rows: row("IMSI", "PIN") + row("262011234567899", "1234")}), Options{}, "2 $A")
}

func TestCellThatCannotBeReadIsAnError(t *testing.T) {
	for _, cells := range []string{`<c t="s"><v>99</v></c>`, `<c t="s"><v>x</v></c>`, `<c r="1A"><v>$B</v></c>`, `<c r="A3"><v>$B</v></c><c r="A3"><v>$C</v></c>`} {
		checkRefused(t, workbook(t, page{name: "A", rows: row("IMEI") + row("$A") + "<row>" + cells + "</row>"}), Options{}, "row 3")
	}
	check(t, workbook(t, page{name: "A", rows: row("IMEI") + `<row><c><f>A2&amp;B2</f></c></row>`}), Options{}, "2 !invalid-value")
}
