package schema

import (
	"bytes"
	"regexp"
	"strings"

	"mcprov/internal/xmldoc"
)

// layout is how an author arranged a document's text, so that new elements look like the others.
type layout struct {
	source  []byte
	newline string
	indent  string // of one level
	rootAt  int
	inLines bool // the root's first child begins a line
}

func layoutOf(text []byte, doc *xmldoc.Document) layout {
	l := layout{source: text, newline: "\n", indent: "  ", rootAt: doc.Source(doc.Root()).Start, inLines: true}
	if bytes.Contains(text, []byte("\r\n")) {
		l.newline = "\r\n"
	}
	if children := doc.Root().ChildElements(); len(children) > 0 {
		line := l.lineOf(doc.Source(children[0]).Start)
		l.indent, l.inLines = strings.TrimPrefix(line, l.newline), line != ""
	}
	return l
}

// lineOf returns the line break and indentation before an element, or "" if it does not begin its line.
func (l layout) lineOf(start int) string {
	before := bytes.TrimRight(l.source[:start], " \t")
	if bytes.HasSuffix(before, []byte("\n")) || (start == l.rootAt && l.inLines) {
		return l.newline + string(l.source[len(before):start])
	}
	return ""
}

// deeper returns the start of a child's line.
func (l layout) deeper(line string) string {
	if line == "" {
		return ""
	}
	return line + l.indent
}

var (
	remark    = regexp.MustCompile(`^((?:[ \t]*<!--(?:[^-\r\n]|-[^-\r\n])*-->)*[ \t]*)\r?\n`)
	endOfLine = regexp.MustCompile(`^([ \t]*)\r?\n`)
)

// pastRemark returns the end of a line that has only comments from an offset on, or else the offset.
func (l layout) pastRemark(at int) int {
	if m := remark.FindSubmatchIndex(l.source[at:]); m != nil {
		return at + m[3]
	}
	return at
}

// extent returns what goes with an element: its whole line, if nothing else is on it.
func (l layout) extent(element xmldoc.Source) (start, end int) {
	rest := endOfLine.FindSubmatchIndex(l.source[element.End:])
	if rest == nil || l.lineOf(element.Start) == "" {
		return element.Start, element.End
	}
	before := bytes.TrimSuffix(bytes.TrimRight(l.source[:element.Start], " \t"), []byte("\n"))
	return len(bytes.TrimSuffix(before, []byte("\r"))), element.End + rest[3]
}

// textPieces returns where text stands in text[from:to], between comments and without white space around it.
func textPieces(text []byte, from, to int) [][2]int {
	var pieces [][2]int
	add := func(start, end int) {
		start = end - len(bytes.TrimLeft(text[start:end], xmldoc.Whitespace))
		end = start + len(bytes.TrimRight(text[start:end], xmldoc.Whitespace))
		if start < end {
			pieces = append(pieces, [2]int{start, end})
		}
	}
	start := from
	for _, m := range xmldoc.Markup.FindAllIndex(text[from:to], -1) {
		if !bytes.HasPrefix(text[from+m[0]:], []byte("<![")) {
			add(start, from+m[0])
			start = from + m[1]
		}
	}
	add(start, to)
	return pieces
}

var (
	textEscapes = strings.NewReplacer("&", "&amp;", "<", "&lt;", ">", "&gt;", "\r", "&#13;")
	attrEscapes = strings.NewReplacer("&", "&amp;", "<", "&lt;", "\r", "&#13;", "\n", "&#10;", "\t", "&#9;")
)

func escapeText(value string) string { return textEscapes.Replace(value) }

func escapeAttr(value string, quote byte) string {
	if quote == '"' {
		return strings.ReplaceAll(attrEscapes.Replace(value), `"`, "&quot;")
	}
	return strings.ReplaceAll(attrEscapes.Replace(value), "'", "&apos;")
}
