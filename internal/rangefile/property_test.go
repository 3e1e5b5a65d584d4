package rangefile

import (
	"bytes"
	"encoding/csv"
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"strconv"
	"testing"

	"github.com/xuri/excelize/v2"
)

// supplier lays out known radios in a random ordinary way.
type supplier struct {
	*rand.Rand
	want map[string]string // the template of each radio, by its 14 digits
	next int
}

func (s *supplier) pick(choices ...string) string { return choices[s.IntN(len(choices))] }
func (s *supplier) oneIn(n int) bool              { return s.IntN(n) == 0 }

func withLuhn(body string) string {
	sum := 0
	for i, digit := range body {
		sum += [2][10]int{{0, 1, 2, 3, 4, 5, 6, 7, 8, 9}, {0, 2, 4, 6, 8, 1, 3, 5, 7, 9}}[i%2][digit-'0']
	}
	return body + strconv.Itoa((10-sum%10)%10)
}

func (s *supplier) radios(tac string, count int, template string) (first, last string) {
	s.next += 1 + s.IntN(500)
	for i := range count {
		last = tac + strconv.Itoa(s.next)
		s.want[last] = template
		s.next++
		if i == 0 {
			first = last
		}
	}
	return withLuhn(first), withLuhn(last)
}

func (s *supplier) spell(imei, style string, number int) string {
	switch style {
	case "dashes":
		return imei[:2] + "-" + imei[2:8] + "-" + imei[8:14] + "-" + imei[14:]
	case "spaces":
		return imei[:6] + " " + imei[6:8] + " " + imei[8:14] + " " + imei[14:]
	case "short":
		return imei[:14]
	case "version":
		return imei[:14] + "03"
	case "numbered":
		return fmt.Sprint(number, " ", imei)
	}
	return imei
}

type column struct {
	upper, lower string // its name, and how that is split over two rows
	name         string
	cells        []string
}

func (s *supplier) table() [][]string {
	tac, shape := s.pick("35123456", "86753012", "01345678"), s.pick("single", "single", "pair", "range")
	style := s.pick("plain", "plain", "dashes", "spaces", "short", "version", "numbered")
	first, second := column{name: s.pick("IMEI", "IMEI-Nummer", "Código IMEI", "단말기 IMEI", "Kennung")}, column{}
	switch shape {
	case "pair":
		first, second = column{upper: "IMEI", lower: "1", name: "IMEI 1"}, column{lower: "2", name: s.pick("IMEI 2", "SIM2 IMEI", "Zweite Kennung")}
	case "range":
		first, second = column{upper: "IMEI", lower: "From", name: s.pick("First IMEI", "IMEI von", "IMEI")}, column{lower: "To", name: s.pick("Last IMEI", "IMEI bis", "To", "Schluss")}
	}
	templates := column{name: s.pick("Template", "Vorlage", "Plantilla", "Gruppe")}
	extras := []column{{name: "No."}, {name: s.pick("IMSI", "Subscriber")}, {name: "ICCID"}, {name: "Model"}, {name: "Shipped"}, {name: "Old IMEI"}}
	total := 0
	for i := range 1 + s.IntN(14) {
		template, size := s.pick("ue-init/fire", "ue-init/police"), 1
		if shape == "range" {
			size = 2 + s.IntN(40)
		}
		low, high := s.radios(tac, size, template)
		if shape == "pair" {
			high, _ = s.radios(tac, 1, template)
		}
		first.cells, second.cells = append(first.cells, s.spell(low, style, i+1)), append(second.cells, s.spell(high, style, i+1))
		templates.cells = append(templates.cells, template)
		value, _ := strconv.Atoi(first.cells[i])
		total += value
		for j, cell := range []string{
			strconv.Itoa(i + 1), fmt.Sprintf("26201%010d", s.IntN(1e9)), fmt.Sprintf("894902%013d", s.IntN(1e9)), "XP9900", "2026-03-04", withLuhn(fmt.Sprintf("35999999%06d", s.IntN(1e6))),
		} {
			extras[j].cells = append(extras[j].cells, cell)
		}
	}
	groups := [][]column{{first}, {templates}}
	if shape != "single" {
		groups[0] = append(groups[0], second)
	}
	for _, extra := range extras {
		if s.oneIn(3) {
			groups = append(groups, []column{extra})
		}
	}
	s.Shuffle(len(groups), func(i, j int) { groups[i], groups[j] = groups[j], groups[i] })
	return s.rows(slices.Concat(groups...), first.name, total)
}

func (s *supplier) rows(columns []column, summed string, total int) (rows [][]string) {
	for range s.IntN(3) {
		rows = append(rows, []string{s.pick("Delivery note 4711", "IMEI list for the fire service", "Order 4500123456 of 2026-03-04", "")})
	}
	line := func(cell func(column) string) {
		var cells []string
		for _, c := range columns {
			cells = append(cells, cell(c))
		}
		rows = append(rows, cells)
	}
	if s.oneIn(3) {
		namesAbove := s.oneIn(2)
		for i, c := range columns {
			if c.lower == "" && namesAbove {
				columns[i].upper = c.name
			} else if c.lower == "" {
				columns[i].lower = c.name
			}
		}
		line(func(c column) string { return c.upper })
		line(func(c column) string { return c.lower })
	} else {
		line(func(c column) string { return c.name })
	}
	for i := range columns[0].cells {
		line(func(c column) string { return c.cells[i] })
	}
	if len(columns[0].cells) > 1 && total > 0 && s.oneIn(2) {
		line(func(c column) string {
			if c.name == summed {
				return strconv.Itoa(total)
			}
			return ""
		})
		if last := rows[len(rows)-1]; last[0] == "" {
			last[0] = s.pick("Total", "Summe", "")
		}
	}
	return rows
}

func (s *supplier) text(t *testing.T) []byte {
	var data bytes.Buffer
	out := csv.NewWriter(&data)
	out.Comma = rune(s.pick(",", ";", "\t")[0])
	must(t, out.WriteAll(s.table()))
	return data.Bytes()
}

func (s *supplier) workbook(t *testing.T) []byte {
	book := excelize.NewFile()
	defer book.Close()
	must(t, book.SetCellStr("Sheet1", "A1", "Thank you for order 4500123456"))
	for i := range 1 + s.IntN(2) {
		name, format := fmt.Sprint("Batch ", i), s.pick("", "0", "0.00E+00", "#,##0", "padded")
		_, err := book.NewSheet(name)
		must(t, err)
		for y, cells := range s.table() {
			for x, text := range cells {
				s.setCell(t, book, name, x, y, text, format)
			}
		}
	}
	data, err := book.WriteToBuffer()
	must(t, err)
	return data.Bytes()
}

// setCell stores digits as a number, as a spreadsheet does, unless there is no format.
func (s *supplier) setCell(t *testing.T, book *excelize.File, sheet string, x, y int, text, format string) {
	cell, err := excelize.CoordinatesToCellName(x+1, y+1)
	must(t, err)
	number, err := strconv.ParseInt(text, 10, 64)
	// A zero that is lost from 14 or 16 digits leaves no trace, unless the format shows it.
	if err != nil || format == "" || (text[0] == '0' && len(text) != 15 && format != "padded") {
		must(t, book.SetCellStr(sheet, cell, text))
		return
	}
	if format == "padded" {
		format = string(bytes.Repeat([]byte("0"), len(text)))
	}
	style, err := book.NewStyle(&excelize.Style{CustomNumFmt: &format})
	must(t, err)
	must(t, book.SetCellInt(sheet, cell, number))
	must(t, book.SetCellStyle(sheet, cell, cell, style))
}

func TestAFileGivesExactlyItsRadiosOrIsRefused(t *testing.T) {
	const files = 500
	read := 0
	for seed := range uint64(files) {
		s := &supplier{Rand: rand.New(rand.NewPCG(seed, 15)), want: map[string]string{}, next: 100_000}
		write, opt := s.text, Options{}
		if s.oneIn(4) {
			write, opt.Sheet = s.workbook, s.pick("", AllSheets)
		}
		data := write(t)
		file, err := Read(data, opt)
		if err != nil || len(file.Invalid) > 0 {
			continue
		}
		read++
		got := map[string]string{}
		for _, row := range file.Rows {
			low, high := row.Range.SNRs()
			for snr := low; snr <= high; snr++ {
				got[fmt.Sprintf("%08d%06d", row.Range.TAC(), snr)] = row.Template
			}
		}
		if !maps.Equal(got, s.want) {
			t.Errorf("seed %d: %d radios, want %d; got %.200s\n%q\n%.400q", seed, len(got), len(s.want), summary(file), file.Notices, bytes.Split(data, []byte("PK"))[0])
		}
	}
	t.Logf("%d of %d files were read", read, files)
	if read < files*6/10 {
		t.Errorf("only %d of %d files were read; to refuse is not to read", read, files)
	}
}
