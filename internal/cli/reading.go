package cli

import (
	"strings"

	"github.com/spf13/cobra"

	"mcprov/internal/rangefile"
)

// readingFlags say how to read a file of radios.
type readingFlags struct {
	sheet, encoding  string
	columns, ignored []string
}

func (f *readingFlags) addForAnyTable(cmd *cobra.Command) {
	cmd.Flags().StringVar(&f.sheet, "sheet", "", "the `sheet` of a workbook to read, or '*' for all")
	cmd.Flags().StringVar(&f.encoding, "encoding", "", "the `code page` of a text file, such as windows-1251")
}

func (f *readingFlags) add(cmd *cobra.Command) {
	f.addForAnyTable(cmd)
	cmd.Flags().StringArrayVar(&f.columns, "column", nil, "what a column holds, as `NAME=ROLE`: its header or letter, and one of "+rangefile.HoldingNames())
	cmd.Flags().StringArrayVar(&f.ignored, "ignore-column", nil, "do not read the column with this `NAME` or letter, even if it holds IMEIs")
}

func (f *readingFlags) given() bool {
	return f.sheet != "" || f.encoding != "" || len(f.columns)+len(f.ignored) > 0
}

func (f *readingFlags) addTo(q query) (query, error) {
	mappings := append([]string{}, f.columns...)
	for _, name := range f.ignored {
		mappings = append(mappings, rangefile.Mapping{Column: name, Holds: rangefile.Ignore}.String())
	}
	// Each is checked alone, or one with no role would be read as the start of the next one's name.
	for _, mapping := range mappings {
		if _, err := rangefile.ParseMappings(mapping); err != nil {
			return nil, usage("%v", err)
		}
	}
	return q.with("sheet", f.sheet).with("encoding", f.encoding).with("columns", strings.Join(mappings, ",")), nil
}
