package console

import (
	"cmp"
	"fmt"
	"strings"

	"mcprov/internal/provision"
)

// maxDiffLines bounds the text diff on a page; the values are listed apart from it.
const maxDiffLines = 2000

type historyView struct {
	provision.Page[provision.RevisionInfo]
	provision.RevisionInfo // the newest that has been current
}

func history(r *request) error {
	ref, err := r.ref()
	if err != nil {
		return err
	}
	newest, err := r.service.History(r.ctx, r.who, ref, provision.PageRequest{Limit: 1})
	for err == nil && newest.Items[0].OnlyTried && newest.Next != "" {
		newest, err = r.service.History(r.ctx, r.who, ref, provision.PageRequest{Cursor: newest.Next, Limit: 1})
	}
	if err != nil {
		return err
	}
	list, err := r.service.History(r.ctx, r.who, ref, r.page())
	if err != nil {
		return err
	}
	return show(r, "history", "History of "+newest.Items[0].Name, historyView{list, newest.Items[0]})
}

type diffView struct {
	*provision.Diff
	Lines []diffLine
}

func revisionDiff(r *request) error {
	ref, refErr := r.ref()
	from, fromErr := r.number("from")
	to, err := r.number("to")
	if err := cmp.Or(refErr, fromErr, err); err != nil {
		return err
	}
	diff, err := r.service.Diff(r.ctx, r.who, ref, from, to)
	if err != nil {
		return err
	}
	return show(r, "diff", "Changes to "+diff.Name, diffView{diff, diffLines(diff.Text)})
}

type diffLine struct{ Class, Text string }

var diffClasses = map[byte]string{'+': "added", '-': "removed", '@': "hunk"}

// diffLines returns the lines of a unified diff, without the two that name the files.
func diffLines(unified string) (lines []diffLine) {
	_, hunks, found := strings.Cut(unified, "\n@@")
	if !found {
		return nil
	}
	for line := range strings.Lines("@@" + hunks) {
		if len(lines) == maxDiffLines {
			return append(lines, diffLine{"hunk", "… and more; download both revisions to see all"})
		}
		lines = append(lines, diffLine{diffClasses[line[0]], strings.TrimRight(line, "\r\n")})
	}
	return lines
}

// readTarget reads a form that names a document, and the revision that its sender saw as current.
func (r *request) readTarget(limit int64) (provision.Ref, provision.Condition, error) {
	if err := r.readForm(limit); err != nil {
		return provision.Ref{}, provision.Condition{}, err
	}
	ref, refErr := r.ref()
	base, err := r.number("base")
	cond := provision.Condition{IfRevision: base}
	if base == 0 {
		cond.IfNoneMatch = "*"
	}
	return ref, cond, cmp.Or(refErr, err)
}

func rollback(r *request) error {
	ref, cond, formErr := r.readTarget(maxSmallForm)
	revision, err := r.number("revision")
	if err := cmp.Or(formErr, err); err != nil {
		return err
	}
	diff, err := r.service.Diff(r.ctx, r.who, ref, cond.IfRevision, revision)
	if err != nil {
		return err
	}
	c := change{
		Title: fmt.Sprintf("Roll %s back to revision %d", ref.Name, revision), Button: "Roll back", Back: documentAddress(ref, "/history"),
		write: func(opt provision.WriteOptions) (*provision.Plan, error) {
			return r.service.Rollback(r.ctx, r.who, ref, revision, cond, opt)
		},
	}
	if cond.IfRevision != 0 {
		c.Diff = diffLines(diff.Text)
	}
	return r.review(c)
}

func removeDocument(r *request) error {
	ref, cond, err := r.readTarget(maxSmallForm)
	if err != nil {
		return err
	}
	return r.review(change{
		Title: "Remove " + ref.Name, Button: "Remove", Danger: true, Back: documentAddress(ref, "/history"),
		// The review shows the registered ranges that go with it, which is the consent that force asks for.
		write: func(opt provision.WriteOptions) (*provision.Plan, error) {
			return r.service.Remove(r.ctx, r.who, ref, cond, true, opt)
		},
	})
}
