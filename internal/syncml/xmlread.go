package syncml

import (
	"bytes"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"regexp"
	"strings"

	"mcprov/internal/wbxml"
)

// element is what both encodings are read into. Namespaces are dropped: no
// name has two meanings in one place, and clients are careless with them.
type element = wbxml.Element

var byteOrderMark = []byte("\xEF\xBB\xBF")

// withoutNULs mends libdmclient's lists of children, which end in the NUL of a C string.
func withoutNULs(doc []byte) []byte {
	if bytes.IndexByte(doc, 0) < 0 {
		return doc
	}
	return bytes.ReplaceAll(doc, []byte("\x00</Data>"), []byte("</Data>"))
}

type openElement struct {
	*element
	text []byte
}

type xmlReader struct {
	root     *element
	open     []openElement
	elements int
}

// readXML skips a DOCTYPE, which some clients send, and expands none of its entities.
func readXML(doc []byte) (*element, error) {
	doc = withoutNULs(bytes.TrimPrefix(doc, byteOrderMark))
	root, err := parseXML(doc)
	if err != nil && bytes.Contains(doc, []byte(cdataEnd)) {
		if mended, mendedErr := parseXML(withCDATAEndsEscaped(doc)); mendedErr == nil {
			return mended, nil
		}
	}
	return root, err
}

const (
	cdataStart = "<![CDATA["
	cdataEnd   = "]]>"
)

// dataElement matches a Data element that is one CDATA section, or text alone.
var dataElement = regexp.MustCompile(`(?s)<Data><!\[CDATA\[.*?\]\]></Data>|<Data>[^<]*</Data>`)

// withCDATAEndsEscaped mends the results of Android's client, which writes a value's "]]>" as it is.
func withCDATAEndsEscaped(doc []byte) []byte {
	return dataElement.ReplaceAllFunc(doc, func(data []byte) []byte {
		value, inCDATA := bytes.CutPrefix(data, []byte("<Data>"+cdataStart))
		if !inCDATA {
			return bytes.ReplaceAll(data, []byte(cdataEnd), []byte("]]&gt;"))
		}
		value = bytes.TrimSuffix(value, []byte(cdataEnd+"</Data>"))
		return append(appendEscaped([]byte("<Data>"), string(value)), "</Data>"...)
	})
}

// asUTF8 accepts the one declared encoding that is a subset of UTF-8.
func asUTF8(charset string, input io.Reader) (io.Reader, error) {
	if strings.EqualFold(charset, "US-ASCII") || strings.EqualFold(charset, "ASCII") {
		return input, nil
	}
	return nil, errors.New("send UTF-8")
}

func parseXML(doc []byte) (*element, error) {
	d := xml.NewDecoder(bytes.NewReader(doc))
	d.CharsetReader = asUTF8
	var r xmlReader
	for {
		token, err := d.RawToken()
		switch {
		case err == nil:
			err = r.take(token)
		case errors.Is(err, io.EOF) && r.root != nil && len(r.open) == 0:
			return r.root, nil
		case errors.Is(err, io.EOF):
			err = errors.New("the document ends too soon")
		}
		if err != nil {
			return nil, fmt.Errorf("XML byte %d: %w", d.InputOffset(), err)
		}
	}
}

func (r *xmlReader) take(token xml.Token) error {
	top := len(r.open) - 1
	switch token := token.(type) {
	case xml.StartElement:
		return r.start(&element{Name: token.Name.Local})
	case xml.EndElement:
		if top < 0 || r.open[top].Name != token.Name.Local {
			return fmt.Errorf("the end tag %.40q does not match the open element", token.Name.Local)
		}
		r.open[top].Text = string(r.open[top].text)
		r.open = r.open[:top]
	case xml.CharData:
		if top >= 0 {
			r.open[top].text = append(r.open[top].text, token...)
		} else if len(bytes.TrimSpace(token)) > 0 {
			return errors.New("there is text outside the root element")
		}
	}
	return nil
}

func (r *xmlReader) start(e *element) error {
	r.elements++
	switch {
	case len(r.open) == limits.Depth:
		return fmt.Errorf("elements are nested more than %d deep", limits.Depth)
	case r.elements > limits.Elements:
		return fmt.Errorf("there are more than %d elements", limits.Elements)
	case len(r.open) > 0:
		parent := r.open[len(r.open)-1]
		parent.Children = append(parent.Children, e)
	case r.root != nil:
		return errors.New("there is a second root element")
	default:
		r.root = e
	}
	r.open = append(r.open, openElement{element: e})
	return nil
}
