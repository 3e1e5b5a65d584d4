package console

import (
	"cmp"
	"strconv"
	"strings"

	"mcprov/internal/mcs"
	"mcprov/internal/provision"
	"mcprov/internal/schema"
	"mcprov/templates"
)

// documentForm is a document that is being changed field by field.
type documentForm struct {
	Ref provision.Ref
	New bool
	// Base is the revision that the form shows; Newer one that someone else saved meanwhile, or 0.
	Base, Newer int

	// text is the document as this person may see it.
	text   []byte
	editor *mcs.Editor
	typed  typedFields
}

// openForm reads the document that the request names, or the starter of a new one.
func (r *request) openForm() (*documentForm, error) {
	ref, err := r.ref()
	if err != nil {
		return nil, err
	}
	f := &documentForm{Ref: ref, New: r.checked("new")}
	if f.New {
		f.Ref.Kind, f.Ref.Domain = cmp.Or(ref.Kind, mcs.UEInit), cmp.Or(r.who.Domain, ref.Domain, r.service.Domains()[0])
		if f.text, err = templates.Starter(f.Ref.Kind, f.Ref.Domain); err != nil {
			return nil, provision.Refuse(provision.CodeInvalidRequest, "%v", err)
		}
	} else {
		base, err := r.number("base")
		if err != nil {
			return nil, err
		}
		original, err := r.service.Original(r.ctx, r.who, ref, base)
		if err != nil {
			return nil, err
		}
		f.Ref, f.Base, f.text = original.Ref, original.Revision, original.Text
	}
	if f.editor, err = mcs.Open(f.text, f.Ref.Kind); err != nil {
		return nil, provision.Refuse(provision.CodeInvalidDocument, "%s cannot be shown as a form (%v); edit it as XML", f.Ref, err)
	}
	return f, nil
}

func formPage(r *request) error {
	f, err := r.openForm()
	if err != nil {
		return err
	}
	return f.show(r)
}

func saveForm(r *request) error {
	if err := r.readForm(maxDocumentForm); err != nil {
		return err
	}
	f, err := r.openForm()
	if err != nil {
		return err
	}
	if f.typed, err = r.readFields(f.editor); err != nil {
		return err
	}
	if _, faults := f.typed.edits(f.editor); len(faults) > 0 {
		r.refused(provision.Refuse(provision.CodeInvalidDocument, "some fields need mending"))
		return f.show(r)
	}
	if r.form.Get(fieldStep) == "xml" {
		return f.showAsXML(r)
	}
	c := change{Title: "Save " + cmp.Or(f.Ref.User, f.Ref.Name), Button: "Save", Back: documentAddress(f.Ref, ""), form: f.show, write: f.update(r)}
	if f.New {
		c.Title, c.Back, c.write = "Create "+cmp.Or(f.Ref.Name, f.Ref.User, "the "+f.Ref.Kind.Title()), listOf(f.Ref.Kind), f.create(r)
	}
	c.done = func(plan *provision.Plan) error { return r.saved(plan, documentAddress(plan.Documents[0].Ref, "")) }
	return r.review(c)
}

// update returns the write that makes the form's changes in the stored text, which has the secrets.
func (f *documentForm) update(r *request) func(provision.WriteOptions) (*provision.Plan, error) {
	over, _ := r.number("over")
	cond := provision.Condition{IfRevision: cmp.Or(over, f.Base)}
	return func(opt provision.WriteOptions) (*provision.Plan, error) {
		return r.service.Edit(r.ctx, r.who, f.Ref, cond, func(text []byte) ([]byte, error) { return f.apply(r, text) }, opt)
	}
}

func (f *documentForm) create(r *request) func(provision.WriteOptions) (*provision.Plan, error) {
	return func(opt provision.WriteOptions) (*provision.Plan, error) {
		if f.Ref.Kind.IsTemplate() && f.Ref.Name == "" {
			return nil, provision.Refuse(provision.CodeInvalidName, "the template has no name; give it one, such as fire")
		}
		text, err := f.apply(r, f.text)
		if err != nil {
			return nil, err
		}
		put := provision.Put{
			Name: f.Ref.Name, Text: text, Kind: f.Ref.Kind, Domain: f.Ref.Domain,
			InheritRanges: r.checked("inherit"), Condition: provision.Condition{IfNoneMatch: "*"},
		}
		return r.service.Put(r.ctx, r.who, []provision.Put{put}, opt)
	}
}

// apply returns a text with all that the form says.
func (f *documentForm) apply(r *request, text []byte) ([]byte, error) {
	e, err := mcs.Open(text, f.Ref.Kind)
	if err != nil {
		return nil, err
	}
	edits, faults := f.typed.edits(e)
	if len(faults) > 0 {
		return nil, provision.Refuse(provision.CodeInvalidDocument, "%s; open the form again", faults[0].message)
	}
	if r.form.Has(fieldDefault) && e.MayBeDefault() {
		e.SetDefault(edits, r.last(fieldDefault) == "true")
	}
	text = e.Rewrite(edits)
	if !f.New || !f.Ref.Kind.IsProfile() {
		return text, nil
	}
	if text, err = mcs.ProfileFor(text, f.Ref.Kind, strings.TrimSpace(f.Ref.User), cmp.Or(r.form.Get("index"), "0")); err != nil {
		return nil, provision.Refuse(provision.CodeInvalidName, "%v", err)
	}
	return text, nil
}

// showAsXML opens the editor of the text, with what was typed so far.
func (f *documentForm) showAsXML(r *request) error {
	if f.New && f.Ref.Kind.IsProfile() && f.Ref.User == "" {
		f.Ref.User = f.editor.Root.Find("@XUI-URI").Value()
	}
	text, err := f.apply(r, f.text)
	if r.refused(err) {
		return f.show(r)
	}
	r.form.Set("kind", f.Ref.Kind.String())
	r.form.Set("domain", f.Ref.Domain)
	if !f.New {
		r.form.Set("base", strconv.Itoa(f.Base))
	}
	r.setText(text)
	return showEditor(r)
}

type formView struct {
	*documentForm
	Starters []mcs.Kind
	// General are the fields outside any section.
	General  []*formItem
	Sections []*formItem
	// Errors are all that stop the save, each with its field's anchor if it has one.
	Errors []fieldProblem
	// Loose are the warnings that belong to no field.
	Loose []fieldProblem
	// MayBeDefault is set for a template without claims of its own.
	MayBeDefault, IsDefault bool
}

func (f *documentForm) show(r *request) error {
	v := formView{documentForm: f, Starters: listedWith(f.Ref.Kind), MayBeDefault: f.editor.MayBeDefault(), IsDefault: f.editor.IsDefault()}
	if r.form.Has(fieldDefault) {
		v.IsDefault = r.last(fieldDefault) == "true"
	}
	if r.refusal != nil && r.refusal.Code == provision.CodePrecondition && !f.New {
		if current, err := r.service.Original(r.ctx, r.who, f.Ref, 0); err == nil {
			f.Newer = current.Revision
		}
	}
	b := newFormBuilder(r.form, f.faults(r.refusal))
	for _, item := range b.items(f.editor.Root) {
		if item.Field != nil {
			v.General = append(v.General, item)
		} else {
			v.Sections = append(v.Sections, item)
		}
	}
	v.Loose = b.problemsOf(f.editor.Root)
	v.Errors = b.errors
	if f.New {
		return show(r, "form", "New "+f.Ref.Kind.Title(), v)
	}
	return show(r, "form", "Edit "+cmp.Or(f.Ref.User, f.Ref.Name), v)
}

// faults returns what is wrong with single fields, or else what the service or the table says of the whole document.
func (f *documentForm) faults(refusal *provision.Error) []fault {
	edits, faults := f.typed.edits(f.editor)
	if len(faults) > 0 {
		return faults
	}
	var problems schema.Problems
	if refusal != nil {
		for _, p := range refusal.Problems {
			problems = append(problems, p.Problem)
		}
	} else {
		problems = mcs.Read(f.editor.Rewrite(edits), mcs.Options{}).Problems.Warnings()
	}
	if len(problems) == 0 {
		return nil
	}
	parts := f.editor.Selectors(edits)
	for _, p := range problems {
		part := cmp.Or(parts[p.Path], f.editor.Root)
		faults = append(faults, fault{part: part, message: p.Message, warning: p.Severity == schema.Warning})
	}
	return faults
}
