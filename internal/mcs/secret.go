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
	root.Walk(func(n *schema.Node) {
		switch {
		case n.Secret && n.Text != "" && !d.Secret:
			d.Secret = true
			n.Report(schema.Warn("secret"), "%s is a secret, so only administrators and authenticated devices get this document; "+
				"remove it if devices fetch the document anonymously", n.Name)
		case !n.Secret && n.HasURIPassword():
			n.Report(schema.Warn("password-in-uri"), "the URI in %s has a password, which everyone who gets the document can read; remove it", n.Name)
		}
	})
}

// SecretLeaf reports whether the leaf at a path of an MO holds a secret.
func SecretLeaf(path string) bool {
	return slices.ContainsFunc(strings.Split(path, "/"), schema.SecretName)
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
		if secret && n.Value != "" {
			n.Value = Masked
		}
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
	}
	for child := range e.ChildElementsSeq() {
		source := m.doc.Source(child)
		m.copyTo(source.Start, filter)
		childSecret := secret || schema.SecretName(child.Tag)
		for i, a := range child.Attr {
			if !xmldoc.IsDeclaration(a) && (childSecret || schema.SecretName(a.Key)) {
				m.copyTo(source.Attrs[i].ValueStart, nil)
				m.copyTo(source.Attrs[i].End-1, maskLines)
			}
		}
		m.copyTo(source.ContentStart, nil)
		m.content(child, source.ContentEnd, childSecret)
		m.copyTo(source.End, nil)
	}
	m.copyTo(end, filter)
}

var (
	lineContent = regexp.MustCompile(`\S([^\r\n]*\S)?`)
	comment     = regexp.MustCompile(`(?s)<!--.*?-->`)
	nameInUse   = regexp.MustCompile(`<(?:[\w.-]+:)?([\w.-]+)|([\w.-]+)\s*=\s*["']`)
)

func maskLines(text []byte) []byte { return lineContent.ReplaceAllLiteral(text, []byte(Masked)) }

// maskComments masks each comment that shows an element or attribute with a secret's name.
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
		return c
	})
}
