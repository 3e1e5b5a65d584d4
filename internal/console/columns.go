package console

import (
	"maps"
	"slices"
	"strings"

	"mcprov/internal/provision"
	"mcprov/internal/rangefile"
)

// columnField begins the name of the field that says what a file's column holds.
const columnField = "column:"

// columnChoice is a column of a file, and what its user said that it holds.
type columnChoice struct {
	rangefile.Column
	Said rangefile.Holding
}

// Field is the name of the column's field.
func (c columnChoice) Field() string { return columnField + c.Key }

// Holdings are the answers to choose from.
func (columnChoice) Holdings() []rangefile.Holding { return rangefile.Holdings }

func (r *request) mappings() ([]rangefile.Mapping, error) {
	var mappings []rangefile.Mapping
	for _, field := range slices.Sorted(maps.Keys(r.form)) {
		column, isColumn := strings.CutPrefix(field, columnField)
		holds := rangefile.Holding(r.form.Get(field))
		if !isColumn || holds == "" {
			continue
		}
		if !slices.Contains(rangefile.Holdings, holds) {
			return nil, provision.Refuse(provision.CodeInvalidRequest, "a column cannot hold %.40q; choose one of %s", holds, rangefile.HoldingNames())
		}
		mappings = append(mappings, rangefile.Mapping{Column: column, Holds: holds})
	}
	return mappings, nil
}

// columnChoices lists a file's columns or, if no file was read, those that the form says something about.
func (r *request) columnChoices(columns []rangefile.Column) []columnChoice {
	var choices []columnChoice
	for _, c := range columns {
		choices = append(choices, columnChoice{c, rangefile.Holding(r.form.Get(columnField + c.Key))})
	}
	if len(columns) == 0 {
		mappings, _ := r.mappings() // the page reports a bad one
		for _, m := range mappings {
			choices = append(choices, columnChoice{rangefile.Column{Key: m.Column, Name: m.Column, ReadAs: string(m.Holds)}, m.Holds})
		}
	}
	return choices
}
