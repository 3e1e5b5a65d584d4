package mcs

import (
	"cmp"
	"maps"
	"slices"

	"mcprov/internal/schema"
)

// The ranks of a part's names. An ending is looked for in each rank before the next.
const (
	shownValue  = iota // as a preview or a plan prints it
	absentValue        // as they would print it once it is there
	shownInXML         // the XML path of a value that has a leaf
	absentInXML
	ranks
)

// Resolve returns the part that a person named, and its whole path. It is a value,
// which the document need not have yet; with holders, it may also be an element or a list's entry.
func (e *Editor) Resolve(typed string, holders bool) (*schema.Part, string, error) {
	var named [ranks]map[string]*schema.Part
	for rank := range named {
		named[rank] = map[string]*schema.Part{}
	}
	e.Root.Walk(func(p *schema.Part) bool {
		if p.Dropped() {
			return false
		}
		if !p.TakesValue() && !holders {
			return true
		}
		rank, xmlRank := shownValue, shownInXML
		if p.Node == nil {
			xmlRank = absentInXML
			if p.Row.Default == "" {
				rank = absentValue
			}
		}
		for _, name := range slices.Concat(p.Leaves, []string{partPath(p), p.NodePath()}) {
			if other := named[rank][name]; name != "" && (other == nil || prevails(p, other)) {
				named[rank][name] = p
			}
		}
		named[xmlRank][p.Path] = p
		return true
	})

	known := make([][]string, ranks)
	for rank := range named {
		known[rank] = slices.Collect(maps.Keys(named[rank]))
	}
	path, err := ResolvePath(typed, known...)
	if err != nil {
		return nil, "", err
	}
	rank := slices.IndexFunc(named[:], func(parts map[string]*schema.Part) bool { return parts[path] != nil })
	part := named[rank][path]
	return part, partPath(part), nil
}

// partPath is the path by which people name a value, an element or a list's entry.
func partPath(p *schema.Part) string {
	if p.TakesValue() {
		return p.ValuePath()
	}
	return cmp.Or(p.EntryPath(), p.NodePath(), p.Path)
}

// prevails reports whether a later part has the better right to a name than an earlier one. Of two ways
// to add a value, the one with fewer new elements has; of two lists that make one, the last takes a new entry.
func prevails(later, earlier *schema.Part) bool {
	if later.Node != nil || earlier.Node != nil {
		return earlier.Node == nil
	}
	if a, b := newElements(later), newElements(earlier); a != b {
		return a < b
	}
	return later.Row == earlier.Row
}

func newElements(p *schema.Part) int {
	if p.Node != nil {
		return 0
	}
	return 1 + newElements(p.Parent)
}
