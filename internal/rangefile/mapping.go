package rangefile

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"mcprov/internal/xlsx"
)

// Holding is a user's word for what a column holds.
type Holding string

// Ignore says that a column is not to be read, whatever it holds.
const Ignore Holding = "ignore"

const holdsIMEISV Holding = "imeisv"

// Holdings lists what a column can be said to hold.
var Holdings = []Holding{"imei", holdsIMEISV, "first-imei", "last-imei", "tac", "snr", "low-snr", "high-snr", "instance-id", "range", "template", "note", Ignore}

var holdingRoles = map[Holding]role{
	"imei": roleIMEI, holdsIMEISV: roleIMEI, "first-imei": roleFirst, "last-imei": roleLast, "tac": roleTAC, "snr": roleSNR, "low-snr": roleLow,
	"high-snr": roleHigh, "instance-id": roleInstance, "range": roleRange, "template": roleTemplate, "note": roleNote, Ignore: roleIgnored,
}

// Mapping is what a user says that one column holds.
type Mapping struct {
	Column string // its name in the header, or its letter
	Holds  Holding
}

func (m Mapping) String() string { return m.Column + "=" + string(m.Holds) }

// HoldingNames returns Holdings as a list for a message.
func HoldingNames() string {
	names := make([]string, len(Holdings))
	for i, h := range Holdings {
		names[i] = string(h)
	}
	return strings.Join(names, ", ")
}

// A name may hold commas and equals signs, so only a known role ends a mapping.
var firstMapping = regexp.MustCompile(`(?is)^(.+?)=\s*(` + strings.ReplaceAll(HoldingNames(), ", ", "|") + `)\s*(?:,|$)`)

// ParseMappings reads NAME=ROLE, or several with commas between them.
func ParseMappings(text string) ([]Mapping, error) {
	var mappings []Mapping
	for text != "" {
		match := firstMapping.FindStringSubmatch(text)
		if match == nil {
			return nil, fmt.Errorf("%q does not say what a column holds; write NAME=ROLE, where NAME is its header or its letter and ROLE is one of %s", excerpt(text), HoldingNames())
		}
		m := Mapping{tidy(match[1]), Holding(strings.ToLower(match[2]))}
		if slices.ContainsFunc(mappings, func(o Mapping) bool { return strings.EqualFold(o.Column, m.Column) && o.Holds != m.Holds }) {
			return nil, fmt.Errorf("the column %q is given two roles; give it one", m.Column)
		}
		mappings, text = append(mappings, m), text[len(match[0]):]
	}
	return mappings, nil
}

// tidy returns a column's name as messages show it, and as mappings match it.
func tidy(name string) string { return excerpt(strings.Join(strings.Fields(trim(name)), " ")) }

// columnsOf returns the columns that m is about. A name goes before a letter.
func (m Mapping) columnsOf(names []string, byLetter bool) []int {
	var columns []int
	for i, name := range names {
		if name != "" && strings.EqualFold(name, m.Column) {
			columns = append(columns, i)
		}
	}
	// "ID" is far more often a missing name than the 238th column.
	index, isLetter := xlsx.ColumnIndex(strings.ToUpper(m.Column))
	if columns == nil && byLetter && isLetter && (index < len(names) || len(m.Column) == 1) {
		return []int{index}
	}
	return columns
}

// Column is a column of a file, and how it was read.
type Column struct {
	// Key is what a Mapping calls it: its name if no other has that, or else its letter.
	Key    string
	Name   string
	ReadAs string // such as "template"; "" if it was not read
	Sample string // its first value
	// Guessed is set for a column that was read although its name may mean something else.
	Guessed bool
}

// TemplateColumn returns the column that gives the templates, if there is exactly one.
func (f *File) TemplateColumn() Column {
	columns := slices.DeleteFunc(slices.Clone(f.Columns), func(c Column) bool { return c.ReadAs != "template" })
	if len(columns) != 1 {
		return Column{}
	}
	return columns[0]
}

// noteColumns records the columns of a table for the user, and which mappings found theirs.
func (r *reader) noteColumns(l *layout, sample record) {
	for _, m := range r.Columns {
		r.mapped[m] = r.mapped[m] || m.columnsOf(l.names, true) != nil
	}
	readAs, count := map[int]string{}, map[string]int{}
	for _, u := range l.uses() {
		readAs[u.column] = u.as
	}
	for _, name := range l.names {
		count[strings.ToLower(name)]++
	}
	const most = 200
	for i := range min(max(len(l.names), len(sample.cells)), most) {
		c := Column{Key: xlsx.ColumnName(i), Name: l.name(i), ReadAs: readAs[i], Sample: tidy(sample.cell(i))}
		c.Guessed = i == l.template && l.role(i) != roleTemplate
		if count[strings.ToLower(c.Name)] == 1 {
			c.Key = c.Name
		}
		isEmpty := c.Sample == "" && !l.isNamed(i)
		if !isEmpty && len(r.columns) < most && !slices.ContainsFunc(r.columns, func(o Column) bool { return o.Key == c.Key }) {
			r.columns = append(r.columns, c)
		}
	}
}

// checkMappings refuses a mapping that found no column, since it was meant to change the result.
func (r *reader) checkMappings() error {
	for _, m := range r.Columns {
		if !r.mapped[m] {
			return fmt.Errorf("the file has no column %q; its columns are %s", m.Column, r.columnNames())
		}
	}
	return nil
}

func (r *reader) columnNames() string {
	names := make([]string, len(r.columns))
	for i, c := range r.columns {
		names[i] = c.Name
	}
	return quoted(names)
}
