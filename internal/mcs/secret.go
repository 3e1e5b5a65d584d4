package mcs

import (
	"bytes"
	"regexp"
	"slices"
	"strings"

	"github.com/beevik/etree"

	"mcprov/internal/schema"
	"mcprov/internal/xmldoc"
	"mcprov/mo"
)

// Masked stands in for a secret value.
const Masked = "********"

func (d *Document) findSecrets(root *schema.Node) {
	const consequence = "so only administrators and authenticated devices get this document; remove it if others must fetch the document"
	root.Walk(func(n *schema.Node) {
		d.MaskedSecret = d.MaskedSecret || (n.Secret && n.Text == Masked && !n.Dropped)
		switch {
		case n.Secret && n.Text != "" && !d.Secret:
			d.Secret = true
			n.Report(schema.Warn("secret"), "%s is a secret, %s", n.Name, consequence)
		case n.Secret || !schema.HasURIPassword(n.Text):
		case strings.Contains(n.Text, ":"+Masked+"@"):
			d.Secret = true
			// At the root, since a fault in an extension would only be a warning.
			root.Report(schema.Verdict{Code: "masked-password", Phrase: semanticError},
				"the URI in %s, line %d, has %s for its password; put the real one back", n.Name, n.Line, Masked)
		default:
			d.Secret = true
			n.Report(schema.Warn("password-in-uri"), "the URI in %s has a password, %s", n.Name, consequence)
		}
	})
}

// MaskValue returns the value at a PATH as it may be shown:
// Masked for a secret, and Masked for the password in a URI. An empty value stays empty.
func MaskValue(path, value string) string { return maskValue(value, SecretPath(path)) }

func maskValue(value string, secret bool) string {
	if secret && value != "" {
		return Masked
	}
	return schema.ReplaceURIPasswords(value, Masked)
}

// SecretLeaf reports whether the leaf at a path of an MO holds a secret.
func SecretLeaf(path string) bool {
	return slices.ContainsFunc(strings.Split(path, "/"), schema.SecretName)
}

// SecretPath is SecretLeaf for any PATH: a leaf's, or an XML path such as a/key[2] or a/@key.
func SecretPath(path string) bool {
	return slices.ContainsFunc(strings.Split(path, "/"), func(step string) bool {
		name, _, _ := strings.Cut(strings.TrimPrefix(step, "@"), "[")
		return schema.SecretName(name)
	})
}

// MaskTree returns a copy of a tree with Masked for each secret value. An
// empty value stays empty, and nil gives nil.
func MaskTree(t *mo.Tree) *mo.Tree {
	masked := t.Clone()
	if masked != nil {
		maskNodes(masked.Children, false)
	}
	return masked
}

func maskNodes(nodes []*mo.Node, inSecret bool) {
	for _, n := range nodes {
		secret := inSecret || SecretLeaf(n.Name)
		n.Value = maskValue(n.Value, secret)
		maskNodes(n.Children, secret)
	}
}

// MaskText returns a document with Masked for each secret value, and every
// line where it was. Secrets that are commented out are masked too. Of a text
// that is not well-formed nothing is shown, since its secrets cannot be found.
func MaskText(text []byte) []byte {
	doc, err := xmldoc.Parse(text)
	if err != nil {
		return maskLines(text)
	}
	m := &masker{doc: doc, text: text}
	m.content(&doc.Element, len(text), false)
	return m.out
}

// masker copies a text from front to back.
type masker struct {
	doc       *xmldoc.Document
	text, out []byte
	done      int // the offset in text that out has reached
}

func (m *masker) copyTo(end int, filter func([]byte) []byte) {
	part := m.text[m.done:end]
	if filter != nil {
		part = filter(part)
	}
	m.out, m.done = append(m.out, part...), end
}

func (m *masker) content(e *etree.Element, end int, secret bool) {
	filter := maskComments
	if secret {
		filter = maskLines
	} else if text := ownText(e); schema.HasURIPassword(text) {
		filter = passwordFilter(text, m.text[m.done:end])
	}
	for child := range e.ChildElementsSeq() {
		source := m.doc.Source(child)
		m.copyTo(source.Start, filter)
		childSecret := secret || schema.SecretName(child.Tag)
		for i, a := range child.Attr {
			start, end := source.Attrs[i].ValueStart, source.Attrs[i].End-1
			m.copyTo(start, nil)
			if !xmldoc.IsDeclaration(a) && (childSecret || schema.SecretName(a.Key)) {
				m.copyTo(end, maskLines)
			} else if schema.HasURIPassword(a.Value) {
				m.copyTo(end, passwordFilter(a.Value, m.text[start:end]))
			}
		}
		m.copyTo(source.ContentStart, nil)
		m.content(child, source.ContentEnd, childSecret)
		m.copyTo(source.End, nil)
	}
	m.copyTo(end, filter)
}

func ownText(e *etree.Element) string {
	var text strings.Builder
	for _, token := range e.Child {
		if data, ok := token.(*etree.CharData); ok {
			text.WriteString(data.Data)
		}
	}
	return text.String()
}

// passwordFilter masks the passwords in a value. Where references, comments or
// CDATA sections may hide one from the eye, it masks the whole value.
func passwordFilter(value string, written []byte) func([]byte) []byte {
	if strings.ReplaceAll(string(written), "\r\n", "\n") != value {
		return maskLines
	}
	return maskPasswords
}

func maskPasswords(text []byte) []byte {
	return []byte(schema.ReplaceURIPasswords(string(text), Masked))
}

var (
	lineContent = regexp.MustCompile(`\S([^\r\n]*\S)?`)
	comment     = regexp.MustCompile(`(?s)<!--.*?-->`)
	nameInUse   = regexp.MustCompile(`<(?:[\w.-]+:)?([\w.-]+)|([\w.-]+)\s*=\s*["']`)
)

func maskLines(text []byte) []byte { return lineContent.ReplaceAllLiteral(text, []byte(Masked)) }

// maskComments masks each comment that shows an element or attribute with a secret's name, and the passwords in the others.
func maskComments(text []byte) []byte {
	if !bytes.Contains(text, []byte("<!--")) {
		return text
	}
	return comment.ReplaceAllFunc(text, func(c []byte) []byte {
		for _, m := range nameInUse.FindAllSubmatch(c, -1) {
			if schema.SecretName(string(m[1]) + string(m[2])) {
				return slices.Concat([]byte("<!--"), maskLines(c[len("<!--"):len(c)-len("-->")]), []byte("-->"))
			}
		}
		return maskPasswords(c)
	})
}
