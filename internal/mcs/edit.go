package mcs

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"unicode/utf8"

	"mcprov/internal/schema"
	"mcprov/internal/xmldoc"
)

// Setting is PATH=VALUE, or a PATH to remove. The path has no kind in front.
type Setting struct {
	Path, Value string
	Unset       bool
}

// Editor is a document that is open for changes to single values.
type Editor struct {
	*schema.Editor
	Kind Kind
}

// Open reads a document in UTF-8 for editing, and does not judge it. The kind may be 0, as in Options.
func Open(text []byte, expected Kind) (*Editor, error) {
	c, err := check(text, expected)
	if err != nil {
		return nil, err
	}
	e := &Editor{Editor: c.table.Editor(text, c.parsed, c.root, c.kind.HasMO()), Kind: c.kind}
	if e.Editor == nil {
		return nil, errLongPaths
	}
	return e, nil
}

// Edit returns a document with some values changed, added or removed, and every other byte as it was.
// It checks each value by its row; whether the whole is valid is for Read to say.
func Edit(text []byte, expected Kind, settings ...Setting) ([]byte, error) {
	edited, _, err := EditPaths(text, expected, settings)
	return edited, err
}

// EditPaths is Edit, and also returns the whole path that each setting named.
//
// Removals come first, and all name the document as it was, so that the numbers
// of a list's entries hold still. Then each value is set in what the last one left.
func EditPaths(text []byte, expected Kind, settings []Setting) (edited []byte, paths []string, err error) {
	paths = make([]string, len(settings))
	if slices.ContainsFunc(settings, func(s Setting) bool { return s.Unset }) {
		if text, err = unsetAll(text, expected, settings, paths); err != nil {
			return nil, nil, err
		}
	}
	text, err = setAll(text, expected, settings, paths)
	return text, paths, err
}

func unsetAll(text []byte, expected Kind, settings []Setting, paths []string) ([]byte, error) {
	e, err := Open(text, expected)
	if err != nil {
		return nil, err
	}
	edits := schema.Edits{}
	for i, s := range settings {
		if !s.Unset {
			continue
		}
		part, path, err := e.Resolve(s.Path, true)
		if err == nil {
			err = e.Unset(edits, part)
		}
		if err != nil {
			return nil, err
		}
		paths[i] = path
	}
	return e.Rewrite(edits), nil
}

func setAll(text []byte, expected Kind, settings []Setting, paths []string) (_ []byte, err error) {
	var e *Editor
	var edits schema.Edits
	for i, s := range settings {
		if s.Unset {
			continue
		}
		if e == nil {
			if e, err = Open(text, expected); err != nil {
				return nil, err
			}
			edits = schema.Edits{}
		}
		part, path, err := e.Resolve(s.Path, false)
		if err != nil {
			return nil, err
		}
		if err := e.Set(edits, part, s.Value); err != nil {
			return nil, fmt.Errorf("%s %w", path, err)
		}
		paths[i] = path
		// What was added changes what the next path can name.
		if part.Node == nil {
			text, e = e.Rewrite(edits), nil
		}
	}
	if e != nil {
		text = e.Rewrite(edits)
	}
	return text, nil
}

// Set adds to some edits that a part gets a value, unless it has that one. Its error follows the value's name.
func (e *Editor) Set(edits schema.Edits, part *schema.Part, typed string) error {
	value, t := strings.Trim(typed, xmldoc.Whitespace), part.Type()
	if !utf8.ValidString(value) || strings.ContainsFunc(value, xmldoc.Excludes) {
		return errors.New("holds a character that XML does not allow; remove it")
	}
	if t == schema.Presence {
		t = schema.Bool
	}
	value = t.Written(value)
	reading := t.ReadTyped(value)
	// In an extension a fault would only be a warning, but someone who gives one value means it to work.
	if reading.Want != "" && (!reading.Tolerated || reading.Leaf == "") && value != part.Value() {
		return fmt.Errorf("is %.100q; it must %s", maskValue(value, part.Secret()), reading.Want)
	}
	for _, p := range append(e.rivals(part), part) {
		switch {
		case p.Type() == schema.Presence && reading.Text != "true":
			edits[p] = schema.Edit{Remove: true}
		case p.Type() == schema.Presence:
			edits[p] = schema.Edit{}
		case p.Node != nil && (p.Value() == value || (reading.Want == "" && p.Value() == reading.Text)):
			delete(edits, p)
		case p == part || reading.Text != "true":
			edits[p] = schema.Edit{Value: value}
		}
	}
	return nil
}

// Unset adds to some edits that a part goes.
func (e *Editor) Unset(edits schema.Edits, part *schema.Part) error {
	if part.Node != nil && part.Required() && !part.IsEntry() {
		advice := "give it another value"
		if holder := optionalHolder(part); holder != nil {
			advice += ", or remove all of " + partPath(holder)
		}
		return fmt.Errorf("%s is required, so it cannot be removed; %s", partPath(part), advice)
	}
	for _, p := range append(e.rivals(part), part) {
		edits[p] = schema.Edit{Remove: true}
	}
	return nil
}

func optionalHolder(part *schema.Part) *schema.Part {
	for p := part.Parent; p.Parent != nil; p = p.Parent {
		if !p.Required() || p.IsEntry() {
			return p
		}
	}
	return nil
}

// rivals returns the other elements that state a permission, any of which would go on granting it.
func (e *Editor) rivals(part *schema.Part) []*schema.Part {
	if part.Row == nil || !part.Row.Grants || len(part.Leaves) == 0 {
		return nil
	}
	var rivals []*schema.Part
	e.Root.Walk(func(p *schema.Part) bool {
		counts := p.Node != nil && !p.Node.Unmapped && !p.Node.IsExtension() && !p.Dropped()
		if counts && p != part && p.Row != nil && p.Row.Grants && p.Row.MO == part.Row.MO {
			rivals = append(rivals, p)
		}
		return counts
	})
	return rivals
}

// MaskPart returns a part's value as it may be shown.
func MaskPart(part *schema.Part) string { return maskValue(part.Value(), part.Secret()) }

// IsSetting reports whether a value is one that people set, as opposed to one that only numbers
// an entry, names a language, or says where the document belongs.
func IsSetting(part *schema.Part) bool {
	if !part.IsAttr || part.Row == nil {
		return true
	}
	places := part.Parent.Parent == nil || IsWrapper(part.Parent)
	return !places && part.Row.Serial == nil && part.Space != xmldoc.XMLNamespace
}

// IsWrapper reports whether an element means nothing of its own, and only holds the document's parts.
func IsWrapper(part *schema.Part) bool { return part.Name == serviceParams && part.Row != nil }
