package provision

import (
	"cmp"
	"context"
	"maps"

	"mcprov/internal/auth"
	"mcprov/internal/mcs"
	"mcprov/mo"
)

// DDF describes all that this node may send of a kind, under the names that it
// sends: the extensions in a domain's documents too. It has no Path.
func (s *Service) DDF(ctx context.Context, who auth.Principal, kind mcs.Kind, domain string) (*mo.DDF, error) {
	sn := s.freshSnapshot(ctx, who)
	scope, err := scopeOf(sn, who, domain)
	if err := cmp.Or(err, NeedMO(kind)); err != nil {
		return nil, err
	}
	return s.catalog.Names(kind).DDF(kind.DDFWithExtensions(sn.OurTrees(kind, scope)...)), nil
}

// storeNames has the store keep this node's rules, before any delivery points at them.
func (d *draft) storeNames() error {
	unstored, err := d.s.catalog.UnstoredNames(d.ctx)
	maps.Copy(d.change.Trees, unstored)
	d.plan.Changed = len(unstored) > 0
	return err
}
