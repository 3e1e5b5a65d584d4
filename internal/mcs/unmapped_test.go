package mcs

import (
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"mcprov/internal/schema"
	"mcprov/internal/testenv"
)

// withoutNode is a line of the manual's table of values without a node.
type withoutNode struct{ values, except []*regexp.Regexp }

func readValuesWithoutNodes(t *testing.T) []withoutNode {
	t.Helper()
	page, err := os.ReadFile(filepath.Join(testenv.Root(t), "docs", "reference", "managed-objects.md"))
	if err != nil {
		t.Fatal(err)
	}
	_, section, _ := strings.Cut(string(page), "## Values without a node")
	section, _, _ = strings.Cut(section, "\n#")
	var table []withoutNode
	for line := range strings.Lines(section) {
		if cells := strings.Split(line, "|"); strings.HasPrefix(line, "| `") {
			table = append(table, withoutNode{pathPatterns(cells[1]), pathPatterns(cells[2])})
		}
	}
	return table
}

func pathPatterns(cell string) []*regexp.Regexp {
	var patterns []*regexp.Regexp
	for _, m := range regexp.MustCompile("`([^`]+)`").FindAllStringSubmatch(cell, -1) {
		expr := strings.NewReplacer("/…/", "/(.*/)?", "*", "[^/]*", "xml:", "").Replace(m[1])
		patterns = append(patterns, regexp.MustCompile("(^|/)"+expr+"(/|$)"))
	}
	return patterns
}

// visitValues visits each value that a row or those below it may hold, with its XML path.
func visitValues(r schema.Row, path string, dropped bool, visit func(path string, hasNode bool)) {
	dropped = dropped || r.Drop
	if r.Type != nil {
		visit(path, r.MO != "" && !dropped)
	}
	for _, a := range r.Attrs {
		visitValues(a, path+"/@"+a.Name, dropped, visit)
	}
	for _, child := range r.Rows {
		below := path
		if child.Form == schema.Named {
			below += "/" + child.Name
		}
		visitValues(child, below, dropped, visit)
	}
}

func TestEachValueHasANodeOrALineInThePage(t *testing.T) {
	table, used := readValuesWithoutNodes(t), map[*regexp.Regexp]bool{}
	matches := func(patterns []*regexp.Regexp, path string) bool {
		i := slices.IndexFunc(patterns, func(re *regexp.Regexp) bool { return re.MatchString(path) })
		if i >= 0 {
			used[patterns[i]] = true
		}
		return i >= 0
	}
	listed := func(path string) bool {
		return slices.ContainsFunc(table, func(line withoutNode) bool { return matches(line.values, path) && !matches(line.except, path) })
	}
	for _, kind := range kindsWhere(Kind.HasMO) {
		for _, edition := range kind.descriptor().editions {
			visitValues(edition.Root, edition.Root.Name, false, func(path string, hasNode bool) {
				if listed(path) == hasNode {
					t.Errorf("%s: the tables give it a node: %v, and the page says otherwise", path, hasNode)
				}
			})
		}
	}
	for _, line := range table {
		for _, pattern := range slices.Concat(line.values, line.except) {
			if !used[pattern] {
				t.Errorf("the page lists %s, which no document has", pattern)
			}
		}
	}

	// What is rendered agrees with the tables. The published sample's second rule is for other users.
	documents := append(samples(t), sample{MCPTTProfile, "mo-drops", slip(t, "mo-drops")})
	position := regexp.MustCompile(`\[\d+\]|xml:`)
	for _, s := range documents {
		values, err := Values([]byte(s.text), s.kind)
		if err != nil {
			t.Fatal(err)
		}
		root := regexp.MustCompile(`<([\w-]+)`).FindStringSubmatch(s.text)[1]
		for _, v := range values {
			lost := s.kind.HasMO() && v.XMLOnly && v.Text != "" && !strings.Contains(v.XMLPath, "/rule[2]/")
			if lost && !listed(root+"/"+position.ReplaceAllString(v.XMLPath, "")) {
				t.Errorf("%s: %s reaches no node, and the page does not say so", s, v.XMLPath)
			}
		}
	}
}
