package console

import (
	"cmp"
	"slices"
	"strings"

	"mcprov/internal/mcs"
	"mcprov/internal/provision"
	"mcprov/internal/store"
)

// shownField begins the name of the hidden field that keeps what another field first showed.
// Only what differs from that is saved, so a masked secret stays, and so does what
// someone else changed meanwhile.
const shownField = "shown-"

func openRadioForm(r *request, s subject) error {
	for name, text := range map[string]string{"name": s.Name, "labels": settingLines(s.Labels), "values": settingLines(s.Values)} {
		r.form.Set(name, text)
		r.form.Set(shownField+name, text)
	}
	return radioForm(r, s)
}

func radioForm(r *request, s subject) error { return show(r, "radioedit", "Edit "+s.Called(), s) }

func saveRadio(r *request, s subject) error {
	return r.review(change{
		Title: "Edit " + s.Called(), Button: "Save", Back: deviceAddress(s.Device),
		form: func(r *request) error { return radioForm(r, s) },
		write: func(opt provision.WriteOptions) (*provision.Plan, error) {
			edit, err := r.radioEdit(s)
			if err != nil {
				return nil, err
			}
			return r.service.SetRadios(r.ctx, r.who, r.form.Get("domain"), []provision.RadioEdit{edit}, opt)
		},
	})
}

func (r *request) radioEdit(s subject) (provision.RadioEdit, error) {
	typedLabels, typedLabelsErr := r.settings("labels", "KEY")
	typedValues, typedValuesErr := r.typedValues("values")
	labels, goneLabels, labelsErr := r.changedSettings("labels", "KEY", typedLabels)
	values, goneValues, err := r.changedSettings("values", "PATH", typedValues)
	edit := provision.RadioEdit{Device: s.Device, Labels: labels, Values: values, Unset: slices.Concat(goneLabels, goneValues)}
	if err := cmp.Or(typedLabelsErr, typedValuesErr, labelsErr, err); err != nil {
		return edit, err
	}
	for _, own := range values {
		if strings.Contains(own.Value, mcs.Masked) {
			return edit, provision.Refuse(provision.CodeInvalidRequest, "%.100s still has %s in place of its secret; type the whole value, or leave its line as it was", own.Key, mcs.Masked)
		}
	}
	if name := r.form.Get("name"); name != r.form.Get(shownField+"name") {
		edit.Name = &provision.Setting{Value: name}
	}
	return edit, nil
}

// changedSettings returns the lines of a field that are new or differ, and the keys whose lines are gone.
func (r *request) changedSettings(field, keyWord string, typed []provision.Setting) (set []provision.Setting, gone []string, _ error) {
	shown, err := r.settings(shownField+field, keyWord)
	for _, old := range shown {
		if !slices.ContainsFunc(typed, func(s provision.Setting) bool { return s.Key == old.Key }) {
			gone = append(gone, old.Key)
		}
	}
	return slices.DeleteFunc(typed, func(s provision.Setting) bool { return slices.Contains(shown, s) }), gone, err
}

// maxSettingLines is well above what a record can hold.
const maxSettingLines = 1000

// settings reads a field that has a KEY=VALUE on each line.
func (r *request) settings(field, keyWord string) ([]provision.Setting, error) {
	return parseSettings(splitLines(r.form.Get(field)), field, keyWord)
}

func parseSettings(lines []string, field, keyWord string) ([]provision.Setting, error) {
	if len(lines) > maxSettingLines {
		return nil, provision.Refuse(provision.CodeTooLarge, "the %s have over %s; give fewer", field, provision.Count(maxSettingLines, "line"))
	}
	var settings []provision.Setting
	for i, line := range lines {
		if strings.TrimSpace(line) == "" {
			continue
		}
		key, value, found := strings.Cut(line, "=")
		if !found {
			return nil, provision.Refuse(provision.CodeInvalidRequest, "line %d of the %s has no =; write %s=VALUE", i+1, field, keyWord)
		}
		settings = append(settings, provision.Setting{Key: strings.TrimSpace(key), Value: strings.TrimSpace(value)})
	}
	return settings, nil
}

func settingLines(pairs store.Pairs) string { return strings.ReplaceAll(string(pairs), "\t", "=") }
