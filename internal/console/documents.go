package console

import (
	"net/http"
	"slices"
	"strings"

	"mcprov/internal/mcs"
	"mcprov/internal/provision"
)

// sourcePage is how many lines of a document one page shows.
const sourcePage = 2000

type documentsView struct {
	listed[provision.DocumentInfo]
	Kinds []mcs.Kind
}

func templateList(r *request) error { return r.listDocuments("templates", "Templates", mcs.UEKinds) }

// serviceList leads an address that asks for profiles to their own list.
func serviceList(r *request) error {
	if kind, _ := r.kind(); kind.IsProfile() || r.checked("user") {
		return r.redirect("/profiles?" + r.form.Encode())
	}
	return r.listDocuments("documents", "Services", mcs.ServiceKinds)
}

func (r *request) listDocuments(page, title string, kinds []mcs.Kind) error {
	filter, err := r.documentFilter(title, kinds)
	if err != nil {
		return err
	}
	all, err := r.allTemplates(filter)
	r.refused(err)
	return show(r, page, title, documentsView{listPage(r, all), kinds})
}

// documentFilter reads the filter of a page that lists some kinds.
func (r *request) documentFilter(title string, kinds []mcs.Kind) (provision.DocumentFilter, error) {
	filter := provision.DocumentFilter{Kinds: kinds, Domain: r.form.Get("domain"), Search: r.form.Get("search")}
	kind, err := r.kind()
	switch {
	case err != nil || kind == 0:
		return filter, err
	case !slices.Contains(kinds, kind):
		return filter, provision.Refuse(provision.CodeInvalidRequest, "the %s page has no kind %s; its kinds are %s", title, kind, mcs.Names(kinds))
	}
	filter.Kinds = []mcs.Kind{kind}
	return filter, nil
}

// ref reads the fields that documentAddress writes.
func (r *request) ref() (provision.Ref, error) {
	kind, err := r.kind()
	return provision.Ref{Kind: kind, Domain: r.form.Get("domain"), User: r.form.Get("user"), Name: r.form.Get("name")}, err
}

// original returns the revision that the form names, by default the current one.
func (r *request) original() (*provision.Original, error) {
	ref, err := r.ref()
	if err != nil {
		return nil, err
	}
	revision, err := r.number("revision")
	if err != nil {
		return nil, err
	}
	return r.service.Original(r.ctx, r.who, ref, revision)
}

type sourceLine struct {
	Number int
	Text   string
}

type sourceView struct {
	*provision.Original
	Lines []sourceLine
	// Earlier and Later are a line of the pages on either side; 0 if there is none.
	Earlier, Later int
	// Unused is set for a current template that has no range and is not the default.
	Unused bool
}

func documentPage(r *request) error {
	original, err := r.original()
	if err != nil {
		return err
	}
	wanted, err := r.number("line")
	if err != nil {
		return err
	}
	lines := splitLines(string(original.Text))
	first := (min(max(wanted, 1), len(lines)) - 1) / sourcePage * sourcePage
	v := sourceView{Original: original, Earlier: first}
	for i, text := range lines[first:min(first+sourcePage, len(lines))] {
		v.Lines = append(v.Lines, sourceLine{first + i + 1, text})
	}
	if first+sourcePage < len(lines) {
		v.Later = first + sourcePage + 1
	}
	if original.Current && original.Kind.IsTemplate() && !original.Default {
		ranges, err := r.service.Ranges(r.ctx, r.who, provision.RangeFilter{Domain: original.Domain, Template: original.String()}, provision.PageRequest{Limit: 1})
		if err != nil {
			return err
		}
		v.Unused = len(ranges.Items) == 0
	}
	return show(r, "document", original.Name, v)
}

func splitLines(text string) []string {
	return strings.Split(strings.TrimSuffix(toLF.Replace(text), "\n"), "\n")
}

func downloadDocument(r *request) error {
	original, err := r.original()
	if err != nil {
		return err
	}
	r.attach(original.Name, original.Kind.MediaType())
	r.gin.Data(http.StatusOK, original.Kind.MediaType(), original.Text)
	return nil
}
