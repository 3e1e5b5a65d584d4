package xcap

import (
	"cmp"
	"fmt"
	"net/http"
	"net/url"
	"slices"
	"strings"
	"unicode"

	"github.com/beevik/etree"

	"mcprov/internal/provision"
)

// report is a detailed conflict report (RFC 4825 11). It has room for one error,
// so the full list follows in comments.
type report struct {
	element, phrase string
	fields          []string // of a uniqueness-failure
	comments        []string
}

// problemReport is about the first problem, or about the AUID if that is wrong,
// since the rest may follow from it.
func problemReport(problems []provision.Problem) report {
	first := problems[max(0, slices.IndexFunc(problems, func(p provision.Problem) bool { return p.Code == "wrong-kind" }))]
	r := report{element: first.Element, phrase: cmp.Or(first.Phrase, atLine(first.Line, first.Message))}
	for _, p := range problems {
		comment := atLine(p.Line, p.Message)
		if p.Phrase != "" {
			comment += " (" + p.Phrase + ")"
		}
		r.comments = append(r.comments, comment)
	}
	return r
}

func uniquenessReport(e *provision.Error) report {
	r := report{element: "uniqueness-failure", phrase: e.Message}
	for _, c := range e.Conflicts {
		field := url.URL{Path: cmp.Or(c.Selector, c.Template.Kind.Root())}
		r.fields = append(r.fields, field.EscapedPath())
		r.comments = append(r.comments, atLine(c.Line, c.Message))
	}
	return r
}

func atLine(line int, message string) string {
	if line == 0 {
		return message
	}
	return fmt.Sprintf("line %d: %s", line, message)
}

func (r report) send(w http.ResponseWriter) {
	doc, root := newDocument("xcap-error", "urn:ietf:params:xml:ns:xcap-error")
	e := root.CreateElement(r.element)
	e.CreateAttr("phrase", r.phrase)
	for _, field := range r.fields {
		e.CreateElement("exists").CreateAttr("field", field)
	}
	for _, comment := range r.comments {
		root.CreateComment(" " + commentText(comment) + " ")
	}
	w.Header().Set("Content-Type", "application/xcap-error+xml")
	w.WriteHeader(http.StatusConflict)
	_, _ = w.Write(serialize(doc)) // a client that hung up needs no answer
}

// commentText keeps a document's own words from ending the comment that quotes them.
func commentText(s string) string {
	s = strings.Map(func(r rune) rune {
		if !unicode.IsGraphic(r) {
			return ' '
		}
		return r
	}, s)
	for strings.Contains(s, "--") {
		s = strings.ReplaceAll(s, "--", "- -")
	}
	return s
}

func newDocument(rootName, namespace string) (*etree.Document, *etree.Element) {
	doc := etree.NewDocument()
	doc.CreateProcInst("xml", `version="1.0" encoding="UTF-8"`)
	root := doc.CreateElement(rootName)
	root.CreateAttr("xmlns", namespace)
	return doc, root
}

func serialize(doc *etree.Document) []byte {
	doc.Indent(2)
	text, _ := doc.WriteToBytes() // a buffer does not fail
	return text
}
