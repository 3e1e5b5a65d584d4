package console

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"mcprov/internal/mcs"
	"mcprov/internal/provision"
	"mcprov/internal/sorted"
)

// A review of many documents lists so many groups, and names so many documents of each.
const (
	maxShownGroups = 30
	maxNamed       = 12
)

// documentGroup is documents to which a change does the same.
type documentGroup struct {
	Names  []string
	Leaves []mcs.ValueChange
	// Entries says what lists gain and lose, where that has moved the Leaves.
	Entries  []string
	Warnings []provision.Problem
}

// Title names the first of them.
func (g documentGroup) Title() string {
	names := slices.SortedFunc(slices.Values(g.Names), sorted.Natural)
	title := strings.Join(names[:min(len(names), maxNamed)], ", ")
	if len(g.Names) > maxNamed {
		title += " and " + provision.Count(len(g.Names)-maxNamed, "other")
	}
	return title
}

// reviewedDocuments is what a review shows of a plan's documents.
type reviewedDocuments struct {
	// Created is set if there are more than the summary names.
	Created documentGroup
	Groups  []*documentGroup
	// More counts the documents with changed values or warnings that no group has.
	More int
}

// Documents puts together those that change alike.
func (v reviewView) Documents() (shown reviewedDocuments) {
	groups := map[string]*documentGroup{}
	for _, doc := range v.Plan.Documents {
		name := cmp.Or(doc.User, doc.Name)
		if doc.Action == provision.Created && len(v.Plan.Documents) > 3 {
			shown.Created.Names = append(shown.Created.Names, cmp.Or(doc.User, doc.String()))
		}
		if len(doc.Leaves)+len(doc.Warnings) == 0 {
			continue
		}
		key := fmt.Sprintf("%s %#v", doc.Kind, doc.Leaves)
		for _, warning := range doc.Warnings {
			key += "\n" + warning.Message
		}
		if groups[key] == nil && len(groups) == maxShownGroups {
			shown.More++
			continue
		}
		if groups[key] == nil {
			groups[key] = &documentGroup{Leaves: doc.Leaves, Warnings: doc.Warnings}
			for _, entry := range doc.Entries {
				groups[key].Entries = append(groups[key].Entries, provision.EntryLine(entry))
			}
			shown.Groups = append(shown.Groups, groups[key])
		}
		groups[key].Names = append(groups[key].Names, name)
	}
	return shown
}
