package console

import (
	"slices"
	"strconv"
	"strings"

	"mcprov/internal/provision"
)

// listed is a page of a list that is short enough to be searched and sorted in memory.
type listed[T any] struct {
	Items []T
	Next  string
	// Total counts the whole list. First and Last are the places of this page's items in it, from 1.
	Total, First, Last int
}

// listPage returns the page of some items that the form asks for. Its cursor is the number of items before it.
func listPage[T any](r *request, items []T) listed[T] {
	start, err := r.number("cursor")
	if err != nil {
		r.refused(provision.Refuse(provision.CodeInvalidRequest, "the cursor is not one that this list gave; start again without it"))
	}
	if start >= len(items) { // the list has become shorter
		start = max(len(items)-1, 0) / pageLength * pageLength
	}
	end := min(start+pageLength, len(items))
	page := listed[T]{Items: items[start:end], Total: len(items), First: start + 1, Last: end}
	if end < len(items) {
		page.Next = strconv.Itoa(end)
	}
	return page
}

// everyItem reads all the pages of one of the service's lists.
func everyItem[T any](list func(provision.PageRequest) (provision.Page[T], error)) (items []T, _ error) {
	for request := (provision.PageRequest{Limit: provision.MaxLimit}); ; {
		page, err := list(request)
		items = append(items, page.Items...)
		if err != nil || page.Next == "" {
			return items, err
		}
		request.Cursor = page.Next
	}
}

// matches reports whether each word of a search is part of one of some texts, in any case.
func matches(search string, texts ...string) bool {
	all := strings.ToLower(strings.Join(texts, "\n"))
	return !slices.ContainsFunc(strings.Fields(strings.ToLower(search)), func(word string) bool { return !strings.Contains(all, word) })
}
