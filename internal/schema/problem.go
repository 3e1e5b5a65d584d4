package schema

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"
)

// Severity says whether a problem refuses the document.
type Severity string

// An Error refuses the document. A Warning accepts it, and says what a device might reject.
const (
	Error   Severity = "error"
	Warning Severity = "warning"
)

// The error elements of RFC 4825 11 that a problem may call for.
const (
	ConstraintFailure     = "constraint-failure"
	SchemaValidationError = "schema-validation-error"
	NotWellFormed         = "not-well-formed"
	NotUTF8               = "not-utf-8"
)

// Problem is one fault of a document.
type Problem struct {
	Severity Severity `json:"severity"`
	Code     string   `json:"code"`
	Line     int      `json:"line,omitempty"`
	Path     string   `json:"path,omitempty"`
	Value    string   `json:"value,omitempty"`   // never a secret
	Phrase   string   `json:"phrase,omitempty"`  // the specification's words, if it has any
	Message  string   `json:"message,omitempty"` // what is wrong, and the remedy
	Element  string   `json:"-"`                 // the XCAP error element, for an Error
}

// Problems lists a document's faults by line.
type Problems []Problem

// Errors returns the problems that refuse the document.
func (ps Problems) Errors() Problems { return ps.only(Error) }

// Warnings returns the problems that do not refuse the document.
func (ps Problems) Warnings() Problems { return ps.only(Warning) }

func (ps Problems) only(s Severity) Problems {
	var found Problems
	for _, p := range ps {
		if p.Severity == s {
			found = append(found, p)
		}
	}
	return found
}

// Verdict is how a fault is judged. Without a Severity it is an Error: a
// constraint failure if it has a Phrase, else a schema error.
type Verdict struct {
	Severity Severity
	Code     string
	Phrase   string
}

// Warn returns the verdict of a warning.
func Warn(code string) Verdict { return Verdict{Severity: Warning, Code: code} }

func (v Verdict) orCode(code string) Verdict {
	v.Code = cmp.Or(v.Code, code)
	return v
}

// maxProblems bounds the list for each severity apart, so that warnings never hide an error.
const maxProblems = 1000

// report collects the problems of one document.
type report struct {
	problems []finding
	counts   map[Severity]int
}

// finding is a problem and the node that it was reported at.
type finding struct {
	Problem
	at *Node
}

// Report records a problem at the node. The message says what is wrong and
// what to do; Shown gives the node's value in a form that is safe in it.
func (n *Node) Report(v Verdict, format string, args ...any) {
	if n.lax {
		v = Warn(v.Code)
	}
	n.record(v, format, args...)
}

// Overrule reports a problem that stands in for those reported so far in and below the node.
// Its verdict holds even in an extension.
func (n *Node) Overrule(v Verdict, format string, args ...any) {
	n.Walk(func(below *Node) { below.overruledUpTo = len(n.report.problems) })
	n.record(v, format, args...)
}

func (n *Node) record(v Verdict, format string, args ...any) {
	severity := cmp.Or(v.Severity, Error)
	if n.report.counts[severity]++; n.report.counts[severity] > maxProblems {
		return
	}
	p := Problem{Severity: severity, Code: v.Code, Line: n.Line, Path: "/" + n.Selector(), Message: fmt.Sprintf(format, args...)}
	if n.Row != nil && n.Row.Type != nil && !n.Secret && !HasURIPassword(n.Text) {
		p.Value = clip(n.Text)
	}
	if severity == Error {
		p.Element = SchemaValidationError
		if v.Phrase != "" {
			p.Element = ConstraintFailure
			phrase := strings.NewReplacer("{name}", n.spelt, "{value}", p.Value).Replace(v.Phrase)
			p.Phrase = strings.TrimSuffix(phrase, ": ")
		}
	}
	n.report.problems = append(n.report.problems, finding{p, n})
}

// Problems returns what has been reported of the node's document.
func (n *Node) Problems() Problems {
	var problems Problems
	for i, f := range n.report.problems {
		if i >= f.at.overruledUpTo {
			problems = append(problems, f.Problem)
		}
	}
	slices.SortStableFunc(problems, func(a, b Problem) int { return cmp.Compare(a.Line, b.Line) })
	for _, s := range []Severity{Error, Warning} {
		if more := n.report.counts[s] - maxProblems; more > 0 {
			p := Problem{Severity: s, Code: "too-many-problems",
				Message: fmt.Sprintf("%d more %ss are not listed; correct these and try again", more, s)}
			if s == Error {
				p.Element = SchemaValidationError
			}
			problems = append(problems, p)
		}
	}
	return problems
}

// Shown returns the node's value for a message: short, on one line, and never a secret.
func (n *Node) Shown() string {
	switch {
	case n.Text == "":
		return "empty"
	case n.Secret:
		return "a secret"
	case HasURIPassword(n.Text):
		return "a URI with a password"
	case len(n.Text) < 20 && strings.Trim(n.Text, "+-.0123456789") == "":
		return n.Text
	}
	return strconv.Quote(clip(n.Text))
}

func clip(s string) string {
	const limit = 120
	if len(s) <= limit {
		return s
	}
	return strings.ToValidUTF8(s[:limit], "") + "…"
}
