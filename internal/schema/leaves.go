package schema

import "strings"

// Leaves returns the row of each leaf that the table describes outside lists, by the leaf's path.
func (t *Table) Leaves() map[string]*Row {
	leaves := map[string]*Row{}
	t.Root.walk("/", false, func(row *Row, at string, _ bool) {
		if row.Type != nil && !strings.Contains(at, listEntry) {
			leaves[at[1:]] = row
		}
	})
	return leaves
}
