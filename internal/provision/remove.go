package provision

import (
	"context"
	"slices"

	"mcprov/internal/auth"
	"mcprov/internal/remedy"
	"mcprov/internal/store"
)

// Remove takes documents out of service; their history stays. A template that
// has registered ranges needs force, and loses them.
func (s *Service) Remove(ctx context.Context, who auth.Principal, ref Ref, cond Condition, force bool, opt WriteOptions) (*Plan, error) {
	return s.write(ctx, who, opt, func(d *draft) error {
		keys, err := findKeys(d.base, who, ref)
		if err != nil {
			return err
		}
		for _, key := range keys {
			if err := cond.check(key, d.base.Document(key)); err != nil {
				return err
			}
			if err := d.remove(key, force); err != nil {
				return err
			}
		}
		d.actOn("rm")
		return nil
	})
}

func (d *draft) remove(key store.Key, force bool) error {
	if err := d.needNoRollout(key, "removed"); err != nil {
		return err
	}
	if n := d.base.Claims.Registered(key); n > 0 && !force {
		return Refuse(CodeHasRanges, "%s has %s", d.base.Label(key), Count(n, "registered range")).with(remedy.ForceRemove)
	}
	d.change.Removed = append(d.change.Removed, key)
	d.plan.Documents = append(d.plan.Documents, DocumentChange{Ref: RefOf(key), Action: Removed, Revision: d.base.Document(key).Number})
	if key.Kind.IsTemplate() {
		c := d.claimsOf(key)
		c.Remove = slices.AppendSeq(c.Remove, d.base.Claims.Of(key).All())
	}
	return nil
}
