package provision

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"mcprov/internal/rangefile"
)

// valueText is a value whose text is made of a row's cells.
type valueText struct {
	path string
	// literals has the text before each column, and that after the last.
	literals []string
	columns  []int
}

// splitText reads a TEXT in which {COLUMN} stands for a cell, and {{ for a brace.
func splitText(s Setting) (literals, names []string, err error) {
	literal, rest := "", s.Value
	for {
		before, after, opens := strings.Cut(rest, "{")
		literal += before
		if !opens {
			return append(literals, literal), names, nil
		}
		if strings.HasPrefix(after, "{") {
			literal, rest = literal+"{", after[1:]
			continue
		}
		name, after, closes := strings.Cut(after, "}")
		if !closes {
			return nil, nil, Refuse(CodeInvalidRequest, "the text for %.100s has a { without its }; write {COLUMN} for a cell, or {{ for the brace itself", s.Key)
		}
		literals, names = append(literals, literal), append(names, name)
		literal, rest = "", after
	}
}

func parseValueText(header *rangefile.Header, s Setting) (valueText, error) {
	literals, names, err := splitText(s)
	if err != nil {
		return valueText{}, err
	}
	value := valueText{path: s.Key, literals: literals}
	for _, name := range names {
		column, err := findColumn(header, name)
		if err != nil {
			return value, err
		}
		value.columns = append(value.columns, column)
	}
	return value, nil
}

func findColumn(header *rangefile.Header, name string) (int, error) {
	switch columns := header.Find(name); len(columns) {
	case 0:
		names := slices.DeleteFunc(slices.Clone(header.Names), func(name string) bool { return name == "" })
		return 0, Refuse(CodeInvalidRadios, "the file has no column %.100q; give a column's letter, or one of its headers: %.1000s", name, strings.Join(names, ", "))
	case 1:
		return columns[0], nil
	}
	return 0, Refuse(CodeInvalidRadios, "several columns are named %.100q; give the letter of one", name)
}

// columnTitle is what a message calls a column.
func columnTitle(header *rangefile.Header, column int) string {
	return cmp.Or(header.Names[column], fmt.Sprint("number ", column+1))
}

// fill returns a row's value. An empty cell takes the value away if it is the whole text, and is a fault within one.
func (value valueText) fill(entry *rangefile.Entry) (Setting, error) {
	s := Setting{Key: value.path, Value: value.literals[0]}
	var empty string
	for i, column := range value.columns {
		s.Value += entry.Cells[column] + value.literals[i+1]
		s.Column = cmp.Or(s.Column, columnTitle(entry.Header, column))
		if entry.Cells[column] == "" {
			empty = columnTitle(entry.Header, column)
		}
	}
	if empty != "" && s.Value != "" {
		return Setting{Column: empty}, Refuse("missing-value", "the cell is empty, and the value of %.100s is made of it; fill it in", value.path)
	}
	return s, nil
}
