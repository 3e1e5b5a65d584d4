package console

import (
	"slices"
	"strings"

	"mcprov/internal/mcs"
	"mcprov/internal/provision"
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
		c, err := r.compareKind(kind, v.Radios)
		if err != nil {
			return err
		}
		if c.Sides[0] != nil || c.Sides[1] != nil {
			v.Kinds = append(v.Kinds, c)
		}
	}
	return show(r, "compare", "Compare two radios", v)
}

func (r *request) compareKind(kind mcs.Kind, radios []radio) (c kindComparison, err error) {
	c.Kind = kind
	var devices [2]provision.PreviewRequest
	for side, found := range radios {
		devices[side] = provision.PreviewRequest{Device: found.Device, Domain: r.form.Get("domain")}
		if i := slices.IndexFunc(found.Objects, func(o provision.PreviewObject) bool { return o.Kind == kind }); i >= 0 {
			o := found.Objects[i]
			c.Sides[side] = &objectView{PreviewObject: o, Ref: found.source(o)}
		}
	}
	a, b := c.Sides[0], c.Sides[1]
	c.Hidden = a != nil && b != nil && a.Masked && b.Masked && a.Ref != b.Ref
	c.Leaves, err = r.service.Compare(r.ctx, r.who, kind, devices)
	return c, err
}
