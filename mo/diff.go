package mo

// Op says what happened to a leaf.
type Op string

// The kinds of change.
const (
	Added   Op = "added"
	Removed Op = "removed"
	Changed Op = "changed" // in value, in format, or both
)

// Change is one leaf that differs between two trees.
type Change struct {
	Path   string `json:"path"`
	Op     Op     `json:"op"`
	Old    string `json:"old"`
	New    string `json:"new"`
	Format Format `json:"format"` // the new format; for Removed, the old one
}

// Diff compares the Leaves of two trees. Removals come first, in the order of
// old, then additions and changes in the order of new, so the list can be
// applied from first to last. A nil tree is empty, and equal trees give nil.
// The order of siblings and the roots' names and types are not compared.
func Diff(old, new *Tree) []Change {
	before, after := old.Leaves(), new.Leaves()
	position := make(map[string]int, len(before))
	for i, l := range before {
		position[l.Path] = i
	}
	kept := make([]bool, len(before))
	var writes []Change
	for _, l := range after {
		i, ok := position[l.Path]
		if !ok {
			writes = append(writes, Change{Path: l.Path, Op: Added, New: l.Value, Format: l.Format})
			continue
		}
		kept[i] = true
		if before[i] != l {
			writes = append(writes, Change{Path: l.Path, Op: Changed, Old: before[i].Value, New: l.Value, Format: l.Format})
		}
	}
	var removals []Change
	for i, l := range before {
		if !kept[i] {
			removals = append(removals, Change{Path: l.Path, Op: Removed, Old: l.Value, Format: l.Format})
		}
	}
	return append(removals, writes...)
}
