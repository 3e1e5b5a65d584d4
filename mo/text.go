package mo

import (
	"strconv"
	"strings"
)

// String draws the tree for people, one node a line. A name or value that is
// empty, has spaces at an end or holds control characters is shown in Go's
// quoted form, so no value can forge a line or drive a terminal.
func (t *Tree) String() string {
	if t == nil {
		return ""
	}
	var b strings.Builder
	if t.Name == "" {
		b.WriteByte('.')
	} else {
		b.WriteString(visible(t.Name))
	}
	if t.Type != "" {
		b.WriteString(" (" + visible(t.Type) + ")")
	}
	b.WriteByte('\n')
	draw(&b, "", t.Children)
	return b.String()
}

func draw(b *strings.Builder, margin string, nodes []*Node) {
	for i, n := range nodes {
		branch, below := "├── ", "│   "
		if i == len(nodes)-1 {
			branch, below = "└── ", "    "
		}
		b.WriteString(margin + branch + visible(n.Name))
		if n.Format != Interior {
			b.WriteString(" = " + visible(n.Value))
		}
		b.WriteByte('\n')
		draw(b, margin+below, n.Children)
	}
}

func visible(s string) string {
	hidden := func(r rune) bool { return !strconv.IsGraphic(r) }
	if s == "" || s[0] == '"' || strings.TrimSpace(s) != s || strings.ContainsFunc(s, hidden) {
		return strconv.QuoteToGraphic(s)
	}
	return s
}
