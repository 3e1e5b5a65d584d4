package provision

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"mcprov/internal/rangefile"
	"mcprov/internal/store"
	"mcprov/internal/ueid"
)

// fileRecords turns the rows of a file into records. A row is taken whole or not at all.
type fileRecords struct {
	d     *draft
	imp   RadioImport
	scope string
	// list has the bad rows, whether it is their range or their record that is at fault.
	list    *rowList
	paths   *ownPaths
	columns map[*rangefile.Header]*radioColumns
	// templateDomain returns the domain that this change registers a radio in, or "".
	templateDomain func(*rangefile.Entry, ueid.Device) string
	// pruned are the domains in which the file is all that a record holds, its block apart.
	pruned  map[string]bool
	records []fileRecord
}

type fileRecord struct {
	store.Radio
	entry *rangefile.Entry
	// staysBlocked is set if the row says less of a block than the server does.
	staysBlocked bool
}

func newFileRecords(d *draft, imp RadioImport, list *rowList) (*fileRecords, error) {
	scope, err := scopeOf(d.base, d.who, imp.Domain)
	return &fileRecords{d: d, imp: imp, scope: scope, list: list, paths: newOwnPaths(d), columns: map[*rangefile.Header]*radioColumns{}}, err
}

func (f *fileRecords) isBad(entry *rangefile.Entry) bool {
	return len(f.list.bad) > 0 && slices.ContainsFunc(entry.Ranges, func(r ueid.Range) bool { return f.list.bad[entry.Row(r)] })
}

func (f *fileRecords) reject(entry *rangefile.Entry, column string, why error) {
	if !f.isBad(entry) {
		f.list.rejectCell(entry.Row(entry.Ranges[0]), column, AsError(why))
	}
}

// read makes the records, in order, and rejects the bad rows. It fails if no row could be good.
func (f *fileRecords) read() error {
	entries := f.imp.File.Entries
	f.records = make([]fileRecord, 0, len(entries))
	for i := range entries {
		entry := &entries[i]
		columns, err := f.columnsOf(entry.Header)
		if err != nil {
			return err
		}
		if f.isBad(entry) {
			continue
		}
		if column, err := f.readEntry(entry, columns); err != nil {
			f.reject(entry, column, err)
		}
		if len(f.records) > maxRadiosInFile {
			return Refuse(CodeTooLarge, "the file's rows hold more than %s; split it", Count(maxRadiosInFile, "radio"))
		}
	}
	slices.SortFunc(f.records, func(a, b fileRecord) int { return cmp.Or(a.Compare(b.Radio), a.entry.Line-b.entry.Line) })
	f.dropBad()
	f.rejectContradictions()
	f.dropBad()
	f.rejectTakenNames()
	f.dropBad()
	f.records = slices.CompactFunc(f.records, func(a, b fileRecord) bool { return a.Device == b.Device })
	// The other radio of a bad row is not registered either.
	for i := range entries {
		if entry := &entries[i]; f.isBad(entry) {
			for _, r := range entry.Ranges {
				f.list.bad[entry.Row(r)] = true
			}
		}
	}
	return nil
}

func (f *fileRecords) dropBad() {
	f.records = slices.DeleteFunc(f.records, func(r fileRecord) bool { return f.isBad(r.entry) })
}

func (f *fileRecords) columnsOf(header *rangefile.Header) (*radioColumns, error) {
	if columns := f.columns[header]; columns != nil {
		return columns, nil
	}
	columns, err := newRadioColumns(header, f.imp, len(f.list.rows) > 0)
	if err != nil {
		return nil, err
	}
	// A path that is wrong in every domain is told once, and not for each row.
	for _, value := range f.imp.Values {
		fits := func(domain string) bool {
			return inScope(f.scope, domain) && f.paths.lookUp(domain, value.Key).err == nil
		}
		if !slices.ContainsFunc(f.d.base.Domains, fits) {
			return nil, f.paths.lookUp(cmp.Or(f.scope, f.d.base.Domains[0]), value.Key).err
		}
	}
	if text := columns.describe(); text != "" {
		f.paths.noticeOnce(text)
	}
	f.columns[header] = columns
	return columns, nil
}

// readEntry adds a record for each radio of a row. The name goes to the first of two
// IMEIs, and cannot go to a range. With an error it returns the column at fault, if one is.
func (f *fileRecords) readEntry(entry *rangefile.Entry, columns *radioColumns) (string, error) {
	for i, r := range entry.Ranges {
		if r.Size() > maxRadiosInRow {
			return "", Refuse(CodeTooLarge, "%s holds more than %s, too many for a record each; register it as a range instead", r, Count(maxRadiosInRow, "radio"))
		}
		if name := columns.cell(entry, columns.name); r.Size() > 1 && name.Value != "" {
			return name.Column, Refuse(CodeInvalidName, "%s holds %s, and a name belongs to one; give each its own row, or clear the cell", r, Count(r.Size(), "radio"))
		}
		for n := range uint32(r.Size()) {
			device := r.Device()
			if n > 0 {
				device = ueid.IMEI(device.TAC(), device.SNR()+n)
			}
			if column, err := f.readRadio(entry, columns, device, i == 0 && r.Size() == 1); err != nil {
				return column, err
			}
		}
	}
	return "", nil
}

func (f *fileRecords) readRadio(entry *rangefile.Entry, columns *radioColumns, device ueid.Device, named bool) (string, error) {
	stated := columns.cell(entry, columns.domain)
	domain := strings.ToLower(stated.Value)
	if domain != "" && !inScope(f.scope, domain) {
		return stated.Column, Refuse(CodeForbidden, "the row is for %.100q, and you are acting for %s; take it out of the file", domain, f.scope)
	}
	record, err := f.d.recordOf(device, cmp.Or(domain, f.scope, f.templateDomain(entry, device)))
	if err != nil {
		return stated.Column, err
	}
	edit, at, err := columns.edit(entry, record.Domain, f.paths)
	if err != nil {
		return at.Column, err
	}
	if !named {
		edit.Name = nil
	}
	if f.pruned[record.Domain] {
		record.Name, record.Labels, record.Values = "", "", ""
	}
	if at, err := edit.applyTo(&record, f.paths); err != nil {
		return at.Column, err
	}
	blocked, wipe, err := columns.block(entry)
	if err != nil {
		return columnTitle(columns.header, columns.blocked), err
	}
	saysLess := (record.Blocked && !blocked) || (record.Wipe && !wipe)
	record.Blocked, record.Wipe = record.Blocked || blocked, record.Wipe || wipe
	f.records = append(f.records, fileRecord{Radio: record, entry: entry, staysBlocked: saysLess && columns.blocked != noColumn})
	return "", nil
}

// rejectContradictions rejects a row that says something else of a radio than an earlier one.
func (f *fileRecords) rejectContradictions() {
	var first fileRecord
	for _, r := range f.records {
		if r.Device != first.Device {
			first = r
		} else if r.Radio != first.Radio {
			f.reject(r.entry, "", Refuse(CodeConflict, "%s is also in row %d, which says something else; keep one of the two", r.Device.Label(), first.entry.Line))
		}
	}
}

// rejectTakenNames rejects a row whose name another row has, or a radio that the file leaves as it is.
func (f *fileRecords) rejectTakenNames() {
	type domainName struct{ domain, name string }
	holders := make(map[domainName]*fileRecord, len(f.records))
	reject := func(r *fileRecord, holder string) {
		columns := f.columns[r.entry.Header]
		f.reject(r.entry, columns.cell(r.entry, columns.name).Column, Refuse(CodeConflict, "%q is also the name of %s; a name is unique in its domain, so rename one", r.Name, holder))
	}
	for i := range f.records {
		r := &f.records[i]
		if r.Name == "" {
			continue
		}
		key := domainName{r.Domain, strings.ToLower(r.Name)}
		if holder := holders[key]; holder == nil {
			holders[key] = r
		} else if holder.Device != r.Device {
			if f.hasStoredName(r) {
				holders[key], holder, r = r, r, holder
			}
			reject(r, fmt.Sprintf("%s, in row %d", holder.Device.Label(), holder.entry.Line))
			continue
		}
		for _, other := range f.d.base.RadiosNamed(r.Name) {
			if other.Domain == r.Domain && other.Device != r.Device && f.find(other.Device) == nil && !f.prunes(other) {
				reject(r, other.Device.Label())
			}
		}
	}
}

func (f *fileRecords) hasStoredName(r *fileRecord) bool {
	stored := f.d.base.Radio(r.Device)
	return stored != nil && strings.EqualFold(stored.Name, r.Name)
}

// prunes reports whether a record goes if the file lacks it.
func (f *fileRecords) prunes(r *store.Radio) bool { return f.pruned[r.Domain] && !r.Blocked }

func (f *fileRecords) find(device ueid.Device) *fileRecord {
	i, found := slices.BinarySearchFunc(f.records, device, func(r fileRecord, d ueid.Device) int { return r.Device.Compare(d) })
	if !found {
		return nil
	}
	return &f.records[i]
}

// put adds the records to the draft.
func (f *fileRecords) put() {
	d := f.d
	d.change.Radios = slices.Grow(d.change.Radios, len(f.records))
	var blocked radioTally
	for i := range f.records {
		r := &f.records[i]
		d.putRadio(r.Radio)
		if r.staysBlocked {
			blocked.add(&r.Radio)
		}
	}
	if blocked.count > 0 {
		d.plan.Notices = append(d.plan.Notices, "a file never lifts a block or calls off a wipe, so that of "+blocked.String()+" stays until it is unblocked")
	}
	d.radioLines = func(device ueid.Device) int {
		if r := f.find(device); r != nil {
			return r.entry.Line
		}
		return 0
	}
}
