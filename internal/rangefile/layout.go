package rangefile

import (
	"slices"
	"strings"

	"mcprov/internal/mcs"
	"mcprov/internal/remedy"
)

// absent is the index of a column that the file does not have.
const absent = -1

// layout says which column holds what.
type layout struct {
	line       int // of the header; 0 if there is none
	names      []string
	roles      []role
	said       []Holding // by the user
	devices    []int     // IMEI and instance-ID columns, each a claim of its own
	serials    span      // beside tac
	imeis      span
	ignored    []int
	identities []int // the columns that may hold whole IMEIs
	traits     []traits

	tac, ranges, template, note, quantity, status int

	export bool  // the header is that of an export, whose text is exact
	err    error // why the header cannot be used

	sheetTitle string  // what an export of this kind calls its sheets
	kept       *Header // set if the cells are kept

	sums   map[int]*sum
	unread map[int]*unread
}

// traits is what a column's name says about its values.
type traits struct {
	read     bool // as radios or the template, in every row
	versions bool // IMEISVs
	ranges   bool
	pairs    bool // both IMEIs of a radio
}

// span is the columns of a range's two ends, and of a value that stands alone.
type span struct{ one, low, high int }

// isHeader reports whether rec names a column of radios. A mapping by letter makes no row a header.
func (r *reader) isHeader(rec record) bool {
	if r.isRadiosExport(rec) {
		return true
	}
	if slices.ContainsFunc(rec.cells, func(cell string) bool { return looksLikeIdentity(cell) || isTAC(clean(cell)) }) {
		return false
	}
	l := r.namedLayout(rec, false)
	l.arrange(record{})
	return l.hasRadios() || l.err != nil
}

// layoutOf reads a header. The row below it settles what a name leaves open.
func (r *reader) layoutOf(header, sample record) *layout {
	l := r.namedLayout(header, true)
	l.sums, l.unread = map[int]*sum{}, map[int]*unread{}
	if l.kept != nil {
		l.kept.widen(len(sample.cells))
	}
	l.arrange(sample)
	if l.template == absent {
		l.findTemplates(sample)
	}
	l.index()
	l.status = l.findStatus()
	return l
}

// namedLayout gives each column the role of its name, or the one that the user gave it.
func (r *reader) namedLayout(header record, byLetter bool) *layout {
	l := &layout{line: header.line, sheetTitle: rangesTitle, export: slices.Equal(header.cells, exportHeader)}
	for _, cell := range header.cells {
		l.names, l.roles, l.said = append(l.names, tidy(cell)), append(l.roles, r.roleOf(trim(cell))), append(l.said, "")
	}
	if r.KeepCells {
		r.layOutRecords(l, header)
	}
	for _, m := range r.Columns {
		for _, column := range m.columnsOf(l.names, byLetter) {
			l.widen(column + 1)
			l.roles[column], l.said[column] = holdingRoles[m.Holds], m.Holds
		}
	}
	return l
}

func (l *layout) widen(columns int) {
	for len(l.names) < columns {
		l.names, l.roles, l.said = append(l.names, ""), append(l.roles, roleNone), append(l.said, "")
	}
}

func (l *layout) hasRadios() bool {
	return len(l.devices) > 0 || max(l.tac, l.ranges, l.imeis.high) != absent
}

// arrange decides from the columns' roles which of them to read.
func (l *layout) arrange(sample record) {
	var found [roleCount][]int
	for i, role := range l.roles {
		found[role] = append(found[role], i)
	}
	if len(found[roleIMEI]) == 0 {
		found[roleIMEI] = found[roleNewIMEI]
	}
	var twice error
	column := func(roles ...role) int {
		for _, role := range roles {
			if at := l.preferSaid(found[role]); len(at) > 0 {
				if len(at) > 1 && role != roleNote && role != roleDescription && role != roleQuantity {
					twice = advised(remedy.MapColumn, "row %d: the columns %s and %s mean the same", l.line, l.title(at[0]), l.title(at[1]))
				}
				return at[0]
			}
		}
		return absent
	}
	l.devices = slices.Concat(found[roleIMEI], found[roleInstance])
	l.ranges, l.template, l.note = column(roleRange), column(roleTemplate, roleProfile), column(roleNote, roleDescription)
	l.quantity = column(roleQuantity)
	l.imeis = span{absent, column(roleFirst), column(roleLast)}
	l.tac, l.serials = column(roleTAC), span{absent, absent, absent}

	// Beside an IMEI, "Serial number" is the maker's own, and "From" and "To" may be dates.
	hasIMEI := len(found[roleIMEI]) > 0 || l.imeis.high != absent
	switch {
	case l.tac != absent && hasIMEI:
		l.serials = span{column(roleSNR), column(roleLow), column(roleHigh)}
	case l.tac != absent:
		l.serials = span{column(roleSNR, roleSerial), column(roleLow, roleSerialFrom, roleFrom), column(roleHigh, roleSerialTo, roleTo)}
	case !hasIMEI && len(l.devices) == 0 && l.ranges == absent && len(found[roleFrom]) > 0 && len(found[roleTo]) > 0:
		l.imeis = span{absent, column(roleFirst, roleFrom), column(roleTo)}
	case l.imeis.low != absent:
		l.imeis.high = column(roleLast, roleTo)
	}
	if l.imeis.high == absent && len(found[roleIMEI]) == 1 && len(found[roleTo]) == 1 && looksLikeIdentity(sample.cell(found[roleTo][0])) {
		l.imeis.high = found[roleTo][0]
	}
	if l.imeis.low == absent && l.imeis.high != absent && len(found[roleIMEI]) == 0 {
		l.imeis.low = column(roleFrom)
	}
	if l.imeis.low == absent && l.imeis.high != absent && len(found[roleIMEI]) == 1 {
		l.imeis.one, l.devices = l.devices[0], l.devices[1:]
	}
	// A TAC that only describes the radio beside it claims nothing.
	if l.serials == (span{absent, absent, absent}) && (hasIMEI || len(l.devices) > 0 || l.ranges != absent) {
		l.tac = absent
	}
	if l.hasRadios() {
		l.err = twice
	}
	for _, s := range []span{l.imeis, l.serials} {
		if (s.low != absent && s.high == absent) || (s.high != absent && max(s.low, s.one) == absent) {
			l.err = advised(remedy.MapColumn, "row %d: the column %s is one end of a range, and no column is known to be the other", l.line, l.title(max(s.low, s.high)))
		}
	}
}

// preferSaid keeps, of the columns that have one role, those that the user gave it.
func (l *layout) preferSaid(columns []int) []int {
	said := slices.DeleteFunc(slices.Clone(columns), func(column int) bool { return l.said[column] == "" })
	if len(said) > 0 {
		return said
	}
	return columns
}

// findTemplates knows a column of unknown name by a value such as ue-init/fire.
func (l *layout) findTemplates(sample record) {
	for i, cell := range sample.cells {
		parts := strings.Split(trim(cell), "/")
		if role := l.role(i); len(parts) < 2 || (role != roleNone && role != roleModel) {
			continue
		}
		if _, err := mcs.ParseKind(parts[len(parts)-2]); err == nil {
			l.template = i
			return
		}
	}
}

// readAsList reads one column in any spelling of a range.
func (l *layout) readAsList(column int) {
	l.ranges = column
	if l.template == column {
		l.template = absent
	}
	if l.note == column {
		l.note = absent
	}
	l.index()
}

// clear reads no column.
func (l *layout) clear() {
	none := span{absent, absent, absent}
	l.devices, l.imeis, l.serials, l.tac, l.ranges, l.template = nil, none, none, absent, absent, absent
	l.index()
}
