package mcs

import (
	"slices"
	"strings"

	"mcprov/internal/schema"
)

// recognise finds a document's kind and table, or reports that it has none.
// The name of the root decides. Where two kinds share that, the namespace does,
// then the kind expected, then which of them knows more of the elements.
func recognise(root *schema.Node, expected Kind) (Kind, *schema.Table) {
	kinds := slices.DeleteFunc(slices.Clone(Kinds), func(k Kind) bool { return k.tableFor(root) == nil })
	kinds = best(kinds, func(k Kind) int {
		switch {
		case k.Namespace() == root.Space:
			return 2
		case k == expected:
			return 1
		}
		return 0
	})
	kinds = best(kinds, func(k Kind) int { return knownElements(root, k.tableFor(root)) })
	switch len(kinds) {
	case 0:
		root.Report(schema.Verdict{Code: "unknown-document"}, "the root element is %s; it must be %s", root.Name, rootsFor(root, expected))
	case 1:
		return kinds[0], kinds[0].tableFor(root)
	default:
		root.Report(schema.Verdict{Code: "ambiguous-document"}, "nothing tells whether this is an %s or an %s; give %s xmlns=%q or xmlns=%q",
			kinds[0].Title(), kinds[1].Title(), root.Name, kinds[0].Namespace(), kinds[1].Namespace())
	}
	return 0, nil
}

// tableFor returns the kind's edition for a root, or nil if none has its name.
func (k Kind) tableFor(root *schema.Node) *schema.Table {
	def := k.descriptor()
	i := slices.IndexFunc(def.editions, func(t *schema.Table) bool { return t.Root.Name == root.Name })
	switch {
	case i < 0:
		return nil
	case def.edition != nil:
		return def.edition(root)
	}
	return def.editions[i]
}

// best returns the kinds with the highest score.
func best(kinds []Kind, score func(Kind) int) []Kind {
	if len(kinds) < 2 {
		return kinds
	}
	byScore, top := map[int][]Kind{}, 0
	for _, k := range kinds {
		s := score(k)
		byScore[s], top = append(byScore[s], k), max(top, s)
	}
	return byScore[top]
}

func knownElements(root *schema.Node, table *schema.Table) int {
	names, known := table.Names(), 0
	root.Walk(func(n *schema.Node) {
		if names[n.Name] {
			known++
		}
	})
	return known
}

// rootsFor names the root elements that the author of an unknown one may have meant.
func rootsFor(root *schema.Node, expected Kind) string {
	var roots []string
	for _, k := range Kinds {
		resembles := root.Space == k.Namespace() || strings.EqualFold(root.Name, k.Root())
		if k == expected || (expected == 0 && resembles) {
			return k.Root()
		}
		if !slices.Contains(roots, k.Root()) {
			roots = append(roots, k.Root())
		}
	}
	return "one of " + strings.Join(roots, ", ")
}
