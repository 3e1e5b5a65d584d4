package console

import (
	"cmp"
	"maps"
	"slices"
	"strings"

	"mcprov/internal/mcs"
	"mcprov/internal/provision"
	"mcprov/internal/schema"
	"mcprov/internal/sorted"
	"mcprov/internal/xmldoc"
	"mcprov/mo"
)

// A field of a document's form is named by one of these and its part's XML path. A field that is not sent stays as it is.
const (
	valuePrefix  = "value:"
	removePrefix = "remove:"
	fieldDefault = "default"
)

// maxNewEntries bounds what one form adds to a list.
const maxNewEntries = 1000

// typedField is a field that differs from what the form showed.
type typedField struct {
	path, value string
	remove      bool
}

type typedFields []typedField

// fault is a problem of one part.
type fault struct {
	part    *schema.Part
	message string
	warning bool
}

// isSwitch reports whether a part is shown as one. A value that is neither true nor false is shown as it is.
func isSwitch(p *schema.Part) bool {
	return p.Type().Format == mo.Bool && !p.Secret() && (p.Node == nil || p.Node.Valid)
}

// shownValue is what a part's field holds before anything is typed.
func shownValue(p *schema.Part) string {
	switch {
	case !isSwitch(p):
		return inField(p, p.Type().Plain(toLF.Replace(p.Value())))
	case p.Node != nil:
		return p.Value()
	}
	return cmp.Or(p.Row.Default, p.Type().Read("").Text, "false")
}

// inField returns a value as its field may hold it: nothing of a secret, and no password of a URI.
func inField(p *schema.Part, value string) string {
	if p.Secret() {
		return ""
	}
	return mcs.MaskValue("", value)
}

// readFields returns the fields that were changed. It takes the others out of the form, and seals the secrets in it.
func (r *request) readFields(e *mcs.Editor) (typedFields, error) {
	paths := map[string]bool{}
	for name := range r.form {
		name = strings.TrimPrefix(name, sealedPrefix)
		for _, prefix := range []string{valuePrefix, removePrefix} {
			if path, found := strings.CutPrefix(name, prefix); found {
				paths[path] = true
			}
		}
	}
	var typed typedFields
	added := 0
	// New entries follow each other as they are first asked for.
	for _, path := range slices.SortedFunc(maps.Keys(paths), sorted.Natural) {
		part := e.Root.Find(path)
		if part == nil || part.Parent == nil || part.Dropped() {
			return nil, provision.Refuse(provision.CodeInvalidRequest, "the form has a field %.100q that the document has not; open the form again", path)
		}
		field, changed, err := r.readField(part)
		if err != nil {
			return nil, err
		}
		if changed {
			typed = append(typed, field)
		}
		if changed && part.Node == nil {
			added++
		}
		if added > maxNewEntries {
			return nil, provision.Refuse(provision.CodeTooLarge, "the form adds over %s; add fewer at a time", provision.Count(maxNewEntries, "value"))
		}
	}
	return typed, nil
}

func (r *request) readField(part *schema.Part) (field typedField, changed bool, err error) {
	name := valuePrefix + part.Path
	value, given, err := r.typedSecret(name, func(value string) string { return inField(part, value) })
	value = strings.Trim(value, xmldoc.Whitespace)
	if !given || !part.TakesValue() || value == shownValue(part) {
		r.form.Del(name)
		r.form.Del(sealedPrefix + name)
		given = false
	}
	remove := r.checked(removePrefix + part.Path)
	return typedField{part.Path, value, remove}, given || remove, err
}

// edits returns what the fields make of a document, and what is wrong with single ones.
func (typed typedFields) edits(e *mcs.Editor) (edits schema.Edits, faults []fault) {
	edits = schema.Edits{}
	var added []*schema.Part
	for _, field := range typed {
		part := e.Root.Find(field.path)
		if part == nil {
			faults = append(faults, fault{part: e.Root, message: "the document no longer has " + field.path})
			continue
		}
		if isWithinRemoved(part, edits) {
			continue
		}
		if message := field.edit(e, edits, part); message != "" {
			faults = append(faults, fault{part: part, message: message})
		}
		for p := part.Parent; p.Node == nil && !field.remove && !slices.Contains(added, p); p = p.Parent {
			added = append(added, p)
		}
	}
	for _, holder := range added {
		faults = complete(holder, edits, faults)
	}
	return edits, faults
}

// isWithinRemoved relies on a part's coming after those around it.
func isWithinRemoved(p *schema.Part, edits schema.Edits) bool {
	return p.Parent != nil && (edits[p.Parent].Remove || isWithinRemoved(p.Parent, edits))
}

func (field typedField) edit(e *mcs.Editor, edits schema.Edits, part *schema.Part) (problem string) {
	cleared := field.value == "" && part.Row != nil
	keepsEmptyValue := cleared && !part.IsEntry() && part.Wanted() && part.Type().Read("").Want == ""
	switch {
	case field.remove, cleared && !keepsEmptyValue && (!part.Required() || part.IsEntry()):
		if err := e.Unset(edits, part); err != nil {
			return err.Error()
		}
	case cleared && !keepsEmptyValue:
		return "this is required; fill it in"
	default:
		if err := e.Set(edits, part, field.value); err != nil {
			return "this " + err.Error()
		}
	}
	return ""
}

// complete looks at what a new element requires. A switch that was left alone says what it shows; an empty field is a fault.
func complete(holder *schema.Part, edits schema.Edits, faults []fault) []fault {
	for _, part := range holder.Parts() {
		_, given := edits[part]
		reported := slices.ContainsFunc(faults, func(f fault) bool { return f.part == part })
		if given || reported || !part.Required() || part.Nth() > 1 || !mcs.IsSetting(part) {
			continue
		}
		switch {
		case !part.TakesValue():
			faults = complete(part, edits, faults)
		case isSwitch(part):
			edits[part] = schema.Edit{Value: shownValue(part)}
		default:
			faults = append(faults, fault{part: part, message: "this is required once anything around it is given; fill it in"})
		}
	}
	return faults
}
