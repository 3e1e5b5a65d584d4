package console

import (
	"strings"

	"mcprov/internal/mcs"
	"mcprov/internal/provision"
)

// maxStaffForm holds a list of MaxStaffRows with many columns.
const maxStaffForm = 64 << 20

// maxPatterns bounds the profiles that are offered as patterns. The page of any other offers that one.
const maxPatterns = 2000

type staffImportView struct {
	Patterns []choice
	Domain   string
}

func staffImportForm(r *request) error {
	all, err := r.profiles(provision.DocumentFilter{Kinds: mcs.ProfileKinds})
	if err != nil {
		return err
	}
	v := staffImportView{Domain: r.service.Domains()[0]}
	for _, profile := range all {
		option := choice{Value: profile.Domain + "/" + profile.String(), Label: profile.User + " (" + profile.Kind.Title() + ", " + profile.Name + ")"}
		option.Selected = option.Value == r.form.Get("from")
		if option.Selected || (!profile.IsImported() && len(v.Patterns) < maxPatterns) {
			v.Patterns, v.Domain = append(v.Patterns, option), profile.Domain
		}
	}
	return show(r, "staffimport", "Import a staff list", v)
}

func importStaff(r *request) error {
	if err := r.readForm(maxStaffForm); err != nil {
		return err
	}
	c := change{Title: "Import a staff list", Button: "Import", Back: "/profiles", form: staffImportForm}
	if r.upload != nil {
		c.File = r.upload.name
	}
	c.write = func(opt provision.WriteOptions) (*provision.Plan, error) {
		if r.upload == nil {
			return nil, provision.Refuse(provision.CodeInvalidRequest, "no file came with the form; choose the staff list")
		}
		imp := provision.ProfileImport{
			File: r.upload.data, Sheet: r.form.Get("sheet"), Encoding: r.form.Get("encoding"),
			User: strings.TrimSpace(r.form.Get("user")), Replace: r.checked("replace"),
		}
		var err error
		if imp.Pattern, err = provision.ParseRef(r.form.Get("from"), "", r.service.Domains()...); err != nil {
			return nil, err
		}
		if imp.Values, err = r.typedValues("values"); err != nil {
			return nil, err
		}
		return r.service.ImportProfiles(r.ctx, r.who, imp, opt)
	}
	return r.review(c)
}
