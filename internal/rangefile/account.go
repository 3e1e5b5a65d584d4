package rangefile

import (
	"fmt"
	"slices"
	"sort"
	"strings"

	"mcprov/internal/remedy"
	"mcprov/internal/ueid"
)

// unread is a place whose cells gave no claim, with the identities seen in it:
// a column, or the titles and totals of a table.
type unread struct {
	sheet     string
	column    string // "" for titles and totals
	role      role
	ofSheet   bool // the whole sheet was passed over
	saysIMEI  bool
	sightings []sighting
	// Of its 15-digit numbers. One IMSI or order number in ten passes the Luhn check.
	passing, failing int
}

// maxSightings bounds the memory for cells that are full of numbers.
const maxSightings = 4 * MaxRows

// look notes the identities in a cell, but for those that its own row claims.
func (r *reader) look(place *unread, line int, cell string, claimed []ueid.Range) {
	findIdentities(cell, func(seen sighting) {
		switch {
		case seen.digits == 15 && seen.valid:
			place.passing++
		case seen.digits == 15:
			place.failing++
		}
		if slices.ContainsFunc(claimed, func(c ueid.Range) bool { return c.Contains(seen.device) }) {
			return
		}
		besideItsKind := len(claimed) > 0 && claimed[0].IsIMEI() && claimed[0].TAC() == seen.device.TAC()
		if seen.valid || seen.common || besideItsKind || place.saysIMEI {
			seen.line = line
			r.sightings++
			if r.sightings <= maxSightings {
				place.sightings = append(place.sightings, seen)
			}
		}
	})
}

// lookBeside looks at the cells of a row that were not read as radios.
func (t *table) lookBeside(rec record, claimed []ueid.Range) {
	l := t.layout
	for i, cell := range rec.cells {
		if len(cell) < 14 || l.isRead(i) || (i == l.ranges && t.readRangeColumn) {
			continue
		}
		if role := l.role(i); role == roleIgnored || role == roleSIM {
			continue
		}
		place := l.unread[i]
		if place == nil {
			place = &unread{sheet: t.sheet, column: l.name(i), role: l.role(i), saysIMEI: mentions(l.name(i), "imei"), ofSheet: t.passedOver}
			if i == l.note {
				place.role = roleNote
			}
			l.unread[i] = place
			t.unread = append(t.unread, place)
		}
		t.look(place, rec.line, cell, claimed)
	}
}

// lookAtTitle looks at a row that is no data.
func (t *table) lookAtTitle(rec record) {
	if t.titles == nil {
		t.titles = &unread{sheet: t.sheet}
		t.unread = append(t.unread, t.titles)
	}
	for _, cell := range rec.cells {
		t.look(t.titles, rec.line, cell, nil)
	}
}

// lookAtSheet looks at all of a sheet that is not read.
func (r *reader) lookAtSheet(s sheet) (hasContent bool, err error) {
	t := &table{reader: r, sheet: s.name, passedOver: true, layout: r.layoutOf(record{}, record{})}
	rows := 0
	for rec, err := range s.records {
		if err != nil {
			return false, err
		}
		rows++
		if rows <= headerWindow && t.layout.line == 0 && slices.ContainsFunc(rec.cells, r.namesNoRadios) && countDigits(rec.text()) < 14 {
			t.layout = r.layoutOf(rec, record{})
			t.layout.clear()
		}
		t.lookBeside(rec, nil)
	}
	return rows > 0, nil
}

func (r *reader) namesNoRadios(cell string) bool {
	role := r.roleOf(trim(cell))
	return role == roleSIM || role == roleOthers || mentions(cell, "imei")
}

// isSure reports whether what was seen in a place can be nothing but a radio.
func (u *unread) isSure(seen sighting, readTACs map[uint32]bool) bool {
	switch {
	case seen.digits == 0, u.saysIMEI, readTACs[seen.device.TAC()]:
		return true
	case seen.valid && seen.common:
		return u.failing < 3 || u.failing <= 2*u.passing
	}
	return seen.valid && u.failing == 0 && u.passing >= 5
}

// account holds all that was seen and not read against the file's claims. A
// radio that is left over refuses the file, unless its place says why it is.
func (r *reader) account(file *File) error {
	switch {
	case r.sightings == 0:
		return nil
	case r.sightings > maxSightings:
		return advised(remedy.MapColumn, "columns that were not read hold more than %d numbers that may be IMEIs", maxSightings)
	}
	readTACs := r.dropClaimed(file.Rows)
	var columns, sheets []string
	for _, place := range r.unread {
		var sure, possible tally
		var first ueid.Device
		for _, seen := range place.sightings {
			switch {
			case place.isSure(seen, readTACs):
				if sure.rows == 0 {
					first = seen.device
				}
				if place.column == "" && seen.line != sure.last {
					file.Invalid = append(file.Invalid, place.misplaced(seen))
				}
				sure.add(seen.line)
			case seen.common:
				possible.add(seen.line)
			}
		}
		switch {
		case place.column == "":
		case sure.rows == 0 && possible.rows > 0:
			file.notice("Numbers that may be IMEIs were not read: %s, %s.", place, possible)
		case sure.rows == 0:
		case place.role == roleNote:
			file.notice("Notes name radios that no row registers: %s, %s.", place, sure)
		case place.role == roleOthers, place.ofSheet && (namesOthers(place.sheet) || (r.Sheet == AllSheets && r.hiddenSheets[place.sheet])):
			file.notice("Other radios were not read: %s, %s.", place, sure)
		case place.ofSheet:
			sheets = append(sheets, fmt.Sprintf("%s, %s (such as %s)", place, sure, first.Label()))
		default:
			columns = append(columns, fmt.Sprintf("%s, %s (such as %s)", place, sure, first.Label()))
		}
	}
	switch {
	case len(columns) > 0:
		return advised(remedy.MapColumn, "radios stand in a column that was not read: %s", list(columns))
	case len(sheets) > 0:
		return advised(remedy.ChooseSheet, "several sheets hold radios, and one that is hidden or has no table of them was not read: %s", list(sheets))
	}
	return nil
}

func (u *unread) String() string {
	if u.sheet != "" {
		return fmt.Sprintf("column %q of sheet %q", u.column, excerpt(u.sheet))
	}
	return fmt.Sprintf("column %q", u.column)
}

func (u *unread) misplaced(seen sighting) RowError {
	message := fmt.Sprintf("%s is a radio, but stands in a title or a total and in no row of the table; give it a row below the header, or remove it", seen.device.Label())
	if u.sheet != "" {
		message = fmt.Sprintf("sheet %q: %s", excerpt(u.sheet), message)
	}
	return RowError{Line: seen.line, Value: seen.device.Label(), Code: codeMisplaced, Message: message}
}

// dropClaimed forgets the sightings that some row claims, and returns the rows' TACs.
func (r *reader) dropClaimed(rows []Row) map[uint32]bool {
	tacs := map[uint32]bool{}
	ranges := make([]ueid.Range, len(rows))
	for i, row := range rows {
		ranges[i] = row.Range
		if row.Range.IsIMEI() {
			tacs[row.Range.TAC()] = true
		}
	}
	slices.SortFunc(ranges, ueid.Range.Compare)
	// Without those that lie inside another, the ranges' ends are in order too.
	outer := ranges[:0]
	for _, claim := range ranges {
		if len(outer) == 0 || !outer[len(outer)-1].Covers(claim) {
			outer = append(outer, claim)
		}
	}
	for _, place := range r.unread {
		place.sightings = slices.DeleteFunc(place.sightings, func(seen sighting) bool {
			i := sort.Search(len(outer), func(i int) bool { return outer[i].Last().Compare(seen.device) >= 0 })
			return i < len(outer) && outer[i].Contains(seen.device)
		})
	}
	return tacs
}

// swallowedRadio returns a radio that has a cell of its own in the later lines
// of a text: those are rows that two stray quotation marks enclosed.
func swallowedRadio(cell string) string {
	_, rest, _ := strings.Cut(cell, "\n")
	if !strings.ContainsAny(rest, ",;\t|") {
		return ""
	}
	for field := range strings.FieldsFuncSeq(rest, func(r rune) bool { return strings.ContainsRune(",;\t|\r\n", r) }) {
		if isSurelyRadio(field) {
			return trim(field)
		}
	}
	return ""
}
