package xmldoc

import (
	"bytes"
	"encoding/xml"
	"errors"
	"io"
	"regexp"
	"strings"

	"github.com/beevik/etree"
)

var (
	declaration = regexp.MustCompile(`^<\?xml\s+version\s*=\s*("1\.0"|'1\.0')` +
		`(\s+encoding\s*=\s*("[\w-]+"|'[\w-]+'))?(\s+standalone\s*=\s*("(yes|no)"|'(yes|no)'))?\s*\?>$`)
	// encoding/xml turns a reference to a surrogate into U+FFFD instead of refusing it.
	surrogateReference = regexp.MustCompile(`&#(x0*[dD][89a-fA-F][0-9a-fA-F]{2}|` +
		`0*(5529[6-9]|55[3-9]\d\d|56\d{3}|57[0-2]\d\d|573[0-3]\d|5734[0-3]));`)
)

// parser builds the tree from encoding/xml's raw tokens, and adds the checks that they lack.
type parser struct {
	text       []byte
	doc        *Document
	open       []*etree.Element    // from the root to the current element
	bindings   map[string][]string // by prefix, the innermost last
	start, end int                 // of the current token
	line       int                 // of start
}

// Parse reads a UTF-8 document, which may begin with a byte order mark. It
// refuses whatever XML 1.0 and Namespaces in XML call not well-formed, any
// DOCTYPE, and a document beyond the limits.
func Parse(text []byte) (*Document, error) {
	if err := checkSize(text); err != nil {
		return nil, err
	}
	if err := checkCharacters(text); err != nil {
		return nil, err
	}
	p := &parser{
		text: text, line: 1,
		doc:      &Document{Document: etree.NewDocument(), sources: map[*etree.Element]*Source{}},
		bindings: map[string][]string{"": {""}, "xml": {XMLNamespace}},
	}
	p.doc.WriteSettings = etree.WriteSettings{CanonicalText: true, CanonicalAttrVal: true}
	if err := p.run(); err != nil {
		return nil, err
	}
	return p.doc, nil
}

func (p *parser) run() error {
	body := bytes.TrimPrefix(p.text, []byte(bom))
	base := len(p.text) - len(body)
	decoder := xml.NewDecoder(bytes.NewReader(body))
	for p.end = base; ; {
		p.line += lineBreaks(p.text, p.start, p.end)
		p.start = p.end
		if rest := p.text[p.start:]; len(rest) >= 9 && bytes.EqualFold(rest[:9], []byte("<!DOCTYPE")) {
			return p.fail(Doctype, "a DOCTYPE is not allowed; remove it, and write out any entity that it defines")
		}
		token, err := decoder.RawToken()
		p.end = base + int(decoder.InputOffset())
		if errors.Is(err, io.EOF) {
			return p.finish()
		}
		if err != nil {
			return errorAt(p.text, max(p.end-1, p.start), NotWellFormed, "%s", explain(err))
		}
		if err := p.add(token, p.start == base); err != nil {
			return err
		}
	}
}

func explain(err error) string {
	message := strings.TrimPrefix(err.Error(), "xml: ")
	if syntax, ok := errors.AsType[*xml.SyntaxError](err); ok {
		message = syntax.Msg
	}
	switch {
	case strings.HasPrefix(message, "invalid character entity"):
		// The decoder's message quotes the text, which may be a secret.
		return "& starts no known entity; write &amp; for the character itself"
	case strings.HasPrefix(message, "unexpected EOF"):
		return "the document ends in the middle of a tag, comment or CDATA section; check that it is complete"
	}
	return "the XML is not well-formed: " + shorten(message)
}

func (p *parser) add(token xml.Token, first bool) error {
	switch t := token.(type) {
	case xml.StartElement:
		return p.startElement(t)
	case xml.EndElement:
		return p.endElement(t)
	case xml.CharData:
		return p.charData(t)
	case xml.Comment:
		p.current().CreateComment(string(t))
	case xml.ProcInst:
		if strings.EqualFold(t.Target, "xml") {
			if !first {
				return p.fail(NotWellFormed, "the XML declaration must come first; remove what stands before it")
			}
			if !declaration.Match(p.raw()) {
				return p.fail(NotWellFormed, `the XML declaration is malformed; write <?xml version="1.0" encoding="UTF-8"?>`)
			}
		}
		p.current().CreateProcInst(t.Target, string(t.Inst))
	case xml.Directive:
		return p.fail(NotWellFormed, "<! must start a comment, <!--, or a CDATA section")
	}
	return nil
}

func (p *parser) charData(data xml.CharData) error {
	raw := p.raw()
	if rest := bytes.TrimLeft(raw, Whitespace); len(p.open) == 0 && len(rest) > 0 {
		return errorAt(p.text, p.end-len(rest), NotWellFormed, "text stands outside the root element; check that this is an XML document")
	}
	if bytes.HasPrefix(raw, []byte("<![CDATA[")) {
		p.current().CreateCData(string(data))
		return nil
	}
	p.current().CreateText(string(data))
	return p.checkReferences()
}

func (p *parser) checkReferences() error {
	if raw := p.raw(); bytes.Contains(raw, []byte("&#")) && surrogateReference.Match(raw) {
		return p.fail(NotWellFormed, "a character reference names half of a surrogate pair; refer to the character itself")
	}
	return nil
}

func (p *parser) finish() error {
	if len(p.open) > 0 {
		e := p.current()
		return p.fail(NotWellFormed, "the document ends before <%s> of line %d is closed; check that it is complete",
			shorten(e.FullTag()), p.doc.sources[e].Line)
	}
	if len(p.doc.sources) == 0 {
		return p.fail(NotWellFormed, "the document is empty; it needs a root element")
	}
	return nil
}

func (p *parser) raw() []byte { return p.text[p.start:p.end] }

func (p *parser) current() *etree.Element {
	if len(p.open) == 0 {
		return &p.doc.Element
	}
	return p.open[len(p.open)-1]
}

func (p *parser) fail(code Code, format string, args ...any) error {
	return errorAt(p.text, p.start, code, format, args...)
}

// shorten keeps a message readable when it quotes the document.
func shorten(s string) string {
	if len(s) <= 120 {
		return s
	}
	return strings.ToValidUTF8(s[:120], "") + "…"
}
