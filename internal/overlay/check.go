package overlay

import (
	"bytes"
	"errors"
	"fmt"
	"strings"

	"mcprov/internal/mcs"
	"mcprov/mo"
)

// Checker says whether results are valid documents. It is not safe for concurrent use.
//
// Each value is held to its type. The rules across values need the whole document
// read, which would take minutes for a large fleet. But they ask only which values
// are there and which are true, so one reading stands for all results alike in that.
type Checker struct {
	verdicts map[shape]error
	// known has the errors that each template has by itself. A stored one may have some.
	known map[*Template]map[string]bool
}

type shape struct {
	template *Template
	values   string
}

// Check returns why a template saved with a result's values would be refused, or nil.
func (c *Checker) Check(r Result) error {
	if r.IsZero() {
		return nil
	}
	var values strings.Builder
	for _, f := range r.fills {
		accepted, err := f.slot.Accept(f.value)
		if err != nil {
			return fmt.Errorf("%s %w", f.slot.Path, err)
		}
		if accepted != f.value {
			return fmt.Errorf("%s is written otherwise in this template; set it again", f.slot.Path)
		}
		values.WriteString(f.slot.Path + "\t")
		if f.slot.Format() == mo.Bool {
			values.WriteString(f.value)
		}
	}
	key := shape{r.template, values.String()}
	verdict, seen := c.verdicts[key]
	if !seen {
		verdict = c.read(r)
		if c.verdicts == nil {
			c.verdicts = map[shape]error{}
		}
		c.verdicts[key] = verdict
	}
	return verdict
}

func (c *Checker) read(r Result) error {
	text := r.Append(nil, Copy)
	doc := mcs.Read(text, mcs.Options{Kind: r.template.kind})
	for _, problem := range doc.Problems.Errors() {
		if !c.errorsOf(r.template)[problem.Message] {
			return errors.New(problem.Message)
		}
	}
	if !bytes.Equal(doc.Copy, text) || mo.Diff(doc.Tree, r.Tree()) != nil {
		return errors.New("these values would add nodes to the managed object, and an own value can only replace one; give the template a value there first")
	}
	return nil
}

func (c *Checker) errorsOf(t *Template) map[string]bool {
	if c.known == nil {
		c.known = map[*Template]map[string]bool{}
	}
	if c.known[t] == nil {
		c.known[t] = map[string]bool{}
		for _, problem := range mcs.Read(t.plain[Copy], mcs.Options{Kind: t.kind}).Problems.Errors() {
			c.known[t][problem.Message] = true
		}
	}
	return c.known[t]
}
