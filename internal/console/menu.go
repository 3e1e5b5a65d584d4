package console

import (
	"slices"
	"strings"

	"mcprov/internal/mcs"
)

// section is an entry of the menu.
type section struct {
	Path, Title, Icon string
	Current           bool
}

// Sections returns the menu. A document's pages belong to the list that it is in.
func (v view[T]) Sections() []section {
	sections := []section{
		{Path: "/", Title: "Overview", Icon: "overview"},
		{Path: "/devices", Title: "Devices", Icon: "radio"},
		{Path: "/compare", Title: "Compare", Icon: "compare"},
		{Path: "/templates", Title: "Templates", Icon: "file"},
		{Path: "/values", Title: "Values", Icon: "sliders"},
		{Path: "/rollouts", Title: "Rollouts", Icon: "rollout"},
		{Path: "/ranges", Title: "Ranges", Icon: "range"},
		{Path: "/profiles", Title: "Profiles", Icon: "person"},
		{Path: "/documents", Title: "Services", Icon: "mast"},
	}
	if v.MayAudit() {
		sections = append(sections, section{Path: "/audit", Title: "Audit", Icon: "clock"})
	}
	if v.Admin {
		sections = append(sections, section{Path: "/tokens", Title: "Tokens", Icon: "key"})
	}
	sections = append(sections, section{Path: "/help", Title: "Help", Icon: "help"})
	first, _, _ := strings.Cut(strings.TrimPrefix(v.Path, "/"), "/")
	if first == "document" {
		kind, _ := mcs.ParseKind(v.Form.Get("kind"))
		first = listOf(kind)[1:]
	}
	if first == "setup" {
		first = ""
	}
	if first == "radios" {
		first = "devices"
	}
	for i := range sections {
		sections[i].Current = sections[i].Path == "/"+first
	}
	return sections
}

// listedWith returns the kinds that share a list with one.
func listedWith(kind mcs.Kind) []mcs.Kind {
	return slices.DeleteFunc(slices.Clone(mcs.Kinds), func(other mcs.Kind) bool { return listOf(other) != listOf(kind) })
}

// listOf returns the address of the list that holds a kind's documents.
func listOf(kind mcs.Kind) string {
	switch {
	case kind.IsProfile():
		return "/profiles"
	case kind.IsService():
		return "/documents"
	}
	return "/templates"
}

var listTitles = map[string]string{"/profiles": "Profiles", "/documents": "Services", "/templates": "Templates"}
