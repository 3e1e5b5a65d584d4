package provision

import (
	"context"
	"slices"

	"mcprov/internal/auth"
	"mcprov/internal/rangefile"
	"mcprov/internal/ueid"
)

// The most radios that one row of a file, and a whole file, may give records.
const (
	maxRadiosInRow  = 10_000
	maxRadiosInFile = rangefile.MaxRows
)

// RadioImport is a file of radios' records.
type RadioImport struct {
	// File comes from ReadRadios.
	File *rangefile.File
	// Template is registered for the rows that name none; "" leaves those rows' radios as they are.
	// Domain places the radios that nothing else does.
	Template, Domain string
	// NameColumn is the header or the letter of the column of names. By default it is the one headed "name".
	NameColumn string
	// Values are own values for every row. In a Value, {COLUMN} stands for the row's cell.
	Values []Setting
	// SkipInvalid and Move are as in a RangeEdit.
	SkipInvalid, Move bool
}

// ReadRadios is ReadRanges for a RadioImport.
func ReadRadios(data []byte, opt rangefile.Options) (*rangefile.File, error) {
	opt.KeepCells = true
	file, err := ReadRanges(data, opt)
	if err != nil && AsError(err).Code == CodeInvalidRanges {
		AsError(err).Code = CodeInvalidRadios
	}
	return file, err
}

// ImportRadios sets the records of a file's radios and registers their templates, all or
// none. It leaves alone what the file has no column for, and never unblocks a radio.
func (s *Service) ImportRadios(ctx context.Context, who auth.Principal, imp RadioImport, opt WriteOptions) (*Plan, error) {
	plan, err := s.write(ctx, who, opt, func(d *draft) error {
		d.action = "device.import"
		return d.importRadios(imp)
	})
	return plan, withReading(err, imp.File)
}

func (d *draft) importRadios(imp RadioImport) error {
	d.plan.Notices = append(d.plan.Notices, understood(imp.File)...)
	toRegister := &rangefile.File{Rows: imp.File.Rows, Invalid: imp.File.Invalid, Columns: imp.File.Columns}
	if imp.Template == "" {
		toRegister.Rows = slices.DeleteFunc(slices.Clone(imp.File.Rows), func(row rangefile.Row) bool { return row.Template == "" })
	}
	edit := RangeEdit{File: toRegister, Template: imp.Template, Domain: imp.Domain, SkipInvalid: imp.SkipInvalid, Move: imp.Move}
	list, err := d.readRows(d.base, edit)
	if err != nil {
		return err
	}
	d.screenRows(d.base, list, edit)

	records, err := newFileRecords(d, imp, list)
	if err != nil {
		return err
	}
	records.templateDomain = func(entry *rangefile.Entry, _ ueid.Device) string {
		if keys := list.templates[entry.Template]; len(keys) > 0 {
			return keys[0].Domain
		}
		return ""
	}
	if err := records.read(); err != nil {
		return err
	}
	records.put()
	d.addRows(list, edit)
	// To skip every row of a file would answer "No change".
	if len(list.invalid) > 0 && (!imp.SkipInvalid || len(imp.File.Entries) == 0) {
		return refuseRadioRows(list.invalid)
	}
	return d.settle(list, edit)
}
