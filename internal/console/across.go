package console

import (
	"cmp"
	"maps"
	"net/http"
	"net/url"
	"slices"
	"strings"

	"mcprov/internal/mcs"
	"mcprov/internal/provision"
	"mcprov/internal/sorted"
)

// tickPrefix goes before a document's whole name, for the box that chooses it.
const tickPrefix = "in:"

type acrossView struct {
	*provision.Across
	Kind  mcs.Kind
	Kinds []mcs.Kind
	// Areas are the values to choose from, by the node that holds them.
	Areas []valueArea
	Rows  []acrossRow
	// Different counts the values that the rows have.
	Different int
	Hint      string
	Words     []string
}

type valueArea struct {
	Path   string
	Values []provision.KnownValue
}

type acrossRow struct {
	provision.ValueIn
	Field  string
	Ticked bool
}

func (r *request) acrossFilter() (provision.DocumentFilter, error) {
	kind, err := r.kind()
	return provision.DocumentFilter{Kinds: []mcs.Kind{cmp.Or(kind, mcs.UEInit)}, Domain: r.form.Get("domain"), Search: r.form.Get("search")}, err
}

// valuesPage lists a kind's values, or shows one of them in every document.
func valuesPage(r *request) error {
	filter, err := r.acrossFilter()
	if err != nil {
		return err
	}
	typed := strings.TrimSpace(r.form.Get("path"))
	across, err := r.service.Across(r.ctx, r.who, filter, typed)
	if across == nil {
		return err
	}
	v := acrossView{Across: across, Kind: filter.Kinds[0], Kinds: mcs.Kinds}
	if across.Path == "" {
		// What is no path may be words of the help.
		v.Areas = areasOf(across.Known, typed)
		if len(v.Areas) == 0 {
			r.refused(err)
		}
		return show(r, "values", "Values", v)
	}
	v.list(r.form, r.gin.Request.Method == http.MethodPost)
	if across.Row != nil && across.Row.Type != nil {
		t := across.Row.Type
		v.Hint, v.Words = strings.TrimSpace(t.Range+" "+t.Unit), t.Choices()
	}
	return show(r, "value", across.Path, v)
}

func areasOf(known []provision.KnownValue, search string) (areas []valueArea) {
	for _, value := range known {
		if !matches(search, value.Path, value.Help) {
			continue
		}
		steps := strings.Split(value.Path, "/")
		area := strings.Join(steps[:min(len(steps)-1, 2)], "/")
		i := slices.IndexFunc(areas, func(a valueArea) bool { return a.Path == area })
		if i < 0 {
			i, areas = len(areas), append(areas, valueArea{Path: area})
		}
		areas[i].Values = append(areas[i].Values, value)
	}
	return areas
}

// list makes the rows. All are ticked, unless the form was sent.
func (v *acrossView) list(form url.Values, sent bool) {
	values := map[string]bool{}
	for _, in := range v.Values {
		field := tickPrefix + in.Domain + "/" + in.String()
		v.Rows = append(v.Rows, acrossRow{in, field, !sent || form.Has(field)})
		if in.Has {
			values[in.Value] = true
		}
	}
	v.Different = len(values)
	slices.SortStableFunc(v.Rows, func(a, b acrossRow) int { return sorted.Natural(a.Field, b.Field) })
}

func setValue(r *request) error {
	if err := r.readForm(maxTypedForm); err != nil {
		return err
	}
	filter, err := r.acrossFilter()
	if err != nil {
		return err
	}
	kind, path := filter.Kinds[0], r.form.Get("path")
	value, _, err := r.typedSecret("value", func(value string) string {
		if mcs.SecretLeaf(strings.ReplaceAll(path, "@", "")) {
			return ""
		}
		return mcs.MaskValue("", value)
	})
	if err != nil {
		return err
	}
	setting := mcs.Setting{Path: kind.String() + ":" + path, Value: value, Unset: r.checked("unset")}
	return r.review(change{
		Title: "Change " + path, Button: "Save", form: valuesPage,
		Back: address("/values", "kind", kind.String(), "domain", filter.Domain, "search", filter.Search, "path", path),
		write: func(opt provision.WriteOptions) (*provision.Plan, error) {
			if (strings.TrimSpace(value) == "") != setting.Unset {
				return nil, provision.Refuse(provision.CodeInvalidRequest, "type the new value or choose to remove it, and not both")
			}
			refs, err := r.tickedDocuments()
			if err != nil {
				return nil, err
			}
			return r.service.Set(r.ctx, r.who, provision.Set{Kinds: filter.Kinds, Documents: refs, Settings: []mcs.Setting{setting}}, opt)
		},
	})
}

func (r *request) tickedDocuments() (refs []provision.Ref, _ error) {
	for _, field := range slices.Sorted(maps.Keys(r.form)) {
		name, ticked := strings.CutPrefix(field, tickPrefix)
		if !ticked {
			continue
		}
		ref, err := provision.ParseRef(name, "", r.service.Domains()...)
		if err != nil {
			return nil, err
		}
		refs = append(refs, ref)
	}
	if len(refs) == 0 {
		return nil, provision.Refuse(provision.CodeInvalidRequest, "none is ticked; tick those that are to get the value")
	}
	return refs, nil
}
