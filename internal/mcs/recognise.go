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
		reportUnknownRoot(root, expected)
	case 1:
		return kinds[0], kinds[0].tableFor(root)
	default:
		reportAmbiguousRoot(root, kinds)
	}
	return 0, nil
}

func reportUnknownRoot(root *schema.Node, expected Kind) {
	verdict := schema.Verdict{Code: "unknown-document"}
	if err := Unsupported(root.Name); err != nil {
		root.Report(verdict, "%v", err)
		return
	}
	root.Report(verdict, "the root element is %s; it must be %s", root.Name, rootsFor(root, expected))
}

func reportAmbiguousRoot(root *schema.Node, kinds []Kind) {
	var titles, declarations []string
	for _, k := range kinds {
		titles = append(titles, "an "+k.Title())
		declarations = append(declarations, `xmlns="`+k.Namespace()+`"`)
	}
	root.Report(schema.Verdict{Code: "ambiguous-document"}, "nothing tells whether this is %s; give %s %s",
		strings.Join(titles, " or "), root.Name, strings.Join(declarations, " or "))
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

// KindsOfElement returns the kinds that an element may belong to, going by its namespace or, if that is
// "", by its being a root. It returns nil for a name that tells nothing.
func KindsOfElement(namespace, name string) []Kind {
	return kindsWhere(func(k Kind) bool {
		isRoot := slices.ContainsFunc(k.descriptor().editions, func(t *schema.Table) bool { return t.Root.Name == name })
		return k.Valid() && ((namespace == "" && isRoot) || k.Namespace() == namespace)
	})
}
