package console

import (
	"strings"

	"mcprov/internal/provision"
	"mcprov/internal/rangefile"
	"mcprov/internal/store"
)

var radioImportForm = rangeForm{Path: "/radios/import", Title: "Import radios", Reads: true, Radios: true}

// radioImport returns the change that gives a file's radios their records.
func (f rangeForm) radioImport(r *request, file *rangefile.File) change {
	return change{
		Button: "Import", Back: "/devices", form: f.show,
		write: func(opt provision.WriteOptions) (*provision.Plan, error) {
			values, err := r.typedValues("values")
			if err != nil {
				return nil, err
			}
			imp := provision.RadioImport{
				File: file, NameColumn: strings.TrimSpace(r.form.Get("name")), Values: values, SkipInvalid: r.checked("skip"), Move: r.checked("move"),
			}
			imp.Domain, imp.Template = r.chosen()
			return r.service.ImportRadios(r.ctx, r.who, imp, opt)
		},
	}
}

// exportRadios sends the radios that pass the list's filter, as a file that imports again.
func exportRadios(r *request) error {
	query, err := r.listFilter()
	if err != nil {
		return err
	}
	records, err := r.service.SelectDevices(r.ctx, r.who, deviceFilterOf(query))
	if err != nil {
		return err
	}
	r.attach("radios.csv", "text/csv; charset=utf-8")
	return rangefile.WriteRadiosCSV(r.gin.Writer, func(yield func(store.Radio) bool) {
		for _, record := range records {
			if !yield(*record) {
				return
			}
		}
	})
}
