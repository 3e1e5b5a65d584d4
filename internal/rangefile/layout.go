package rangefile

import (
	"fmt"
	"slices"
	"strings"
)

// absent is the index of a column that the file does not have.
const absent = -1

// layout says which column holds what.
type layout struct {
	line    int // of the header; 0 if there is none
	names   []string
	devices []int // IMEI and instance-ID columns, each a claim of its own
	serials span  // beside tac
	imeis   span
	ignored []int

	tac, ranges, template, note int

	export bool  // the header is that of an export, whose text is exact
	err    error // why the header cannot be used
}

// span is the columns of a range's two ends, and of a value that stands alone.
type span struct{ one, low, high int }

// headerOf returns nil unless rec names a column of radios.
func headerOf(rec record) *layout {
	if slices.ContainsFunc(rec.cells, func(cell string) bool { return looksLikeIdentity(cell) || isTAC(clean(cell)) }) {
		return nil
	}
	l := layoutOf(rec)
	if len(l.devices) == 0 && l.err == nil && max(l.tac, l.ranges, l.imeis.high) == absent {
		return nil
	}
	return l
}

func layoutOf(rec record) *layout {
	l := &layout{line: rec.line, export: slices.Equal(rec.cells, exportHeader)}
	var found [roleCount][]int
	for i, cell := range rec.cells {
		name := trim(cell)
		l.names = append(l.names, excerpt(strings.Join(strings.Fields(name), " ")))
		role := roleOf(name)
		found[role] = append(found[role], i)
	}
	var twice error
	column := func(roles ...role) int {
		for _, role := range roles {
			if at := found[role]; len(at) > 0 {
				if len(at) > 1 && role != roleNote && role != roleDescription {
					twice = fmt.Errorf("row %d: the columns %s and %s mean the same; rename or remove one", l.line, l.title(at[0]), l.title(at[1]))
				}
				return at[0]
			}
		}
		return absent
	}
	l.devices = slices.Concat(found[roleIMEI], found[roleInstance])
	l.ranges, l.template, l.note = column(roleRange), column(roleTemplate, roleProfile), column(roleNote, roleDescription)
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
	if l.imeis.low == absent && l.imeis.high != absent && len(found[roleIMEI]) == 1 {
		l.imeis.one, l.devices = l.devices[0], l.devices[1:]
	}
	// A TAC that only describes the radio beside it claims nothing.
	if l.serials == (span{absent, absent, absent}) && (hasIMEI || len(l.devices) > 0 || l.ranges != absent) {
		l.tac = absent
	}
	if len(l.devices) > 0 || max(l.tac, l.ranges, l.imeis.high) != absent {
		l.err = twice
	}
	for _, s := range []span{l.imeis, l.serials} {
		if s.low != absent && s.high == absent || s.high != absent && max(s.low, s.one) == absent {
			l.err = fmt.Errorf("row %d: the column %s is one end of a range, and no column is the other; name them First IMEI and Last IMEI, or Low SNR and High SNR", l.line, l.title(max(s.low, s.high)))
		}
	}
	l.findIgnored()
	return l
}

// use is a column and what it is read as.
type use struct {
	column int
	as     string
}

func (l *layout) uses() []use {
	all := []use{
		{l.imeis.one, "first IMEI"}, {l.imeis.low, "first IMEI"}, {l.imeis.high, "last IMEI"},
		{l.tac, "TAC"}, {l.serials.one, "SNR"}, {l.serials.low, "low SNR"}, {l.serials.high, "high SNR"},
		{l.ranges, "range"}, {l.template, "template"}, {l.note, "note"},
	}
	for _, column := range l.devices {
		all = append(all, use{column, "radio"})
	}
	all = slices.DeleteFunc(all, func(u use) bool { return u.column == absent })
	slices.SortFunc(all, func(a, b use) int { return a.column - b.column })
	return all
}

func (l *layout) findIgnored() {
	l.ignored = nil
	uses := l.uses()
	for i := range l.names {
		if len(uses) > 0 && uses[0].column == i {
			uses = uses[1:]
		} else {
			l.ignored = append(l.ignored, i)
		}
	}
}

// known is the number of columns that are read.
func (l *layout) known() int { return len(l.names) - len(l.ignored) }

// name is a column's header, or else its letter.
func (l *layout) name(column int) string {
	if column < len(l.names) && l.names[column] != "" {
		return l.names[column]
	}
	letters := ""
	for n := column + 1; n > 0; n = (n - 1) / 26 {
		letters = string(rune('A'+(n-1)%26)) + letters
	}
	return letters
}

func (l *layout) title(column int) string { return fmt.Sprintf("%q", l.name(column)) }

func (l *layout) describe() string {
	var used, ignored []string
	for _, u := range l.uses() {
		used = append(used, l.title(u.column)+" as the "+u.as)
	}
	for _, column := range l.ignored {
		if l.names[column] != "" {
			ignored = append(ignored, l.title(column))
		}
	}
	text := "Columns read: " + list(used) + "."
	if len(ignored) > 0 {
		text += " Ignored: " + list(ignored) + "."
	}
	return text
}

// mostListed keeps a message readable however many items it is about.
const mostListed = 12

func list(items []string) string { return listOf(items[:min(len(items), mostListed)], len(items)) }

func listOf(first []string, total int) string {
	if total > len(first) {
		return fmt.Sprintf("%s and %d more", strings.Join(first, ", "), total-len(first))
	}
	return strings.Join(first, ", ")
}
