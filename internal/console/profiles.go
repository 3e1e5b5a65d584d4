package console

import (
	"cmp"
	"slices"
	"strings"

	"mcprov/internal/mcs"
	"mcprov/internal/provision"
	"mcprov/internal/sorted"
)

type profilesView struct {
	listed[provision.DocumentInfo]
	Kinds []mcs.Kind
	Users int
}

// profiles returns those that pass a filter, in natural order.
func (r *request) profiles(filter provision.DocumentFilter) ([]provision.DocumentInfo, error) {
	all, err := everyItem(func(page provision.PageRequest) (provision.Page[provision.DocumentInfo], error) {
		return r.service.Documents(r.ctx, r.who, filter, page)
	})
	slices.SortFunc(all, func(a, b provision.DocumentInfo) int {
		if a.User != b.User {
			return sorted.Natural(a.User, b.User)
		}
		return cmp.Or(cmp.Compare(a.Kind, b.Kind), sorted.Natural(a.Name, b.Name))
	})
	return all, err
}

func profileList(r *request) error {
	filter, err := r.documentFilter("Profiles", mcs.ProfileKinds)
	if err != nil {
		return err
	}
	filter.User = strings.TrimSpace(r.form.Get("user"))
	all, err := r.profiles(filter)
	r.refused(err)
	v := profilesView{listed: listPage(r, all), Kinds: mcs.ProfileKinds}
	for i := range all {
		if i == 0 || all[i].User != all[i-1].User {
			v.Users++
		}
	}
	return show(r, "profiles", "Profiles", v)
}
