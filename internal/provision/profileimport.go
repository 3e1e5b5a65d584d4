package provision

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"slices"
	"strings"

	"mcprov/internal/auth"
	"mcprov/internal/catalog"
	"mcprov/internal/mcs"
	"mcprov/internal/rangefile"
	"mcprov/internal/remedy"
	"mcprov/internal/store"
)

// MaxStaffRows bounds a staff list. Every profile of an import is in memory at once.
const MaxStaffRows = 50_000

// importedNote begins the note of a revision that is all its pattern's and its row's.
const importedNote = "made from "

// IsImported reports whether an import of a staff list made the revision.
func (r RevisionInfo) IsImported() bool { return strings.HasPrefix(r.Note, importedNote) }

// ProfileImport is a staff list, and how each of its rows becomes a user's profile.
// In User and in each of Values, {COLUMN} stands for the row's cell.
type ProfileImport struct {
	File            []byte
	Sheet, Encoding string
	// Pattern is the profile that the others are made from.
	Pattern Ref
	User    string
	Values  []Setting
	// Replace makes anew even the profiles that no import made, or that were changed since. Without it they only get Values.
	Replace bool
}

// ImportProfiles makes a profile for each row of a staff list, all or none.
func (s *Service) ImportProfiles(ctx context.Context, who auth.Principal, imp ProfileImport, opt WriteOptions) (*Plan, error) {
	if err := NeedEditor(who); err != nil {
		return nil, err
	}
	list, err := imp.read()
	if err != nil {
		return nil, err
	}
	return s.write(ctx, who, opt, func(d *draft) error {
		d.action = "document.import"
		d.plan.Notices = append(d.plan.Notices, list.Notices...)
		maker, err := newProfileMaker(d, imp)
		if err != nil {
			return err
		}
		d.origin = "from the pattern " + maker.source.Key.String()
		return maker.makeAll(list, opt)
	})
}

// texts returns the text for the user, and then those for the values.
func (imp ProfileImport) texts() []Setting {
	return append([]Setting{{Key: "the user", Value: imp.User}}, imp.Values...)
}

func (imp ProfileImport) read() (*rangefile.Table, error) {
	var columns []string
	for i, text := range imp.texts() {
		_, names, err := splitText(text)
		if err != nil {
			return nil, err
		}
		if i == 0 && len(names) == 0 {
			return nil, Refuse(CodeInvalidRequest, "the user is %.100q for every row; make it of a column, as in sip:{Unit}@example.org", imp.User)
		}
		columns = append(columns, names...)
	}
	list, err := rangefile.ReadTable(imp.File, rangefile.Options{Sheet: imp.Sheet, Encoding: imp.Encoding}, columns, MaxStaffRows)
	if err == nil || errors.Is(err, rangefile.ErrTooLarge) {
		return list, err
	}
	refusal := Refuse(CodeInvalidUsers, "%v", err)
	if advised, ok := errors.AsType[*rangefile.Error](err); ok {
		refusal.Remedy = advised.Remedy
	}
	return nil, refusal
}

// profileMaker turns rows into profiles.
type profileMaker struct {
	ProfileImport
	d        *draft
	source   *catalog.Document
	pattern  *mcs.Pattern
	byHeader map[*rangefile.Header][]valueText

	rows    map[string]madeRow // by user
	repeats int
	warned  map[string]bool
	kept    []store.Key // the profiles that only get the values
}

type madeRow struct {
	line     int
	settings []mcs.Setting
}

func newProfileMaker(d *draft, imp ProfileImport) (*profileMaker, error) {
	if !imp.Pattern.Kind.IsProfile() {
		return nil, Refuse(CodeInvalidRequest, "%q names no profile to be the pattern; write it like mcptt-profile/sip:default@example.org/0", imp.Pattern.String()).with(remedy.ListDocuments)
	}
	source, err := findOne(d.base, d.who, imp.Pattern)
	if err != nil {
		return nil, err
	}
	stored, err := d.s.store.Revision(d.ctx, source.Key, source.Number)
	if err != nil {
		return nil, err
	}
	m := &profileMaker{ProfileImport: imp, d: d, source: source, byHeader: map[*rangefile.Header][]valueText{}, rows: map[string]madeRow{}, warned: map[string]bool{}}
	m.Values = slices.Clone(imp.Values)
	for i, value := range imp.Values {
		kind, path, err := mcs.SplitPath(value.Key)
		if err != nil || (kind != 0 && kind != source.Key.Kind) {
			return nil, Refuse(CodeInvalidName, "%.200q is no value of %s, the kind of the pattern; leave out what stands before its colon", value.Key, source.Key.Kind)
		}
		m.Values[i].Key = path
	}
	if m.pattern, err = mcs.NewPattern(stored.Text, source.Key.Kind); err != nil {
		return nil, refuseEdit(d.base.Label(source.Key), err, "")
	}
	return m, nil
}

func (m *profileMaker) makeAll(list *rangefile.Table, opt WriteOptions) error {
	invalid := slices.Clone(list.Invalid)
	for i := range list.Entries {
		entry := &list.Entries[i]
		if i > 0 && i%2000 == 0 {
			opt.report("made " + Count(i, "profile"))
		}
		if err := cmp.Or(m.d.ctx.Err(), m.readHeader(entry.Header)); err != nil {
			return err
		}
		column, err := m.make(entry)
		refusal, refused := errors.AsType[*Error](err)
		// A path that fits no value is no row's fault.
		if err != nil && (!refused || (i == 0 && refusal.Code == CodeInvalidName)) {
			return err
		}
		if refused {
			invalid = append(invalid, rangefile.RowError{Line: entry.Line, Column: column, Code: string(refusal.Code), Message: refusal.Message, Remedy: refusal.Remedy})
		}
	}
	if len(invalid) > 0 {
		return refuseListedRows(CodeInvalidUsers, invalid)
	}
	m.notice(list)
	return nil
}

func (m *profileMaker) readHeader(header *rangefile.Header) error {
	if m.byHeader[header] != nil {
		return nil
	}
	for _, text := range m.texts() {
		value, err := parseValueText(header, text)
		if err != nil {
			return Refuse(CodeInvalidUsers, "%v", err)
		}
		m.byHeader[header] = append(m.byHeader[header], value)
	}
	return nil
}

// make adds a row's profile to the draft. With a refusal it returns the column at fault, if one is.
func (m *profileMaker) make(entry *rangefile.Entry) (column string, err error) {
	var filled []Setting
	for _, text := range m.byHeader[entry.Header] {
		value, err := text.fill(entry)
		if err != nil {
			return value.Column, err
		}
		filled = append(filled, value)
	}
	user := strings.TrimSpace(filled[0].Value)
	var settings []mcs.Setting
	for _, value := range filled[1:] {
		settings = append(settings, mcs.Setting{Path: value.Key, Value: value.Value, Unset: value.Value == ""})
	}
	if earlier, repeated := m.rows[user]; repeated {
		if slices.Equal(earlier.settings, settings) {
			m.repeats++
			return "", nil
		}
		return filled[0].Column, Refuse(CodeConflict, "row %d has the user %.200s too, with other values; remove one of the rows", earlier.line, user)
	}
	if strings.Count(user, "@") > 1 {
		return filled[0].Column, Refuse("invalid-value", "the user %.200q has more than one @; the cell already has the domain, so leave it out of the text for the user", mcs.MaskValue("", user))
	}
	fresh, err := m.pattern.For(user)
	if err != nil {
		return filled[0].Column, Refuse("invalid-value", "the user %v", err)
	}
	m.rows[user] = madeRow{entry.Line, settings}

	problems := len(m.d.problems)
	if err := m.put(user, fresh, settings); err != nil {
		return "", err
	}
	if len(m.d.problems) > problems {
		first := m.d.problems[problems]
		m.d.problems = m.d.problems[:problems]
		return "", Refuse(CodeInvalidDocument, "the profile of %.200s would be invalid: %s", user, first.Message)
	}
	m.dropRepeatedWarnings(&m.d.plan.Documents[len(m.d.plan.Documents)-1])
	return "", nil
}

func (m *profileMaker) put(user string, fresh []byte, settings []mcs.Setting) error {
	kind := m.source.Key.Kind
	withValues := func(text []byte) ([]byte, error) {
		edited, err := mcs.Edit(text, kind, settings...)
		if err != nil {
			return nil, refuseEdit("the profile of "+user, err, "")
		}
		return edited, nil
	}
	old := m.d.base.Profile(kind, user, m.source.ProfileIndex)
	if old != nil && !m.Replace && (old == m.source || !strings.HasPrefix(old.Note, importedNote)) {
		if err := needDomain(m.d.who, old.Key.Domain); err != nil {
			return err
		}
		return m.d.editText(old, "", func(text []byte) ([]byte, error) {
			edited, err := withValues(text)
			if anew, _ := withValues(fresh); !bytes.Equal(anew, edited) {
				m.kept = append(m.kept, old.Key)
			}
			return edited, err
		})
	}
	text, err := withValues(fresh)
	if err != nil {
		return err
	}
	return m.d.put(Put{
		Text: text, File: kind.String() + "/" + user, Kind: kind, XUI: user,
		note: importedNote + m.source.Key.String(), folder: m.source.Key.Domain, from: m.source.Key,
	})
}

// dropRepeatedWarnings keeps what every profile has from its pattern for the first of them.
func (m *profileMaker) dropRepeatedWarnings(change *DocumentChange) {
	change.Warnings = slices.DeleteFunc(change.Warnings, func(p Problem) bool {
		repeated := m.warned[p.Message]
		m.warned[p.Message] = true
		return repeated
	})
}
