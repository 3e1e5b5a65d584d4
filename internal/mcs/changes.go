package mcs

import "mcprov/mo"

// ValueChange is one value that differs between two documents.
type ValueChange struct {
	mo.Change
	// XMLOnly marks a value that no leaf of the MO shows. Path is then its XML path below the root.
	XMLOnly bool `json:"xml_only,omitempty"`
}

// Changes lists the values that differ between two documents, with secrets
// masked. A nil document is no document.
func Changes(before, after *Document) []ValueChange {
	var changes []ValueChange
	for _, c := range mo.Diff(before.tree(), after.tree()) {
		c.Old, c.New = MaskValue(c.Path, c.Old), MaskValue(c.Path, c.New)
		changes = append(changes, ValueChange{Change: c})
	}
	return changes
}

func (d *Document) tree() *mo.Tree {
	if d == nil {
		return nil
	}
	return d.Tree
}
