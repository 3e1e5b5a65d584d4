package console

import (
	"cmp"
	"net/url"
	"slices"
	"strings"

	"mcprov/internal/mcs"
	"mcprov/internal/provision"
	"mcprov/internal/sorted"
)

// choice is an entry of a menu of templates: one template, or all of one name.
type choice struct {
	Value, Label string
	Selected     bool
}

// choiceOf returns a template's value in such a menu. A domain holds no space,
// but may hold no dot either, and then provision.ParseRef would not know it.
func choiceOf(ref provision.Ref) string { return ref.Domain + " " + ref.String() }

// chosen returns the template that the form names, and its domain; without one,
// the domain that the form names.
func (r *request) chosen() (domain, template string) { return chosenIn(r.form) }

func chosenIn(form url.Values) (domain, template string) {
	domain, template, _ = strings.Cut(form.Get("template"), " ")
	return cmp.Or(domain, form.Get("domain")), template
}

// allTemplates returns the templates that pass a filter, in natural order, with those of one name together.
func (r *request) allTemplates(filter provision.DocumentFilter) ([]provision.DocumentInfo, error) {
	if filter.Kinds == nil {
		filter.Kinds = mcs.UEKinds
	}
	docs, err := everyItem(func(page provision.PageRequest) (provision.Page[provision.DocumentInfo], error) {
		return r.service.Documents(r.ctx, r.who, filter, page)
	})
	slices.SortStableFunc(docs, func(a, b provision.DocumentInfo) int {
		return cmp.Or(sorted.Natural(a.Domain, b.Domain), compareNames(a.Name, b.Name))
	})
	return docs, err
}

// compareNames orders documents' names without their ending, so that fire.xml comes before fire-2.xml.
func compareNames(a, b string) int {
	return sorted.Natural(strings.TrimSuffix(a, ".xml"), strings.TrimSuffix(b, ".xml"))
}

// choices returns the menu of templates. assets/picker.js lets a long one be searched.
func (r *request) choices() ([]choice, error) {
	docs, err := r.allTemplates(provision.DocumentFilter{})
	var menu []choice
	add := func(ref provision.Ref, kinds string) {
		label := ref.Name + " (" + kinds + ")"
		if r.domains() != nil {
			label = ref.Domain + ": " + label
		}
		menu = append(menu, choice{choiceOf(ref), label, choiceOf(ref) == r.form.Get("template")})
	}
	namesake := func(i, j int) bool {
		return j >= 0 && j < len(docs) && docs[i].Name == docs[j].Name && docs[i].Domain == docs[j].Domain
	}
	for i, doc := range docs {
		if namesake(i, i+1) && !namesake(i, i-1) {
			add(provision.Ref{Domain: doc.Domain, Name: doc.Name}, "all its kinds")
		}
		add(doc.Ref, doc.Kind.String())
	}
	return menu, err
}

// domains returns those that the reader can choose from; nil unless there are several.
func (r *request) domains() []string {
	if domains := r.service.Domains(); len(domains) > 1 && r.who.Domain == "" {
		return domains
	}
	return nil
}

// filtered is a page of a list that can be filtered by template.
type filtered[T any] struct {
	provision.Page[T]
	Choices []choice
}
