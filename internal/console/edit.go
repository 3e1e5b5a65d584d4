package console

import (
	"bytes"
	"cmp"
	"strconv"
	"strings"

	"github.com/aymanbagabas/go-udiff"

	"mcprov/internal/mcs"
	"mcprov/internal/provision"
	"mcprov/internal/schema"
	"mcprov/internal/xmldoc"
	"mcprov/templates"
)

const (
	// maxDocumentForm holds a document in the editor, swollen by CRLF, and another as a file.
	maxDocumentForm = 3 * xmldoc.MaxSize
	// maxDiffed bounds the texts that the review compares line by line.
	maxDiffed = 1 << 20
)

type editView struct {
	Ref      provision.Ref
	New      bool
	Starters []mcs.Kind
	Problems []shownProblem
	Warnings []shownProblem
	// Newer is the revision that someone else saved meanwhile, or 0.
	Newer int
}

type shownProblem struct {
	Line             int
	Message, Excerpt string
}

func newDocument(r *request) error {
	kind, err := r.kind()
	if err != nil {
		return err
	}
	kind = cmp.Or(kind, mcs.UEInit)
	domain := cmp.Or(r.who.Domain, r.form.Get("domain"), r.service.Domains()[0])
	starter, err := templates.Starter(kind, domain)
	if err != nil {
		return provision.Refuse(provision.CodeInvalidRequest, "%v", err)
	}
	r.form.Set("kind", kind.String())
	r.form.Set("domain", domain)
	r.form.Set("text", string(starter))
	return showEditor(r)
}

func editDocument(r *request) error {
	r.form.Del("revision")
	original, err := r.original()
	if err != nil {
		return err
	}
	r.form.Set("base", strconv.Itoa(original.Revision))
	r.setText(original.Text)
	return showEditor(r)
}

// setText puts a document into the form, with a note of the line ends that a form cannot keep.
func (r *request) setText(text []byte) {
	r.form.Set("text", toLF.Replace(string(text)))
	r.form.Del("crlf")
	if bytes.Contains(text, []byte("\r\n")) {
		r.form.Set("crlf", "on")
	}
}

func showEditor(r *request) error {
	ref, err := r.ref()
	if err != nil {
		return err
	}
	v := editView{Ref: ref, New: !r.checked("base"), Starters: listedWith(ref.Kind)}
	if r.refusal != nil {
		v.locate(r.refusal, splitLines(r.form.Get("text")))
		if r.refusal.Code == provision.CodePrecondition && !v.New {
			if current, err := r.service.Original(r.ctx, r.who, ref, 0); err == nil {
				v.Newer = current.Revision
			} else if provision.AsError(err).Code == provision.CodeNotFound {
				v.New = true
				r.refused(provision.Refuse(provision.CodePrecondition, "someone removed %s while you were editing; your text is below, and saving it creates the document again", ref.Name))
			}
		}
	}
	if v.New {
		return show(r, "edit", "New "+ref.Kind.Title(), v)
	}
	return show(r, "edit", "Edit "+ref.Name, v)
}

// locate lists a refusal's problems, each with the line that it is on.
func (v *editView) locate(refusal *provision.Error, lines []string) {
	add := func(list *[]shownProblem, line int, message string) {
		p := shownProblem{Line: line, Message: message}
		if line > 0 && line <= len(lines) {
			p.Excerpt = strings.TrimSpace(lines[line-1])
		}
		*list = append(*list, p)
	}
	for _, p := range refusal.Problems {
		if p.Severity == schema.Warning {
			add(&v.Warnings, p.Line, p.Message)
		} else {
			add(&v.Problems, p.Line, p.Message)
		}
	}
	for _, c := range refusal.Conflicts {
		add(&v.Problems, c.Line, c.Message)
	}
}

func saveDocument(r *request) error {
	ref, cond, err := r.readTarget(maxDocumentForm)
	if err != nil {
		return err
	}
	r.form.Set("text", toLF.Replace(r.form.Get("text")))
	if r.refused(r.takeUpload()) {
		return showEditor(r)
	}
	if over, _ := r.number("over"); over != 0 {
		cond.IfRevision = over
		r.form.Set("base", strconv.Itoa(over))
		r.form.Del("over")
	}
	put := provision.Put{Name: r.form.Get("name"), Text: []byte(r.form.Get("text")), Domain: ref.Domain, Condition: cond}
	put.InheritRanges = r.checked("inherit")
	if cond.IfRevision == 0 {
		put.Kinds = listedWith(ref.Kind)
	}
	if r.checked("crlf") {
		put.Text = bytes.ReplaceAll(put.Text, []byte("\n"), []byte("\r\n"))
	}
	c := change{Title: "Create " + cmp.Or(put.Name, "a document"), Button: "Save", Back: listOf(ref.Kind), form: showEditor}
	if cond.IfRevision != 0 {
		base, err := r.service.Original(r.ctx, r.who, ref, cond.IfRevision)
		if r.refused(err) {
			return showEditor(r)
		}
		put.Kind, put.XUI = ref.Kind, ref.User
		c.Title, c.Back = "Save "+cmp.Or(ref.User, ref.Name), documentAddress(ref, "")
		if before := toLF.Replace(string(base.Text)); before == r.form.Get("text") {
			put.Text = base.Text
		} else if len(before)+len(put.Text) < maxDiffed {
			c.Diff = diffLines(udiff.Unified("", "", string(mcs.MaskText([]byte(before))), string(mcs.MaskText([]byte(r.form.Get("text"))))))
		}
	}
	c.write = func(opt provision.WriteOptions) (*provision.Plan, error) {
		if put.Name == "" && ref.Kind.IsTemplate() {
			return nil, provision.Refuse(provision.CodeInvalidName, "the template has no name; give it one, such as fire")
		}
		return r.service.Put(r.ctx, r.who, []provision.Put{put}, opt)
	}
	c.done = func(plan *provision.Plan) error { return r.saved(plan, documentAddress(plan.Documents[0].Ref, "")) }
	return r.review(c)
}

// takeUpload puts an uploaded file in place of the editor's text.
func (r *request) takeUpload() error {
	if r.upload == nil {
		return nil
	}
	text, err := xmldoc.ToUTF8(r.upload.data)
	if err != nil {
		return provision.Refuse(provision.CodeInvalidDocument, "%s: %s", r.upload.name, mcs.ParseProblem(err).Message)
	}
	r.setText(text)
	if !r.checked("name") {
		r.form.Set("name", r.upload.name)
	}
	return nil
}
