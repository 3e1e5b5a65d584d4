package mo

import (
	"cmp"
	"slices"
	"strings"
)

// The least likeness, from 0 to 1, that makes a guess worth showing.
const (
	sameObjectFrom = 0.25
	renamedFrom    = 0.6
)

func findObject(ours *DDFNode, theirs *DDF) (best located, ok bool) {
	names, bestScore := namesBelow(ours), sameObjectFrom
	for _, top := range theirs.Nodes {
		walk(strings.TrimSuffix(top.Path, "/"), []*DDFNode{top}, func(n located) {
			if n.Format != Interior {
				return
			}
			score := overlap(names, namesBelow(n.DDFNode))
			if ours.Type != "" && strings.EqualFold(ours.Type, n.Type) {
				score += 2 // outranks any overlap
			}
			// On a tie the first wins, unless a later one is inside it and so fits more closely.
			inside := strings.HasPrefix(n.path, best.path+"/") && overlap(childNames(ours), childNames(n.DDFNode)) > 0
			if score > bestScore || score == bestScore && (!ok || inside) {
				best, bestScore, ok = n, score, true
			}
		})
	}
	return best, ok
}

// pair gives our siblings partners among theirs: by name, then by likeness.
func pair(ours, theirs []*DDFNode) (partner map[*DDFNode]*DDFNode, taken map[*DDFNode]bool) {
	partner, taken = map[*DDFNode]*DDFNode{}, map[*DDFNode]bool{}
	free := func(a, b *DDFNode) bool { return partner[a] == nil && !taken[b] }
	for _, a := range ours {
		for _, b := range theirs {
			if a.Name == b.Name && free(a, b) {
				partner[a], taken[b] = b, true
			}
		}
	}
	type guess struct {
		a, b  *DDFNode
		score float64
	}
	var guesses []guess
	for _, a := range ours {
		for _, b := range theirs {
			if !free(a, b) {
				continue
			}
			if score := likeness(a, b); score >= renamedFrom {
				guesses = append(guesses, guess{a, b, score})
			}
		}
	}
	slices.SortStableFunc(guesses, func(x, y guess) int { return cmp.Compare(y.score, x.score) })
	for _, g := range guesses {
		if free(g.a, g.b) {
			partner[g.a], taken[g.b] = g.b, true
		}
	}
	return partner, taken
}

func likeness(a, b *DDFNode) float64 {
	if (a.Format == Interior) != (b.Format == Interior) {
		return 0
	}
	return max(nameLikeness(a.Name, b.Name), overlap(namesBelow(a), namesBelow(b)))
}

// nameLikeness is the share of two names that is in their longest common
// subsequence, case aside.
func nameLikeness(a, b string) float64 {
	a, b = strings.ToLower(a), strings.ToLower(b)
	row := make([]int, len(b)+1)
	for i := range len(a) {
		diagonal := 0
		for j := range len(b) {
			common := max(row[j], row[j+1])
			if a[i] == b[j] {
				common = diagonal + 1
			}
			diagonal, row[j+1] = row[j+1], common
		}
	}
	return share(row[len(b)], len(a), len(b))
}

func namesBelow(n *DDFNode) map[string]bool {
	names := map[string]bool{}
	walk("", n.Children, func(below located) { names[strings.ToLower(below.Name)] = true })
	delete(names, "")
	return names
}

func childNames(n *DDFNode) map[string]bool {
	names := map[string]bool{}
	for _, child := range n.Children {
		names[strings.ToLower(child.Name)] = true
	}
	return names
}

func overlap(a, b map[string]bool) float64 {
	common := 0
	for name := range a {
		if b[name] {
			common++
		}
	}
	return share(common, len(a), len(b))
}

// share is the Sørensen–Dice coefficient.
func share(common, a, b int) float64 { return 2 * float64(common) / float64(max(a+b, 1)) }
