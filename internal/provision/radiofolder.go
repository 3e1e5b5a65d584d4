package provision

import (
	"context"
	"iter"
	"slices"

	"mcprov/internal/auth"
	"mcprov/internal/catalog"
	"mcprov/internal/fleetdir"
	"mcprov/internal/rangefile"
	"mcprov/internal/store"
	"mcprov/internal/ueid"
)

// ExportRadios returns records for rangefile.WriteRadiosCSV and WriteRadiosXLSX, all as of one
// moment. only, unless nil, chooses the radios, with or without a record.
func (s *Service) ExportRadios(ctx context.Context, who auth.Principal, domain string, only []ueid.Device) (iter.Seq[store.Radio], error) {
	if err := NeedAdmin(who); err != nil {
		return nil, err
	}
	sn := s.freshSnapshot(ctx, who)
	scope, err := scopeOf(sn, who, domain)
	if err != nil {
		return nil, err
	}
	return exportedRadios(sn, scope, only), nil
}

func exportedRadios(sn *catalog.Snapshot, scope string, only []ueid.Device) iter.Seq[store.Radio] {
	records := sn.Radios(ueid.Device{})
	if only != nil {
		records = recordsOrBlanks(sn, inOrder(only))
	}
	return func(yield func(store.Radio) bool) {
		for record := range records {
			if record.Domain != "" && !inScope(scope, record.Domain) {
				continue
			}
			if !yield(*record) {
				return
			}
		}
	}
}

func recordsOrBlanks(sn *catalog.Snapshot, devices []ueid.Device) iter.Seq[*store.Radio] {
	return func(yield func(*store.Radio) bool) {
		for _, device := range devices {
			record := sn.Radio(device)
			if record == nil {
				record = &store.Radio{Device: device, Domain: sn.DomainOf(device, "")}
			}
			if !yield(record) {
				return
			}
		}
	}
}

// ReadFleetRadios reads the radios file of a folder.
func ReadFleetRadios(data []byte, checkDigit bool) (*rangefile.File, error) {
	file, err := ReadRadios(data, rangefile.Options{NoCheckDigit: !checkDigit})
	if err != nil {
		return nil, inRadiosFile(err)
	}
	return file, nil
}

// inRadiosFile says which of a folder's files a refusal is about.
func inRadiosFile(err error) error {
	refusal := AsError(err)
	refusal.Message = fleetdir.RadiosFile + ": " + refusal.Message
	refusal.Notices = append(slices.Clip(refusal.Notices), "the fault is in "+fleetdir.RadiosFile)
	return refusal
}

// applyRadios makes the records those of a fleet. It comes after its documents and ranges, which may place the radios.
func (d *draft) applyRadios(fleet Fleet, scope string, pruned map[string]bool) error {
	if fleet.Radios == nil {
		if fleet.Prune && d.base.RadioCount() > 0 {
			d.plan.Notices = append(d.plan.Notices, "there is no "+fleetdir.RadiosFile+", so the radios' records are not pruned")
		}
		return nil
	}
	if i := slices.IndexFunc(fleet.Radios.Rows, func(row rangefile.Row) bool { return row.Template != "" }); i >= 0 {
		return Refuse(CodeInvalidRadios, "row %d names a template, which in a folder only the ranges file does; move that column there", fleet.Radios.Rows[i].Line)
	}
	list := &rowList{bad: map[rangefile.Row]bool{}, invalid: slices.Clone(fleet.Radios.Invalid)}
	records, err := newFileRecords(d, RadioImport{File: fleet.Radios, Domain: scope}, list)
	if err != nil {
		return err
	}
	placed := d.base
	if len(placed.Domains) > 1 {
		placed = placed.WithClaims(d.claimChanges())
	}
	records.pruned = pruned
	records.templateDomain = func(_ *rangefile.Entry, device ueid.Device) string {
		domain, _ := placed.Claims.Domain(device)
		return domain
	}
	if err := records.read(); err != nil {
		return err
	}
	if err := refuseRadioRows(list.invalid); err != nil {
		return err
	}
	records.put()
	if fleet.Prune {
		d.pruneRadios(records)
	}
	return nil
}

// pruneRadios removes the records that a file lacks, but for those that hold a block.
func (d *draft) pruneRadios(file *fileRecords) {
	var blocked radioTally
	for record := range d.base.Radios(ueid.Device{}) {
		switch {
		case !file.pruned[record.Domain] || file.find(record.Device) != nil:
		case record.Blocked:
			blocked.add(record)
		default:
			d.change.RemovedRadios = append(d.change.RemovedRadios, record.Device)
		}
	}
	if blocked.count > 0 {
		d.plan.Notices = append(d.plan.Notices, "a blocked radio's record is never pruned, so that of "+blocked.String()+" stays until it is unblocked")
	}
}
