package mcs

import (
	"bytes"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/beevik/etree"

	"mcprov/internal/schema"
	"mcprov/internal/ueid"
	"mcprov/internal/xmldoc"
)

// ErrNoUEID is WithRanges' refusal of a default template, which a UE-id element would make an ordinary one.
var ErrNoUEID = errors.New("the template is a default and has no UE-id element to hold ranges; register them instead")

// WithRanges returns a template with more claims at the end of its UE-id
// element. The rest of the text stays as it is.
func WithRanges(text []byte, ranges []ueid.Range) ([]byte, error) {
	if len(ranges) == 0 {
		return text, nil
	}
	doc, err := xmldoc.Parse(text)
	if err != nil {
		return nil, err
	}
	id, err := findUEID(doc)
	if err != nil {
		return nil, err
	}
	source := doc.Source(id)
	w := claimWriter{newline: "\n"}
	if bytes.Contains(text, []byte("\r\n")) {
		w.newline = "\r\n"
	}
	if before := text[bytes.LastIndexByte(text[:source.Start], '\n')+1 : source.Start]; len(bytes.Trim(before, " \t")) == 0 {
		w.newline += string(before)
	}
	if id.Space != "" {
		w.prefix = id.Space + ":"
	}

	var head, tail []byte
	if source.ContentStart == source.End {
		head = slices.Concat(text[:source.End-len("/>")], []byte(">"))
		tail = slices.Concat([]byte("</"+id.FullTag()+">"), text[source.End:])
	} else {
		head, tail = bytes.TrimRight(text[:source.ContentEnd], xmldoc.Whitespace), text[source.ContentEnd:]
	}
	w.ranges(ranges)
	out := slices.Concat(head, w.out.Bytes(), []byte(w.newline), tail)
	if len(out) > xmldoc.MaxSize {
		return nil, fmt.Errorf("with %d more ranges the template would be larger than %d MiB; register them instead", len(ranges), xmldoc.MaxSize>>20)
	}
	return out, nil
}

func findUEID(doc *xmldoc.Document) (*etree.Element, error) {
	root := schema.Load(doc)
	kind, table := recognise(root, 0)
	if !kind.IsTemplate() {
		return nil, errors.New("the document is not a template, so it cannot claim devices")
	}
	table.Check(root)
	i := slices.Index(root.Children, root.Find(kind.descriptor().ueID))
	if i < 0 {
		return nil, ErrNoUEID
	}
	return doc.Root().ChildElements()[i], nil
}

// claimWriter writes the children of a UE-id element, each on its own line.
type claimWriter struct {
	out     bytes.Buffer
	newline string // with the UE-id element's indentation
	prefix  string
}

func (w *claimWriter) ranges(ranges []ueid.Range) {
	for i, r := range ranges {
		if r.Level() == ueid.LevelInstance {
			w.line(1, "<Instance-ID-URN>%s</Instance-ID-URN>", r.Device().String())
			continue
		}
		if i == 0 || !shareElement(ranges[i-1], r) {
			w.line(1, "<IMEI-range>")
			w.line(2, "<TAC>%08d</TAC>", r.TAC())
		}
		low, high := r.SNRs()
		if r.Level() == ueid.LevelSerial {
			w.line(2, "<SNR>%06d</SNR>", low)
		} else if r.Level() == ueid.LevelRange {
			w.line(2, "<SNR-range><Low-SNR>%06d</Low-SNR><High-SNR>%06d</High-SNR></SNR-range>", low, high)
		}
		if i == len(ranges)-1 || !shareElement(r, ranges[i+1]) {
			w.line(1, "</IMEI-range>")
		}
	}
}

// shareElement reports whether two claims can stand in one IMEI-range.
func shareElement(a, b ueid.Range) bool {
	partial := func(r ueid.Range) bool { return r.Level() == ueid.LevelSerial || r.Level() == ueid.LevelRange }
	return partial(a) && partial(b) && a.TAC() == b.TAC()
}

func (w *claimWriter) line(depth int, format string, args ...any) {
	if w.prefix != "" {
		format = strings.ReplaceAll(strings.ReplaceAll(format, "<", "<"+w.prefix), "<"+w.prefix+"/", "</"+w.prefix)
	}
	w.out.WriteString(w.newline + strings.Repeat("  ", depth))
	fmt.Fprintf(&w.out, format, args...)
}
