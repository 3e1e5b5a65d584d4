// Package xmldoc is the one door for XML. It enforces limits, converts
// encodings, checks well-formedness and namespaces, which etree does not, and
// remembers where in the text each element and attribute stood.
package xmldoc

import (
	"regexp"

	"github.com/beevik/etree"
)

// The limits of a document. MaxElements bounds the memory that a text of tiny
// elements would take; MaxSize bytes of SNR elements stay below it.
const (
	MaxSize     = 16 << 20
	MaxDepth    = 64
	MaxElements = 1 << 20
	MaxName     = 1024 // bytes of a name or a namespace
)

// XMLNamespace is the namespace that the prefix xml always stands for.
const XMLNamespace = "http://www.w3.org/XML/1998/namespace"

// Whitespace holds the characters that XML counts as white space.
const Whitespace = " \t\r\n"

// Markup finds what may stand within the text of an element: comments, CDATA sections and processing instructions.
var Markup = regexp.MustCompile(`(?s)<!--.*?-->|<!\[CDATA\[.*?\]\]>|<\?.*?\?>`)

// Document is a well-formed document, with its comments, CDATA sections and
// white space.
type Document struct {
	*etree.Document
	sources map[*etree.Element]*Source
}

// Source describes an element as Parse found it. Offsets count bytes of the
// text given to Parse: text[Start:End] is the element and
// text[ContentStart:ContentEnd] its content. For <a/> the last three are equal.
type Source struct {
	Namespace                            string
	Line                                 int
	Start, ContentStart, ContentEnd, End int
	// Attrs runs parallel to the element's Attr, namespace declarations included.
	Attrs []AttrSource
}

// AttrSource describes an attribute as Parse found it. text[Start:End] is the
// attribute with its name, and text[ValueStart:End-1] what stands between its quotes.
type AttrSource struct {
	Namespace              string
	Line                   int
	Start, ValueStart, End int
}

// Source returns where an element stood, or the zero Source if it was added later.
func (d *Document) Source(e *etree.Element) Source {
	if s := d.sources[e]; s != nil {
		return *s
	}
	return Source{}
}

// IsDeclaration reports whether an attribute is xmlns or xmlns:prefix.
func IsDeclaration(a etree.Attr) bool {
	return a.Space == "xmlns" || (a.Space == "" && a.Key == "xmlns")
}
