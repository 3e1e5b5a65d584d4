package console

import (
	"slices"
	"strings"

	"mcprov/internal/provision"
	"mcprov/internal/rangefile"
	"mcprov/internal/ueid"
)

// rangeFilter reads a filter whose one box takes a TAC or a device.
func (r *request) rangeFilter() (filter provision.RangeFilter, err error) {
	filter.Domain, filter.Template = r.chosen()
	filter.Search = r.form.Get("search")
	typed := strings.TrimSpace(r.form.Get("holding"))
	if _, notTAC := ueid.ParseTAC(typed); notTAC == nil || typed == "" {
		filter.TAC = typed
	} else {
		filter.Device, err = parseDevice(typed, true)
	}
	return filter, err
}

type rangeListView struct {
	filtered[provision.RangeRow]
	Total   int
	Partial bool // there are more than Total
}

func rangeList(r *request) error {
	var v rangeListView
	filter, err := r.rangeFilter()
	if err == nil {
		v.Page, err = r.service.RangeRows(r.ctx, r.who, filter, r.page())
	}
	if err == nil {
		v.Total, v.Partial, err = r.service.CountRangeRows(r.ctx, r.who, filter)
	}
	r.refused(err)
	v.Choices, err = r.choices()
	if err != nil {
		return err
	}
	return show(r, "ranges", "Ranges", v)
}

// removal returns the template to take a use's range from, as a menu's value: in its one kind, else in all.
func removal(use provision.RangeUse) string {
	ref := claimant(use.RangeInfo)
	if len(use.Kinds) > 1 {
		ref.Kind = 0
	}
	return choiceOf(ref)
}

func exportRanges(r *request) error {
	filter, err := r.rangeFilter()
	if err != nil {
		return err
	}
	rows, err := r.service.ExportRanges(r.ctx, r.who, filter)
	if err != nil {
		return err
	}
	r.attach("ranges.csv", "text/csv; charset=utf-8")
	return rangefile.WriteCSV(r.gin.Writer, rows)
}

// rangeForm is one of the forms that change registered ranges, or that import radios.
type rangeForm struct {
	Path, Title    string
	Removes, Reads bool
	Radios         bool // its file gives radios their records
}

var (
	addForm    = rangeForm{Path: "/ranges/add", Title: "Add ranges"}
	removeForm = rangeForm{Path: "/ranges/remove", Title: "Remove ranges", Removes: true}
	importForm = rangeForm{Path: "/ranges/import", Title: "Import a file", Reads: true}
)

type rangeFormView struct {
	rangeForm
	Choices []choice
	Columns []columnChoice
}

func (f rangeForm) show(r *request) error {
	choices, err := r.choices()
	if err != nil {
		return err
	}
	var columns []rangefile.Column
	if r.refusal != nil {
		columns = r.refusal.Columns
	}
	return show(r, "rangeform", f.Title, rangeFormView{f, choices, r.columnChoices(columns)})
}

func (r *request) rangeEdit(file *rangefile.File) provision.RangeEdit {
	edit := provision.RangeEdit{File: file, SkipInvalid: r.checked("skip"), Move: r.checked("move")}
	edit.Domain, edit.Template = r.chosen()
	return edit
}

// change returns the change that a form makes with some rows.
func (f rangeForm) change(r *request, file *rangefile.File) change {
	if f.Radios {
		return f.radioImport(r, file)
	}
	write, button := r.service.AddRanges, "Register"
	if f.Removes {
		write, button = r.service.RemoveRanges, "Remove"
	}
	return change{
		Title: f.Title, Button: button, Danger: f.Removes, Back: address("/ranges", "template", r.form.Get("template")), form: f.show,
		write: func(opt provision.WriteOptions) (*provision.Plan, error) {
			return write(r.ctx, r.who, r.rangeEdit(file), opt)
		},
	}
}

// submit reviews the ranges that were typed, one to a line.
func (f rangeForm) submit(r *request) error {
	if err := r.readForm(maxTypedForm); err != nil {
		return err
	}
	lines := splitLines(r.form.Get("ranges"))
	for i := range lines {
		lines[i] = strings.TrimSpace(lines[i])
	}
	file := provision.TypedRanges(lines, r.form.Get("note"), !r.checked("unchecked"))
	file.Invalid = slices.DeleteFunc(file.Invalid, func(e rangefile.RowError) bool { return lines[e.Line-1] == "" })
	return r.review(f.change(r, file))
}

// importFile keeps nothing between the review and the saving: the browser
// sends the file again, to whichever node, and its plan must be the same.
func (f rangeForm) importFile(r *request) error {
	select {
	case r.importing <- struct{}{}:
		defer func() { <-r.importing }()
	case <-r.ctx.Done():
		return provision.Refuse(provision.CodeUnavailable, "another file was being imported; try again")
	}
	err := r.readForm(rangefile.MaxSize + maxSmallForm)
	if err == nil && r.upload == nil && r.form.Get(fieldStep) != "edit" {
		err = provision.Refuse(provision.CodeInvalidRequest, "no file came with the form; choose one")
	}
	if r.refused(err) || r.form.Get(fieldStep) == "edit" {
		return f.show(r)
	}
	file, err := f.readUpload(r)
	if r.refused(err) {
		return f.show(r)
	}
	c := f.change(r, file)
	c.Title, c.File, c.Columns = "Import "+r.upload.name, r.upload.name, r.columnChoices(file.Columns)
	return r.review(c)
}

func (f rangeForm) readUpload(r *request) (*rangefile.File, error) {
	mappings, err := r.mappings()
	if err != nil {
		return nil, err
	}
	read := provision.ReadRanges
	if f.Radios {
		read = provision.ReadRadios
	}
	file, err := read(r.upload.data, rangefile.Options{
		NoCheckDigit: r.checked("unchecked"), Sheet: r.form.Get("sheet"), Encoding: strings.TrimSpace(r.form.Get("encoding")), Columns: mappings,
	})
	r.upload.data = nil
	if err != nil {
		refusal := provision.AsError(err)
		refusal.Message = r.upload.name + ": " + refusal.Message
		return nil, refusal
	}
	return file, nil
}
