package node

import (
	"encoding/xml"
	"math"
	"regexp"
	"strconv"
	"strings"

	"mcprov/internal/xmldoc"
)

// Target is the sort of node that a selector names.
type Target int

// The targets.
const (
	Element Target = iota
	Attribute
	Namespaces
)

// MediaType is the type of a body that holds such a node.
func (t Target) MediaType() string {
	return [...]string{"application/xcap-el+xml", "application/xcap-att+xml", "application/xcap-ns+xml"}[t]
}

// Selector is a node selector with its names expanded (RFC 4825 6.3).
type Selector struct {
	Target Target

	namespace string // the application usage's default
	steps     []step
	attribute name // of an Attribute
}

// name is an expanded name, and the prefix that the selector wrote it with.
type name struct {
	xml.Name
	prefix string
}

type step struct {
	text      string
	name      name // Local is "*" for any element
	position  int  // from 1; unpositioned if there is none
	attribute name // Local is "" if there is no test
	value     string
}

const unpositioned = -1

const (
	ncName = `[\pL_][\pL\pN\pM_.\-·]*`
	qName  = `(?:` + ncName + `:)?` + ncName
)

var (
	stepPattern      = regexp.MustCompile(`^(\*|` + qName + `)(?:\[([0-9]+)\])?(?:\[@(` + qName + `)=("[^"]*"|'[^']*')\])?`)
	attributePattern = regexp.MustCompile(`^@(` + qName + `)$`)
)

// Root returns the name in the selector's first step, which may be "*". Its Space is "" unless it has a prefix.
func (s *Selector) Root() xml.Name {
	first := s.steps[0].name
	if first.prefix == "" {
		return xml.Name{Local: first.Local}
	}
	return first.Name
}

// Parse reads a selector and the query that binds its prefixes, both already
// percent-decoded. An unprefixed element name is in namespace.
func Parse(selector, query, namespace string) (*Selector, error) {
	s := &Selector{namespace: namespace}
	for rest, more := selector, true; more; {
		if len(s.steps) > 0 && s.readTerminal(rest) {
			break
		}
		next, ok := readStep(rest)
		after := rest[len(next.text):]
		after, more = strings.CutPrefix(after, "/")
		if !ok || (!more && after != "") {
			return nil, fail(NotFound, `step %d of the node selector, at %.60q, is not understood; write name, name[2], name[@id="x"] or name[2][@id="x"]`, len(s.steps)+1, rest)
		}
		if len(s.steps) == xmldoc.MaxDepth {
			return nil, fail(NotFound, "the node selector has more than %d steps, and no document is that deep", xmldoc.MaxDepth)
		}
		s.steps, rest = append(s.steps, next), after
	}
	if err := s.expand(query); err != nil {
		return nil, err
	}
	return s, nil
}

func (s *Selector) readTerminal(text string) bool {
	if m := attributePattern.FindStringSubmatch(text); m != nil {
		s.Target, s.attribute = Attribute, splitName(m[1])
	} else if text == "namespace::*" {
		s.Target = Namespaces
	}
	return s.Target != Element
}

func readStep(text string) (step, bool) {
	m := stepPattern.FindStringSubmatch(text)
	if m == nil {
		return step{}, false
	}
	s := step{text: m[0], name: splitName(m[1]), position: unpositioned}
	if m[2] != "" {
		var err error
		if s.position, err = strconv.Atoi(m[2]); err != nil {
			s.position = math.MaxInt
		}
	}
	if m[3] == "" {
		return s, true
	}
	var ok bool
	s.attribute = splitName(m[3])
	s.value, ok = attValue(m[4])
	return s, ok
}

// attValue returns what a quoted XML attribute value stands for.
func attValue(quoted string) (string, bool) {
	doc, err := xmldoc.Parse([]byte("<a a=" + quoted + "/>"))
	if err != nil || doc.Source(doc.Root()).Attrs[0].End != len("<a a=")+len(quoted) {
		return "", false
	}
	return doc.Root().Attr[0].Value, true
}

func splitName(qualified string) name {
	if prefix, local, ok := strings.Cut(qualified, ":"); ok {
		return name{xml.Name{Local: local}, prefix}
	}
	return name{Name: xml.Name{Local: qualified}}
}

// expand gives every name its namespace. An unprefixed attribute has none.
func (s *Selector) expand(query string) error {
	bindings, err := readBindings(query)
	if err != nil {
		return err
	}
	names := []*name{&s.attribute}
	for i := range s.steps {
		s.steps[i].name.Space = s.namespace
		names = append(names, &s.steps[i].name, &s.steps[i].attribute)
	}
	for _, n := range names {
		if n.prefix == "" {
			continue
		}
		n.Space = bindings[n.prefix]
		if n.Space == "" {
			return fail(BadBinding, "the prefix %.60[1]s is not bound; add ?xmlns(%.60[1]s=NAMESPACE) to the URI", n.prefix)
		}
	}
	return nil
}
