package provision

import (
	"context"

	"mcprov/internal/auth"
	"mcprov/internal/mcs"
)

// Copy saves a template under a new name, in each kind that its name stands for. The copy claims nobody, and is no default.
func (s *Service) Copy(ctx context.Context, who auth.Principal, from Ref, name string, opt WriteOptions) (*Plan, error) {
	return s.write(ctx, who, opt, func(d *draft) error {
		d.action = "template.copy"
		keys, err := findKeys(d.base, who, from)
		switch {
		case err != nil:
			return err
		case !keys[0].Kind.IsTemplate():
			return Refuse(CodeInvalidRequest, "%s is no template, and only templates are copied", from)
		case name == "":
			return Refuse(CodeInvalidName, "the copy has no name; give one")
		}
		for _, key := range keys {
			source, err := s.store.Revision(ctx, key, d.base.Document(key).Number)
			if err != nil {
				return err
			}
			text, err := mcs.Unclaimed(source.Text, key.Kind)
			if err != nil {
				return refuseEdit(d.base.Label(key), err, "")
			}
			err = d.put(Put{
				Name: name, Text: text, Kind: key.Kind, Domain: key.Domain, Condition: Condition{IfNoneMatch: "*"},
				note: "copied from " + key.String(), from: key, rangesFollow: true,
			})
			if err != nil {
				return err
			}
		}
		return nil
	})
}
