package mcs

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"mcprov/internal/schema"
)

// Pattern is a profile from which those of other users are made.
type Pattern struct {
	editor *Editor
	xui    *schema.Part
	// ownUser finds the pattern's XUI, and its MC service ID if that is another, within a value.
	ownUser *regexp.Regexp
	naming  []*schema.Part
}

// NewPattern reads a profile in UTF-8.
func NewPattern(text []byte, kind Kind) (*Pattern, error) {
	e, err := Open(text, kind)
	if err != nil {
		return nil, err
	}
	p := &Pattern{editor: e, xui: e.Root.Find("@" + xuiAttr.Name)}
	if p.xui == nil || p.xui.Value() == "" {
		return nil, errors.New("it names no user; give it an XUI-URI")
	}
	names := []string{regexp.QuoteMeta(p.xui.Value())}
	p.eachValue(func(part *schema.Part) {
		if part.Value() != "" && (isUserID(part) || (isUserID(part.Parent) && part.Name == "uri-entry")) {
			names = append(names, regexp.QuoteMeta(part.Value()))
		}
	})
	// sip:unit-1@example.org is not within sip:unit-1@example.org.uk.
	p.ownUser = regexp.MustCompile(`(?i)(^|[^\pL\pN])(?:` + strings.Join(names, "|") + `)($|[^\pL\pN.-])`)
	p.eachValue(func(part *schema.Part) {
		// Another user within a URI could leave its password where it is not masked, or send it to another host.
		holdsSecret := part.Secret() || schema.HasURIPassword(part.Value())
		if p.ownUser.MatchString(part.Value()) && !holdsSecret {
			p.naming = append(p.naming, part)
		}
	})
	return p, nil
}

func (p *Pattern) eachValue(visit func(*schema.Part)) {
	p.editor.Root.Walk(func(part *schema.Part) bool {
		if part.Node != nil && part.TakesValue() {
			visit(part)
		}
		return part.Node != nil
	})
}

// isUserID reports whether a part is the MCPTTUserID of a profile, or its like for another service.
func isUserID(part *schema.Part) bool {
	return part.Parent != nil && part.Parent.Path == "Common" && part.Row != nil && strings.HasSuffix(part.Name, "UserID")
}

// For returns the pattern with a user wherever it names its own. Its error follows "the user".
func (p *Pattern) For(user string) ([]byte, error) {
	edits := schema.Edits{}
	if err := p.editor.Set(edits, p.xui, user); err != nil {
		return nil, err
	}
	for _, part := range p.naming {
		edits[part] = schema.Edit{Value: p.ownUser.ReplaceAllString(part.Value(), "${1}"+strings.ReplaceAll(user, "$", "$$")+"${2}")}
	}
	return p.editor.Rewrite(edits), nil
}

// PersonalNames returns what the pattern calls its user in words, but for the values that some paths name.
func (p *Pattern) PersonalNames(given []string) (names []Value) {
	var replaced []*schema.Part
	for _, typed := range given {
		if part, _, err := p.editor.Resolve(typed, false); err == nil {
			replaced = append(replaced, part)
		}
	}
	p.eachValue(func(part *schema.Part) {
		isName := part.Name == "alias-entry" || (part.Name == "display-name" && isUserID(part.Parent))
		if isName && !slices.Contains(replaced, part) && !slices.Contains(p.naming, part) {
			names = append(names, Value{Path: part.ValuePath(), Text: MaskPart(part)})
		}
	})
	return names
}

// Mask returns a setting's value as it may be shown.
func (p *Pattern) Mask(s Setting) string {
	part, _, err := p.editor.Resolve(s.Path, false)
	return maskValue(s.Value, err != nil || part.Secret())
}

// ProfileFor returns a profile as that of another user, with an index.
func ProfileFor(text []byte, kind Kind, user, index string) ([]byte, error) {
	pattern, err := NewPattern(text, kind)
	if err != nil {
		return nil, err
	}
	if text, err = pattern.For(user); err != nil {
		return nil, fmt.Errorf("the user %w", err)
	}
	return Edit(text, kind, Setting{Path: "@" + profileIndex, Value: index})
}
