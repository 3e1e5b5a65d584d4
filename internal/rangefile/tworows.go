package rangefile

import (
	"slices"
	"strings"
	"unicode"
)

// joinRows returns the header that two rows make together, as "IMEI" does above
// "From" and "To". It reports false if the upper row is a title, or the lower one data.
func (r *reader) joinRows(upper, lower record) (record, bool) {
	hasValues := func(rec record) bool {
		return slices.ContainsFunc(rec.cells, func(cell string) bool {
			return cellError.MatchString(trim(cell)) || strings.HasPrefix(cell, "=") || (countDigits(clean(cell)) > 2 && r.roleOf(trim(cell)) == roleNone)
		})
	}
	if upper.firstLine != 0 || isComment(upper) || isComment(lower) || slices.ContainsFunc(upper.cells, looksLikeIdentity) || hasValues(lower) {
		return record{}, false
	}
	j := joiner{reader: r, upperIsHeader: r.isHeader(upper), upperIsTitle: upper.filled() == 1}
	j.lowerNamesRadios = slices.ContainsFunc(lower.cells, func(cell string) bool { return r.roleOf(trim(cell)).namesRadios() })
	for _, cell := range lower.cells {
		j.lowerRoles[r.roleOf(trim(cell))] = true
	}
	joined := record{line: lower.line, firstLine: upper.line}
	group := "" // a name stands for the columns up to the next
	for i := range max(len(upper.cells), len(lower.cells)) {
		above, below := trim(upper.cell(i)), trim(lower.cell(i))
		if strings.HasSuffix(above, ":") && !j.upperIsHeader {
			above, group = "", "" // a label, whose value is beside it
		}
		if above != "" || below == "" {
			group = above
		}
		joined.cells = append(joined.cells, j.name(group, above != "", below))
	}
	if j.upperIsHeader {
		return joined, j.understood > 1 || j.qualified
	}
	return joined, j.changed && r.isHeader(joined)
}

// joiner names the columns of a header of two rows, and gathers the evidence that it is one.
type joiner struct {
	*reader
	upperIsHeader, upperIsTitle, lowerNamesRadios bool
	lowerRoles                                    [roleCount]bool

	understood int  // the lower cells that are names, or parts of one
	qualified  bool // a lower cell says more about a column of radios
	changed    bool // an upper cell gives a column its meaning
}

// name joins one column's cells. isOwn is false if above stands further left.
func (j *joiner) name(above string, isOwn bool, below string) string {
	aboveRole, belowRole := j.roleOf(above), j.roleOf(below)
	switch {
	case below == "":
		j.changed = j.changed || (aboveRole != roleNone && aboveRole < roleOthers)
		return above
	case above == "" || strings.EqualFold(above, below):
		j.understand(belowRole, below)
		return below
	}
	both := above + " " + below
	bothRole := j.roleOf(both)
	// A title may hold any word: "Radios to replace the old ones".
	isChance := bothRole == roleOthers && (j.upperIsTitle || !isOwn) && len(wordsOf(above)) > 2
	// Under the title "IMEI", "No." beside "IMEI" is the row's number.
	isRowNumber := belowRole == roleNone && j.lowerNamesRadios
	isNamedBelow := j.lowerRoles[aboveRole] || (aboveRole.namesRadios() && j.lowerNamesRadios)
	switch {
	case bothRole != roleNone && !isChance && !isRowNumber && !placeholder.MatchString(below):
		j.understand(bothRole, below)
		j.changed = j.changed || bothRole != belowRole
		return both
	case belowRole != roleNone && (belowRole < roleOthers || aboveRole == roleNone || !isOwn):
		j.understand(belowRole, below)
		return below
	case isOwn && j.upperIsHeader && aboveRole != roleNone && !isNamedBelow:
		return above // the lower cell is a hint, or a translation
	case j.upperIsTitle || !isOwn || bothRole != roleNone:
		return below
	}
	return both
}

func (j *joiner) understand(r role, below string) {
	if r == roleNone {
		return
	}
	j.understood++
	isWords := countDigits(aside.ReplaceAllString(below, "")) == 0 && strings.ContainsFunc(below, unicode.IsLetter)
	j.qualified = j.qualified || (r.namesRadios() && isWords)
}
