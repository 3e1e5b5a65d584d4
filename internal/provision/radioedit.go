package provision

import (
	"fmt"
	"slices"
	"strings"

	"mcprov/internal/catalog"
	"mcprov/internal/mcs"
	"mcprov/internal/rangefile"
	"mcprov/internal/store"
	"mcprov/internal/ueid"
)

// The limits of a radio's record. Lengths are in bytes.
const (
	maxRadioName  = 128
	maxLabels     = 64
	maxLabelKey   = 64
	maxLabelValue = 256
	maxOwnValues  = 64
	maxOwnValue   = 8192
)

// RadioEdit is a change to one radio's record. What it does not mention stays as it is.
type RadioEdit struct {
	Device ueid.Device
	// Name, unless nil, replaces the name; "" takes it away.
	Name *Setting
	// Labels and Values are set, or taken away if their value is "". The key of a value is a PATH.
	Labels, Values []Setting
	// Unset takes away labels by their keys, and own values by their PATHs.
	Unset []string
}

// Setting is a KEY=VALUE.
type Setting struct {
	Key, Value string
	// Column is where in its row the value stood, if it comes from a file.
	Column string
}

// editRadios adds edits to the draft.
func (d *draft) editRadios(domain string, edits []RadioEdit) error {
	if _, err := scopeOf(d.base, d.who, domain); err != nil {
		return err
	}
	paths, records := newOwnPaths(d), map[ueid.Device]store.Radio{}
	for _, edit := range edits {
		record, err := d.recordOf(edit.Device, domain)
		if err != nil {
			return err
		}
		if earlier, repeated := records[edit.Device]; repeated {
			record = earlier
		}
		if _, err := edit.applyTo(&record, paths); err != nil {
			return err
		}
		records[edit.Device] = record
	}
	for _, record := range records {
		d.putRadio(record)
	}
	return nil
}

// refuseRadioRows returns the refusal of some bad rows, or nil if there are none.
func refuseRadioRows(invalid []rangefile.RowError) error {
	return refuseListedRows(CodeInvalidRadios, invalid)
}

func refuseListedRows(code Code, invalid []rangefile.RowError) error {
	if len(invalid) == 0 {
		return nil
	}
	slices.SortStableFunc(invalid, func(a, b rangefile.RowError) int { return a.Line - b.Line })
	first := invalid[0]
	where := fmt.Sprintf("row %d", first.Line)
	if first.Column != "" {
		where += ", column " + first.Column
	}
	err := Refuse(code, "%s: %s", where, first.Message).with(first.Remedy)
	if len(invalid) > 1 {
		err.Message += " (and " + Count(len(invalid)-1, "more row") + ")"
	}
	if !slices.ContainsFunc(invalid, func(e rangefile.RowError) bool { return e.Code != string(CodeForbidden) }) {
		err.Code = CodeForbidden
	}
	err.Rows = invalid[:min(len(invalid), MaxListedRows)]
	return err
}

// applyTo changes a record. With an error it returns the setting at fault, if one is.
func (e RadioEdit) applyTo(record *store.Radio, paths *ownPaths) (Setting, error) {
	for _, key := range e.Unset {
		if err := unset(record, key, paths); err != nil {
			return Setting{}, err
		}
	}
	if e.Name != nil {
		record.Name = tidyText(e.Name.Value)
		if err := checkRadioName(record.Name); err != nil {
			return *e.Name, err
		}
	}
	for _, label := range e.Labels {
		key, value := labelKey(label.Key), tidyText(label.Value)
		if err := checkLabel(key, value); err != nil {
			return label, err
		}
		record.Labels = record.Labels.With(key, value)
	}
	for _, own := range e.Values {
		own.Value = paths.unmask(record, own)
		// An export has a column for a value that lies unused, though no template may know its path any more.
		if paths.isStoredUnknown(record, own) {
			record.Values = record.Values.With(own.Key, own.Value)
			continue
		}
		key, value, err := paths.accept(record.Domain, own)
		if err != nil {
			return own, err
		}
		record.Values = record.Values.With(key, value)
	}
	if record.Labels.Len() > maxLabels || record.Values.Len() > maxOwnValues {
		return Setting{}, Refuse(CodeInvalidRequest, "%s would have more than %d labels or %d own values; take some away", radioLabel(record), maxLabels, maxOwnValues)
	}
	return Setting{}, nil
}

// unset takes away a label, else an own value. That a radio has neither is no fault.
func unset(record *store.Radio, typed string, paths *ownPaths) error {
	if key := labelKey(typed); record.Labels.Get(key) != "" {
		record.Labels = record.Labels.With(key, "")
		return nil
	}
	kind, ending, err := mcs.SplitPath(typed)
	if err != nil {
		kind, ending = 0, typed // a label's key may hold a colon
	}
	var fitting []string
	for key := range record.Values.All() {
		if key == typed {
			fitting = []string{key} // whole, so it is no ending of another
			break
		}
		ownKind, path := catalog.SplitOwnKey(key)
		if _, err := mcs.ResolvePath(ending, []string{path}); err == nil && (kind == 0 || kind == ownKind) {
			fitting = append(fitting, key)
		}
	}
	switch len(fitting) {
	case 0:
		paths.noticeOnce(fmt.Sprintf("some of these radios have no label or own value %.100q to take away", typed))
	case 1:
		record.Values = record.Values.With(fitting[0], "")
	default:
		return Refuse(CodeAmbiguous, "%.100q fits several own values of %s; name one of %s", typed, radioLabel(record), strings.Join(fitting, ", "))
	}
	return nil
}

// tidyText makes each run of white space one space, since a spreadsheet's cell may hold line breaks.
func tidyText(text string) string { return strings.Join(strings.Fields(text), " ") }

func labelKey(typed string) string { return strings.ToLower(tidyText(typed)) }

func checkRadioName(name string) error {
	if len(name) > maxRadioName || !isPlainText(name) {
		return Refuse(CodeInvalidName, "%.140q cannot name a radio; use up to %d bytes of plain text", name, maxRadioName)
	}
	// No identity is this short, which spares most names the parsing.
	const shortestIdentity = 14
	if len(name) < shortestIdentity {
		return nil
	}
	if _, err := ueid.ParseTyped(name, false); err == nil {
		return Refuse(CodeInvalidName, "%q is a radio's identity, and could never be told from that radio; use a call sign", name)
	}
	return nil
}

func checkLabel(key, value string) error {
	switch {
	case key == "" || len(key) > maxLabelKey || !isPlainText(key) || strings.Contains(key, "="):
		return Refuse(CodeInvalidName, "%.80q cannot be a label's key; use 1 to %d bytes of plain text without =", key, maxLabelKey)
	case len(value) > maxLabelValue || !isPlainText(value):
		return Refuse(CodeInvalidRequest, "the label %q must be plain text of at most %d bytes; shorten it", key, maxLabelValue)
	}
	return nil
}
