package rangefile

import (
	"fmt"
	"slices"
	"strings"

	"mcprov/internal/xlsx"
)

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

func (l *layout) firstRadioColumn() int {
	uses := l.uses()
	return uses[slices.IndexFunc(uses, func(u use) bool { return u.column != l.template && u.column != l.note })].column
}

// index works out once what reading each row needs.
func (l *layout) index() {
	uses := l.uses()
	if len(uses) > 0 {
		l.widen(uses[len(uses)-1].column + 1)
	}
	l.ignored, l.identities, l.traits = nil, nil, make([]traits, len(l.names))
	for i, name := range l.names {
		if len(uses) == 0 || uses[0].column != i {
			l.ignored = append(l.ignored, i)
			continue
		}
		uses = uses[1:]
		l.traits[i] = traits{
			read:     i != l.note && i != l.ranges,
			versions: l.said[i] == holdsIMEISV || mentions(name, "imeisv"),
			ranges:   l.roles[i] == roleRange,
			pairs:    mentions(name, "imeiimei"),
		}
		if i == l.ranges || i == l.imeis.one || i == l.imeis.low || i == l.imeis.high || slices.Contains(l.devices, i) {
			l.identities = append(l.identities, i)
		}
	}
	if l.kept != nil {
		l.indexKept()
	}
}

func (l *layout) isRead(column int) bool { return column < len(l.traits) && l.traits[column].read }

func (l *layout) isNamed(column int) bool {
	return column < len(l.names) && (l.names[column] != "" || l.said[column] != "")
}

func (l *layout) role(column int) role {
	if column < len(l.roles) {
		return l.roles[column]
	}
	return roleNone
}

// known is the number of columns that are read.
func (l *layout) known() int { return len(l.names) - len(l.ignored) }

// name is a column's header, or else its letter.
func (l *layout) name(column int) string {
	if column < len(l.names) && l.names[column] != "" {
		return l.names[column]
	}
	return xlsx.ColumnName(column)
}

func (l *layout) title(column int) string { return fmt.Sprintf("%q", l.name(column)) }

func (l *layout) describe() string {
	var used, ignored []string
	for _, u := range l.uses() {
		used = append(used, l.title(u.column)+" as the "+u.as)
	}
	for _, column := range l.ignored {
		if l.isNamed(column) && (l.kept == nil || l.said[column] == Ignore) {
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
