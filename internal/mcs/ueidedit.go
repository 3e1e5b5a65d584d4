package mcs

import (
	"slices"

	"mcprov/internal/schema"
)

// ueIDs returns a template's UE-id elements.
func (e *Editor) ueIDs() []*schema.Part {
	return slices.DeleteFunc(slices.Clone(e.Root.Parts()), func(p *schema.Part) bool {
		return p.Node == nil || p.Row == nil || p.Name != e.Kind.descriptor().ueID
	})
}

// IsDefault reports whether the document is a template without a UE-id element.
func (e *Editor) IsDefault() bool { return e.Kind.IsTemplate() && len(e.ueIDs()) == 0 }

// MayBeDefault reports whether the document is a template that would lose no claim with its UE-id element.
func (e *Editor) MayBeDefault() bool {
	return e.Kind.IsTemplate() && !slices.ContainsFunc(e.ueIDs(), func(id *schema.Part) bool { return len(id.Node.Children) > 0 })
}

// SetDefault adds to some edits that a template's UE-id element goes, or that it gets an empty one if it has none.
func (e *Editor) SetDefault(edits schema.Edits, isDefault bool) {
	if isDefault {
		for _, id := range e.ueIDs() {
			edits[id] = schema.Edit{Remove: true}
		}
	} else if e.IsDefault() {
		edits[e.Root.Add(e.Kind.descriptor().ueID)] = schema.Edit{}
	}
}

// Unclaimed returns a template that claims nobody and is no default: its UE-id element is there, and holds no element.
func Unclaimed(text []byte, kind Kind) ([]byte, error) {
	e, err := Open(text, kind)
	if err != nil {
		return nil, err
	}
	edits := schema.Edits{}
	for _, id := range e.ueIDs() {
		for _, claim := range id.Parts() {
			if !claim.IsAttr {
				edits[claim] = schema.Edit{Remove: true}
			}
		}
	}
	e.SetDefault(edits, false)
	return e.Rewrite(edits), nil
}
