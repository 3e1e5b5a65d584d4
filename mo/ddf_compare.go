package mo

import (
	"fmt"
	"slices"
	"strings"
)

// DDFComparison is the result for one managed object.
type DDFComparison struct {
	Ours        string          `json:"ours"`   // the name of our top node
	Theirs      string          `json:"theirs"` // the URI of the node that matches it; empty if none does
	Differences []DDFDifference `json:"differences"`
}

// DDFDifferenceKind says how two descriptions differ.
type DDFDifferenceKind string

// The kinds of difference. ProbablyRenamed and ProbablyMoved are guesses.
const (
	OnlyOurs          DDFDifferenceKind = "only-ours"   // with all below it
	OnlyTheirs        DDFDifferenceKind = "only-theirs" // with all below it
	ProbablyRenamed   DDFDifferenceKind = "probably-renamed"
	ProbablyMoved     DDFDifferenceKind = "probably-moved"
	FormatDiffers     DDFDifferenceKind = "format"
	OccurrenceDiffers DDFDifferenceKind = "occurrence"
	TypeDiffers       DDFDifferenceKind = "type" // the MO identifier
)

// DDFDifference is one finding. Paths are relative to the object's root, which
// is ".", and have <x> for a node that is named at run time.
type DDFDifference struct {
	Kind DDFDifferenceKind `json:"kind"`
	Path string            `json:"path"` // ours; for OnlyTheirs, theirs
	// Ours and Theirs are what differs: two paths, formats, occurrences or types.
	Ours   string `json:"ours,omitempty"`
	Theirs string `json:"theirs,omitempty"`
}

// String says the difference in one line.
func (d DDFDifference) String() string {
	path, ours, theirs := visible(d.Path), visible(d.Ours), visible(d.Theirs)
	switch d.Kind {
	case OnlyOurs:
		return path + ": only in ours"
	case OnlyTheirs:
		return path + ": only in theirs"
	case ProbablyRenamed:
		return path + ": probably renamed; theirs is " + theirs
	case ProbablyMoved:
		return path + ": probably moved; theirs is " + theirs
	}
	return fmt.Sprintf("%s: %s is %s in ours, %s in theirs", path, d.Kind, ours, theirs)
}

// CompareDDF compares each top node of ours with the node of theirs, at any
// depth, that describes the same object: the one with its MO identifier, else
// the one that has most names in common with it. It compares names, formats and
// occurrences below those nodes, whatever the order of siblings.
func CompareDDF(ours, theirs *DDF) []DDFComparison {
	var results []DDFComparison
	for _, root := range ours.Nodes {
		result := DDFComparison{Ours: root.label(), Differences: []DDFDifference{}}
		if match, ok := findObject(root, theirs); ok {
			c := comparer{found: result.Differences}
			c.differ(TypeDiffers, ".", root.Type, match.Type)
			c.children(located{DDFNode: root}, located{DDFNode: match.DDFNode})
			c.strays()
			result.Theirs, result.Differences = match.path, c.found
		}
		results = append(results, result)
	}
	return results
}

type comparer struct {
	found                []DDFDifference
	onlyOurs, onlyTheirs []located
}

func (c *comparer) differ(kind DDFDifferenceKind, path, ours, theirs string) {
	if ours != theirs {
		c.found = append(c.found, DDFDifference{Kind: kind, Path: path, Ours: ours, Theirs: theirs})
	}
}

func (c *comparer) node(ours, theirs located) {
	c.differ(FormatDiffers, ours.path, string(ours.Format.orChr()), string(theirs.Format.orChr()))
	c.differ(OccurrenceDiffers, ours.path, ours.occurrence(), theirs.occurrence())
	c.children(ours, theirs)
}

func (n *DDFNode) occurrence() string {
	if n.Occurrence.limited() {
		return fmt.Sprintf("%s(%d)", n.Occurrence, n.Limit)
	}
	return string(n.Occurrence.orOne())
}

func (c *comparer) children(ours, theirs located) {
	partner, taken := pair(ours.Children, theirs.Children)
	for _, n := range ours.Children {
		a, other := located{n, join(ours.path, n.label())}, partner[n]
		if other == nil {
			c.onlyOurs = append(c.onlyOurs, a)
			continue
		}
		b := located{other, join(theirs.path, other.label())}
		if a.Name != b.Name {
			c.differ(ProbablyRenamed, a.path, a.path, b.path)
		}
		c.node(a, b)
	}
	for _, n := range theirs.Children {
		if !taken[n] {
			c.onlyTheirs = append(c.onlyTheirs, located{n, join(theirs.path, n.label())})
		}
	}
}

// strays reports the nodes without a partner. A leaf among or below them whose
// name occurs once on each side has probably moved.
func (c *comparer) strays() {
	ours, theirs := soleLeaves(c.onlyOurs), soleLeaves(c.onlyTheirs)
	moved := map[*DDFNode]bool{}
	for _, a := range ours {
		if i := slices.IndexFunc(theirs, func(b located) bool { return strings.EqualFold(a.Name, b.Name) }); i >= 0 {
			moved[a.DDFNode], moved[theirs[i].DDFNode] = true, true
			c.differ(ProbablyMoved, a.path, a.path, theirs[i].path)
			c.node(a, theirs[i])
		}
	}
	report := func(kind DDFDifferenceKind, nodes []located) {
		for _, n := range nodes {
			if !moved[n.DDFNode] {
				c.found = append(c.found, DDFDifference{Kind: kind, Path: n.path})
			}
		}
	}
	report(OnlyOurs, c.onlyOurs)
	report(OnlyTheirs, c.onlyTheirs)
}

func soleLeaves(roots []located) []located {
	var leaves []located
	count := map[string]int{}
	visit := func(n located) {
		if n.Name != "" && n.Format != Interior && len(n.Children) == 0 {
			leaves = append(leaves, n)
			count[strings.ToLower(n.Name)]++
		}
	}
	for _, root := range roots {
		visit(root)
		walk(root.path, root.Children, visit)
	}
	return slices.DeleteFunc(leaves, func(n located) bool { return count[strings.ToLower(n.Name)] > 1 })
}
