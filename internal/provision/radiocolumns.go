package provision

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"mcprov/internal/rangefile"
	"mcprov/internal/remedy"
)

const noColumn = -1

var (
	// noValue is what people write in a cell that they would otherwise leave empty.
	noValue = regexp.MustCompile(`(?i)^(?:[-–—]+|n/a)$`)
	// callSign is the key of a label that is more likely the radio's name.
	callSign = regexp.MustCompile(`^(?:call[ _-]?sign|(?:funk)?rufname|indicatif|indicativo|roepnaam|(?:radio|device|unit) name|alias)$`) //nolint:misspell // Spanish
)

// radioColumns says what each column of one table gives a record.
type radioColumns struct {
	header                *rangefile.Header
	name, domain, blocked int
	labels                []labelColumn
	values                []valueText
}

type labelColumn struct {
	key    string
	column int
}

// newRadioColumns reads a header. With registers, the note goes with the range and is no label.
func newRadioColumns(header *rangefile.Header, imp RadioImport, registers bool) (*radioColumns, error) {
	c := &radioColumns{header: header, name: noColumn, domain: noColumn, blocked: noColumn}
	if imp.NameColumn != "" {
		column, err := findColumn(header, imp.NameColumn)
		if err != nil {
			return nil, err
		}
		c.name = column
	}
	taken := map[string]bool{}
	for _, column := range header.Others {
		title := header.Names[column]
		key := labelKey(title)
		switch {
		case column == c.name, column == header.Note && registers:
			continue
		case key == rangefile.NameHeader && c.name == noColumn:
			c.name = column
		case key == rangefile.DomainHeader:
			c.domain = column
		case key == rangefile.BlockedHeader:
			c.blocked = column
		case rangefile.IsValueHeader(title):
			key = title
			c.values = append(c.values, valueText{path: title, literals: []string{"", ""}, columns: []int{column}})
		default:
			label := labelKey(strings.TrimPrefix(key, rangefile.LabelPrefix))
			key = rangefile.LabelPrefix + label
			c.labels = append(c.labels, labelColumn{label, column})
		}
		if taken[key] {
			return nil, Refuse(CodeInvalidRadios, "two columns are both %.100q; rename one, or leave it out by its letter", title).with(remedy.MapColumn)
		}
		taken[key] = true
	}
	for _, setting := range imp.Values {
		value, err := parseValueText(header, setting)
		if err != nil {
			return nil, err
		}
		c.values = append(c.values, value)
	}
	return c, nil
}

// cell is the zero Setting for noColumn.
func (c *radioColumns) cell(entry *rangefile.Entry, column int) Setting {
	if column == noColumn {
		return Setting{}
	}
	return Setting{Value: entry.Cells[column], Column: columnTitle(c.header, column)}
}

// edit returns what a row says of a radio. With an error it returns the setting at fault.
func (c *radioColumns) edit(entry *rangefile.Entry, domain string, paths *ownPaths) (RadioEdit, Setting, error) {
	var edit RadioEdit
	if c.name != noColumn {
		edit.Name = new(c.cell(entry, c.name))
		if !c.header.Exact && noValue.MatchString(edit.Name.Value) {
			edit.Name.Value = ""
		}
	}
	var secret []int
	for _, value := range c.values {
		own, err := value.fill(entry)
		if err != nil {
			return edit, own, err
		}
		edit.Values = append(edit.Values, own)
		if maskOwn(paths.lookUp(domain, own.Key).key, own.Value) != own.Value {
			secret = append(secret, value.columns...)
		}
	}
	for _, label := range c.labels {
		// All staff see labels.
		if slices.Contains(secret, label.column) {
			paths.noticeOnce(fmt.Sprintf("the column %q goes into a secret, so it is no label", columnTitle(c.header, label.column)))
			continue
		}
		setting := c.cell(entry, label.column)
		setting.Key = label.key
		edit.Labels = append(edit.Labels, setting)
	}
	return edit, Setting{}, nil
}

// block reads what a row says of a block.
func (c *radioColumns) block(entry *rangefile.Entry) (blocked, wipe bool, err error) {
	switch cell := c.cell(entry, c.blocked).Value; strings.ToLower(cell) {
	case "", "no", "false", "0":
		return false, false, nil
	case rangefile.Blocked, "true", "1":
		return true, false, nil
	case rangefile.BlockedWiped:
		return true, true, nil
	default:
		return false, false, Refuse("invalid-value", "%.40q does not say whether the radio is blocked; write %s, %s or nothing", cell, rangefile.Blocked, rangefile.BlockedWiped)
	}
}

// describe says how the columns are used, or "" if none is.
func (c *radioColumns) describe() string {
	var parts, labels []string
	if c.name != noColumn {
		parts = append(parts, fmt.Sprintf("Names come from %q.", columnTitle(c.header, c.name)))
	}
	for _, label := range c.labels {
		labels = append(labels, fmt.Sprintf("%q", label.key))
	}
	if len(labels) > 0 {
		parts = append(parts, fmt.Sprintf("Labels: %.1000s.", strings.Join(labels, ", ")))
	}
	i := slices.IndexFunc(c.labels, func(label labelColumn) bool { return callSign.MatchString(label.key) })
	if i >= 0 && c.name == noColumn {
		parts = append(parts, fmt.Sprintf("%q is only a label; for it to name the radios, choose it as the column of names.", columnTitle(c.header, c.labels[i].column)))
	}
	return strings.Join(parts, " ")
}
