package schema

import (
	"maps"
	"slices"
	"strconv"
	"strings"
)

// Advice on an element that has no place where it stands.

// maxHomes bounds the places that one message names.
const maxHomes = 3

// homes returns the paths of the elements that a name may stand in, from the root or from a global.
func (t *Table) homes() map[string][][]string {
	homes := map[string][][]string{}
	var add func(path []string, rows []Row)
	add = func(path []string, rows []Row) {
		for _, r := range rows {
			if r.Form != Named {
				add(path, r.Rows)
				continue
			}
			for _, name := range append([]string{r.Name}, r.Aliases...) {
				homes[name] = append(homes[name], path)
			}
			add(slices.Concat(path, []string{r.Name}), r.Rows)
		}
	}
	add([]string{t.Root.Name}, t.Root.Rows)
	add([]string{AnyExt}, t.Globals)
	delete(homes, AnyExt)
	return homes
}

// Home says where elements of n's name belong, as in "SNR-range", or returns "" if the table has none.
func (t *Table) Home(n *Node, name string) string { return nearestHomes(n, t.homes()[name]) }

// nearestHomes names those of the paths that share the most with that of n's parent.
func nearestHomes(n *Node, paths [][]string) string {
	var here []string
	for above := n.Parent; above != nil; above = above.Parent {
		here = append(here, above.Name)
	}
	slices.Reverse(here)

	var names []string
	most := 0
	for _, path := range paths {
		shared := 0
		for shared < min(len(path), len(here)) && path[shared] == here[shared] {
			shared++
		}
		if shared > most {
			most, names = shared, nil
		}
		// From where the two part, or else the element alone.
		name := strings.Join(path[min(shared, len(path)-1):], "/")
		if shared == most && !slices.Contains(names, name) {
			names = append(names, name)
		}
	}
	return list(names[:min(len(names), maxHomes)], "or")
}

// advice says what to do about an element, given the names that may stand in its place.
// It also returns the one of them that was probably meant.
func (c *checker) advice(n *Node, names []string, otherwise string) (advice, meant string) {
	// The search is spared once problems are no longer listed.
	if len(n.report.problems) >= maxProblems {
		return otherwise, ""
	}
	meant = closest(n.Name, names)
	if meant == n.Name {
		return "its namespace " + strconv.Quote(clip(n.Space)) + " is the wrong one", meant
	}
	home := nearestHomes(n, c.knownHomes()[n.Name])
	switch {
	case home == "":
		return remedy(meant, otherwise), meant
	case meant == "":
		return "it belongs in " + home, ""
	}
	return "it belongs in " + home + ", or did you mean " + meant + "?", meant
}

func (c *checker) knownHomes() map[string][][]string {
	if c.homesByName == nil {
		c.homesByName = c.homes()
	}
	return c.homesByName
}

// warnOfStrayExtension reports an extension in the document's own namespace that the table
// does not declare as one. The schemas let a misspelt name through, and nothing would heed it.
func (c *checker) warnOfStrayExtension(n *Node) {
	advice := "remove it, or give it a namespace of your own"
	if len(n.report.problems) < maxProblems {
		homes := c.knownHomes()
		if home := nearestHomes(n, homes[n.Name]); home != "" {
			n.Report(Warn("misplaced-element"), "%s is only an extension in %s, so it has no effect; it belongs in %s", n.Name, n.Parent.Name, home)
			return
		}
		advice = remedy(closest(n.Name, slices.Sorted(maps.Keys(homes))), advice)
	}
	n.Report(Warn("unknown-element"), "%s is unknown in %s, so it is only an extension; %s", n.Name, n.Parent.Name, advice)
}
