package node

import (
	"errors"
	"maps"
	"regexp"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/beevik/etree"

	"mcprov/internal/xmldoc"
)

// Put returns text with body as the selected element or attribute, and whether
// that node is new (RFC 4825 8.2).
func (s *Selector) Put(text, body []byte) (result []byte, created bool, err error) {
	d, err := s.open(text)
	if err != nil {
		return nil, false, err
	}
	steps, put := s.steps[:len(s.steps)-1], s.putElement
	if s.Target == Attribute {
		steps, put = s.steps, s.putAttribute
	}
	parent, err := d.walk(steps, NoParent)
	if err != nil {
		return nil, false, err
	}
	if !utf8.Valid(body) {
		return nil, false, fail(NotUTF8, "the body is not UTF-8; encode it so")
	}
	p, err := put(d, parent, string(body))
	if err != nil {
		return nil, false, err
	}
	d, e, _, err := s.find(p.text)
	if isNotFound(err) || (err == nil && d.Source(e).Start != p.elementAt) {
		return nil, false, fail(CannotInsert, "the URI would not select what was put; make the body agree with the selector's name, position and attribute test")
	}
	if err != nil {
		return nil, false, err
	}
	return p.text, p.created, nil
}

// placement is a text with a node put into it.
type placement struct {
	text      []byte
	elementAt int // where the element that was put, or has the attribute, starts
	created   bool
}

func (s *Selector) putElement(d *document, parent *etree.Element, body string) (placement, error) {
	if err := checkFragment(body, parent); err != nil {
		return placement{}, err
	}
	body = strings.Trim(body, xmldoc.Whitespace)
	target := s.steps[len(s.steps)-1]
	switch found := d.matches(parent, target); {
	case len(found) == 1:
		old := d.Source(found[0])
		return placement{d.splice(old.Start, old.End, body), old.Start, false}, nil
	case len(found) > 1:
		return placement{}, fail(CannotInsert, "the last step of the node selector %s", describeCount(len(found)))
	case parent == &d.Element:
		return placement{}, fail(CannotInsert, "the document's root is <%.100s>, and it cannot have a second", d.Root().FullTag())
	}
	at, err := d.insertionPoint(parent, target)
	if err != nil {
		return placement{}, err
	}
	if at == d.Source(parent).End { // <parent/> must be opened
		return placement{d.splice(at-len("/>"), at, ">"+body+"</"+parent.FullTag()+">"), at - len("/"), true}, nil
	}
	return placement{d.splice(at, at, body), at, true}, nil
}

// insertionPoint is the "earliest last" or "earliest nth" place of RFC 4825 8.2.3.
func (d *document) insertionPoint(parent *etree.Element, target step) (int, error) {
	siblings := d.named(parent, target.name)
	switch n := target.position; {
	case n == 0 || n-1 > len(siblings):
		return 0, fail(CannotInsert, "%.100q is out of reach; use a position from 1 to %d", target.text, len(siblings)+1)
	case len(siblings) == 0 || (n == unpositioned && target.name.Local == "*"):
		return d.Source(parent).ContentEnd, nil
	case n == unpositioned:
		return d.Source(siblings[len(siblings)-1]).End, nil
	case n == 1:
		return d.Source(siblings[0]).Start, nil
	default:
		return d.Source(siblings[n-2]).End, nil
	}
}

var declaration = regexp.MustCompile(`^\x{FEFF}?\s*<\?xml\s`)

// checkFragment reads body where the prefixes of parent are in scope.
func checkFragment(body string, parent *etree.Element) error {
	if declaration.MatchString(body) {
		return fail(NotXMLFrag, "the body must be one element, without an XML declaration; remove <?xml ...?>")
	}
	before := "<body" + declarations(scope(parent)) + ">"
	doc, err := xmldoc.Parse([]byte(before + body + "</body>"))
	if e, ok := errors.AsType[*xmldoc.Error](err); ok && e.Code != xmldoc.TooLarge && e.Code != xmldoc.TooDeep {
		if strings.Contains(e.Message, "body>") && !strings.Contains(body, "body") {
			return fail(NotXMLFrag, "line %d of the body: its start and end tags do not pair up; close each element that it opens, and no other", e.Line)
		}
		return fail(NotXMLFrag, "line %d of the body: %s", e.Line, e.Message)
	} else if err != nil {
		return err
	}
	if children := doc.Root().ChildElements(); len(children) == 1 {
		if source := doc.Source(children[0]); source.End-source.Start == len(strings.Trim(body, xmldoc.Whitespace)) {
			return nil
		}
	}
	return fail(NotXMLFrag, "the body must be one element, with nothing but white space around it")
}

func (s *Selector) putAttribute(d *document, e *etree.Element, body string) (placement, error) {
	quoted := strings.Trim(body, xmldoc.Whitespace)
	// RFC 4825 7.7 wants the quotes, but widely used clients leave them out.
	if quoted != "" && quoted[0] != '"' && quoted[0] != '\'' {
		quoted = `"` + strings.ReplaceAll(quoted, `"`, "&quot;") + `"`
	}
	if _, ok := attValue(quoted); !ok {
		return placement{}, fail(NotXMLAttValue, `the body must be a value in quotes, with &lt; for <, &amp; for & and &quot; for "`)
	}
	source := d.Source(e)
	if i := d.attributeIndex(e, s.attribute); i >= 0 {
		return placement{d.splice(source.Attrs[i].ValueStart-1, source.Attrs[i].End, quoted), source.Start, false}, nil
	}
	if s.attribute.Space == "" && s.attribute.Local == "xmlns" {
		return placement{}, fail(CannotInsert, "xmlns is a namespace declaration, not an attribute; put the whole element")
	}
	at := source.Start + len("<") + len(e.FullTag())
	if n := len(source.Attrs); n > 0 {
		at = source.Attrs[n-1].End
	}
	return placement{d.splice(at, at, attributeName(e, s.attribute)+"="+quoted), source.Start, true}, nil
}

// attributeName spells a new attribute of e, after a space and any declaration that it needs.
func attributeName(e *etree.Element, n name) string {
	if n.Space == "" {
		return " " + n.Local
	}
	bindings := scope(e)
	bindings["xml"] = xmldoc.XMLNamespace
	for _, prefix := range slices.Sorted(maps.Keys(bindings)) {
		if prefix != "" && bindings[prefix] == n.Space {
			return " " + prefix + ":" + n.Local
		}
	}
	prefix := n.prefix
	for bindings[prefix] != "" {
		prefix += "_"
	}
	return declarations(map[string]string{prefix: n.Space}) + " " + prefix + ":" + n.Local
}
