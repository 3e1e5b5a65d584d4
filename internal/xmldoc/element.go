package xmldoc

import (
	"bytes"
	"encoding/xml"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/beevik/etree"
)

const xmlnsNamespace = "http://www.w3.org/2000/xmlns/"

func (p *parser) startElement(t xml.StartElement) error {
	switch {
	case len(p.open) == 0 && len(p.doc.sources) > 0:
		return p.fail(NotWellFormed, "<%s> is a second root element; a file holds one document", shorten(fullName(t.Name)))
	case len(p.open) == MaxDepth:
		return p.fail(TooDeep, "elements nest more than %d deep; flatten them", MaxDepth)
	case len(p.doc.sources) == MaxElements:
		return p.fail(TooLarge, "the document has more than %d elements; split it", MaxElements)
	}
	if err := p.checkReferences(); err != nil {
		return err
	}
	e := p.current().CreateElement(fullName(t.Name))
	source := &Source{Line: p.line, Start: p.start, ContentStart: p.end}
	p.doc.sources[e] = source
	p.open = append(p.open, e)
	if err := p.readAttrs(e, source, t.Attr); err != nil {
		return err
	}
	var err error
	source.Namespace, err = p.resolve(t.Name)
	if err != nil {
		return err
	}
	return p.resolveAttrs(e, source)
}

func (p *parser) endElement(t xml.EndElement) error {
	if len(p.open) == 0 {
		return p.fail(NotWellFormed, "</%s> closes nothing; remove it", shorten(fullName(t.Name)))
	}
	e := p.current()
	source := p.doc.sources[e]
	if e.Space != t.Name.Space || e.Tag != t.Name.Local {
		return p.fail(NotWellFormed, "</%s> does not match <%s> of line %d; close that element first",
			shorten(fullName(t.Name)), shorten(e.FullTag()), source.Line)
	}
	source.ContentEnd, source.End = p.start, p.end
	for _, a := range e.Attr {
		if IsDeclaration(a) {
			prefix := declaredPrefix(a)
			p.bindings[prefix] = p.bindings[prefix][:len(p.bindings[prefix])-1]
		}
	}
	p.open = p.open[:len(p.open)-1]
	return nil
}

// readAttrs finds each attribute in the start tag, whose syntax the decoder has checked.
func (p *parser) readAttrs(e *etree.Element, source *Source, attrs []xml.Attr) error {
	at, line, counted := p.start+1+len(e.FullTag()), p.line, p.start
	for _, a := range attrs {
		start := p.end - len(bytes.TrimLeft(p.text[at:p.end], Whitespace))
		if start == at {
			return errorAt(p.text, at, NotWellFormed, "attributes need a space between them")
		}
		quote := start + bytes.IndexAny(p.text[start:p.end], `"'`)
		at = quote + 2 + bytes.IndexByte(p.text[quote+1:p.end], p.text[quote])
		line, counted = line+lineBreaks(p.text, counted, start), start
		source.Attrs = append(source.Attrs, AttrSource{Line: line, Start: start, ValueStart: quote + 1, End: at})

		// CreateAttr searches the attributes before it, which is quadratic.
		attr := etree.Attr{Space: a.Name.Space, Key: a.Name.Local, Value: normalize(p.text[quote:at], a.Value)}
		e.Attr = append(e.Attr, attr)
		if IsDeclaration(attr) {
			if err := p.bind(declaredPrefix(attr), attr.Value); err != nil {
				return err
			}
		}
	}
	return nil
}

var toSpaces = strings.NewReplacer("\r\n", " ", "\r", " ", "\n", " ", "\t", " ")

// normalize turns the tabs and line breaks of a quoted attribute value into
// spaces, but not those written as references (XML 1.0 3.3.3).
func normalize(quoted []byte, decoded string) string {
	if !bytes.ContainsAny(quoted, "\t\r\n") {
		return decoded
	}
	token, _ := xml.NewDecoder(strings.NewReader("<a a=" + toSpaces.Replace(string(quoted)) + ">")).RawToken()
	if t, ok := token.(xml.StartElement); ok {
		return t.Attr[0].Value
	}
	return decoded
}

func (p *parser) bind(prefix, namespace string) error {
	switch {
	case prefix == "xmlns" || namespace == xmlnsNamespace || (prefix == "xml") != (namespace == XMLNamespace):
		return p.fail(NotWellFormed, "the prefixes xml and xmlns and their namespaces are reserved; use another")
	case len(namespace) > MaxName:
		return p.fail(TooLarge, "a namespace is longer than %d bytes; shorten it", MaxName)
	case prefix != "" && namespace == "":
		return p.fail(NotWellFormed, "xmlns:%s is empty; give it a namespace or remove it", shorten(prefix))
	}
	p.bindings[prefix] = append(p.bindings[prefix], namespace)
	return nil
}

func (p *parser) resolve(name xml.Name) (string, error) {
	if len(name.Local) > MaxName {
		return "", p.fail(TooLarge, "a name is longer than %d bytes; shorten it", MaxName)
	}
	if first, _ := utf8.DecodeRuneInString(name.Local); strings.Contains(name.Local, ":") || (first != '_' && !unicode.IsLetter(first)) {
		return "", p.fail(NotWellFormed, "%s is not a name; write name or prefix:name", shorten(fullName(name)))
	}
	bound := p.bindings[name.Space]
	if len(bound) == 0 {
		return "", p.fail(NotWellFormed, "the prefix %[1]s is not declared; add xmlns:%[1]s to the root element", shorten(name.Space))
	}
	return bound[len(bound)-1], nil
}

func (p *parser) resolveAttrs(e *etree.Element, source *Source) error {
	seen := make(map[xml.Name]bool)
	for i, a := range e.Attr {
		s := &source.Attrs[i]
		if IsDeclaration(a) {
			s.Namespace = xmlnsNamespace
		} else if namespace, err := p.resolve(xml.Name{Space: a.Space, Local: a.Key}); err != nil {
			return err
		} else if a.Space != "" {
			s.Namespace = namespace
		}
		name := xml.Name{Space: s.Namespace, Local: a.Key}
		if seen[name] {
			return errorAt(p.text, s.Start, DuplicateAttribute, "<%s> has the attribute %s twice; remove one",
				shorten(e.FullTag()), shorten(a.FullKey()))
		}
		seen[name] = true
	}
	return nil
}

func declaredPrefix(a etree.Attr) string {
	if a.Space == "" {
		return ""
	}
	return a.Key
}

func fullName(name xml.Name) string {
	if name.Space == "" {
		return name.Local
	}
	return name.Space + ":" + name.Local
}
