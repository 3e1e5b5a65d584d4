package xlsx

import (
	"math"
	"regexp"
	"strconv"
	"strings"
	"time"

	"github.com/xuri/excelize/v2"
)

// style is what a cell's style does to its meaning.
type style struct {
	formatID int
	format   string // "" for a built-in one
	date     bool
	width    int  // the digits that a whole number is padded to
	literal  bool // the format adds digits of its own, as "35875810"000000 does
	struck   bool
}

var (
	formatColours  = regexp.MustCompile(`\[[^\]]*\]|[_*].`)
	formatLiterals = regexp.MustCompile(`"[^"]*"|\\.`)
)

func (b *Book) readStyles(part string) error {
	if part == "" {
		return nil
	}
	var sheet struct {
		Formats []struct {
			ID   string `xml:"numFmtId,attr"`
			Code string `xml:"formatCode,attr"`
		} `xml:"numFmts>numFmt"`
		Fonts []struct {
			Strike *struct {
				Value string `xml:"val,attr"`
			} `xml:"strike"`
		} `xml:"fonts>font"`
		Styles []struct {
			Format string `xml:"numFmtId,attr"`
			Font   int    `xml:"fontId,attr"`
		} `xml:"cellXfs>xf"`
	}
	if err := decodePart(b, part, &sheet); err != nil {
		return err
	}
	formats := map[string]style{}
	for _, format := range sheet.Formats {
		formats[format.ID] = customStyle(format.Code)
	}
	for _, xf := range sheet.Styles {
		s, isCustom := formats[xf.Format]
		if !isCustom {
			s.formatID, _ = strconv.Atoi(xf.Format)
			s.date = isDateFormat(s.formatID)
		}
		if xf.Font >= 0 && xf.Font < len(sheet.Fonts) {
			strike := sheet.Fonts[xf.Font].Strike
			s.struck = strike != nil && isOn(strike.Value)
		}
		b.styles = append(b.styles, s)
	}
	return nil
}

// isDateFormat knows the built-in dates and times, the East Asian ones included (ECMA-376 18.8.30).
func isDateFormat(id int) bool {
	return (id >= 14 && id <= 22) || (id >= 27 && id <= 36) || (id >= 45 && id <= 47) || (id >= 50 && id <= 58)
}

func customStyle(code string) style {
	positive, _, _ := strings.Cut(formatColours.ReplaceAllString(code, ""), ";")
	symbols := strings.ToLower(formatLiterals.ReplaceAllString(positive, ""))
	if strings.Contains(symbols, "general") || symbols == "@" {
		return style{}
	}
	s := style{format: code, date: strings.ContainsAny(symbols, "ymdhs")}
	if strings.Trim(symbols, "0# -/") == "" {
		s.width = strings.Count(symbols, "0")
		s.literal = strings.ContainsAny(strings.Join(formatLiterals.FindAllString(positive, -1), ""), "0123456789")
	}
	return s
}

// setNumber gives a cell the text of a stored number.
func (b *Book) setNumber(c *Cell, stored string) {
	c.Kind, c.Stored, c.Text = Number, stored, stored
	const significant = 15 // the digits that a spreadsheet keeps
	if len(stored) > significant+1 && strings.Contains(stored, ".") {
		// Some programs write a double's binary noise, as in 3.5875810123456598E+14.
		value, err := strconv.ParseFloat(stored, 64)
		if err == nil && value == math.Trunc(value) && value < 1e16 {
			c.Stored = strconv.FormatFloat(value, 'f', 0, 64)
			c.Text = c.Stored
		}
	}
	switch s := c.style; {
	case s == nil:
	case s.date:
		// A spreadsheet shows ##### for a number that no date can be, such as an IMEI. Its digits are whole.
		const lastDay = 2_958_465
		days, err := strconv.ParseFloat(stored, 64)
		if err == nil && days >= 0 && days <= lastDay {
			when, _ := excelize.ExcelDateToTime(days, b.date1904)
			c.Kind, c.Text = Date, strings.TrimSuffix(when.Round(time.Second).Format(time.DateTime), " 00:00:00")
		}
	case s.literal:
		c.Text = b.Shown(*c)
	case len(c.Stored) < s.width && strings.Trim(c.Stored, "0123456789") == "":
		c.Text = strings.Repeat("0", s.width-len(c.Stored)) + c.Stored
	}
}

// printer formats numbers with excelize, which offers that only for the cell of a workbook.
type printer struct {
	book   *excelize.File
	styles map[*style]int
}

// Shown returns a cell with its number format applied in full. A date whose
// format is the reader's locale's is written as 2026-03-01.
func (b *Book) Shown(c Cell) string {
	s := c.style
	if c.Stored == "" || s == nil || (s.format == "" && (s.formatID == 0 || s.date)) {
		return c.Text
	}
	p := &b.printer
	if p.book == nil {
		p.book, p.styles = excelize.NewFile(), map[*style]int{}
		_ = p.book.SetWorkbookProps(&excelize.WorkbookPropsOptions{Date1904: &b.date1904}) // fails only for a damaged file
	}
	shown, err := p.print(c.Stored, s)
	if err != nil {
		return c.Text
	}
	return shown
}

func (p *printer) print(stored string, s *style) (shown string, err error) {
	const sheet, cell = "Sheet1", "A1"
	// excelize trusts the format that a file gives it.
	defer func() {
		if recover() != nil {
			err = excelize.ErrParameterInvalid
		}
	}()
	id, known := p.styles[s]
	if !known {
		wanted := &excelize.Style{NumFmt: s.formatID}
		if s.format != "" {
			wanted.CustomNumFmt = &s.format
		}
		if id, err = p.book.NewStyle(wanted); err != nil {
			return "", err
		}
		p.styles[s] = id
	}
	if err := p.book.SetCellDefault(sheet, cell, stored); err != nil {
		return "", err
	}
	if err := p.book.SetCellStyle(sheet, cell, cell, id); err != nil {
		return "", err
	}
	return p.book.GetCellValue(sheet, cell)
}
