package console

import (
	"slices"
	"strings"

	"mcprov/internal/mcs"
	"mcprov/internal/provision"
	"mcprov/mo"
)

type comparison struct {
	Radios []radio
	Kinds  []kindComparison
}

type kindComparison struct {
	Kind  mcs.Kind
	Sides [2]*objectView // nil for a radio that gets nothing of the kind
	// Leaves go from the first radio to the second.
	Leaves []mcs.ValueChange
	// SameDocument is set when no value can differ, not even one that the managed object lacks.
	SameDocument bool
	// Hidden is set when secrets are masked on both sides and may yet differ.
	Hidden bool
}

func compare(r *request) error {
	var v comparison
	for _, side := range []string{"a", "b"} {
		if typed := strings.TrimSpace(r.form.Get(side)); typed != "" {
			found, err := r.radio(typed)
			if r.refused(err) {
				r.refusal = provision.Refuse(r.refusal.Code, "radio %s: %s", strings.ToUpper(side), r.refusal.Message)
				break
			}
			v.Radios = append(v.Radios, found)
		}
	}
	if len(v.Radios) < 2 {
		return show(r, "compare", "Compare two radios", comparison{})
	}
	for _, kind := range mcs.Kinds {
		c, err := compareKind(kind, v.Radios)
		if err != nil {
			return err
		}
		if c.Sides[0] != nil || c.Sides[1] != nil {
			v.Kinds = append(v.Kinds, c)
		}
	}
	return show(r, "compare", "Compare two radios", v)
}

func compareKind(kind mcs.Kind, radios []radio) (c kindComparison, err error) {
	c.Kind = kind
	var trees [2]*mo.Tree
	for side, found := range radios {
		if i := slices.IndexFunc(found.Objects, func(o provision.PreviewObject) bool { return o.Kind == kind }); i >= 0 {
			o := found.Objects[i]
			c.Sides[side] = &objectView{PreviewObject: o, Ref: found.source(o)}
			trees[side], err = o.Tree()
			if err != nil {
				return c, err
			}
		}
	}
	a, b := c.Sides[0], c.Sides[1]
	c.SameDocument = a != nil && b != nil && a.Ref == b.Ref && a.Revision == b.Revision
	c.Hidden = a != nil && b != nil && a.Masked && b.Masked && a.Ref != b.Ref
	c.Leaves = provision.MaskedDiff(trees[0], trees[1])
	return c, nil
}
