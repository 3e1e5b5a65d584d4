package cli

import (
	"slices"

	"github.com/spf13/cobra"

	"mcprov/internal/mcs"
	"mcprov/internal/provision"
)

func kindNames(kinds []mcs.Kind) []string {
	names := make([]string, len(kinds))
	for i, kind := range kinds {
		names[i] = kind.String()
	}
	return names
}

func completeFlag(cmd *cobra.Command, flag string, words ...string) {
	cobra.CheckErr(cmd.RegisterFlagCompletionFunc(flag, cobra.FixedCompletions(words, cobra.ShellCompDirectiveNoFileComp)))
}

func addTemplateFlag(cmd *cobra.Command, c *client, template *string, help string) {
	cmd.Flags().StringVar(template, "template", "", help)
	cobra.CheckErr(cmd.RegisterFlagCompletionFunc("template", func(cmd *cobra.Command, _ []string, typed string) ([]string, cobra.ShellCompDirective) {
		return templateNames(c)(cmd, nil, typed)
	}))
}

func templateNames(c *client) cobra.CompletionFunc {
	return shelf{c: c, noun: "template"}.completeName
}

// completeName offers the server's names for a first argument; none if it cannot be asked.
func (s shelf) completeName(_ *cobra.Command, args []string, _ string) ([]string, cobra.ShellCompDirective) {
	var names []string
	if len(args) == 0 {
		page, _ := call[provision.Page[provision.DocumentInfo]](s.c, get(query{"limit": "1000"}, s.noun+"s"))
		for _, doc := range page.Items {
			names = append(names, doc.String())
			if doc.Kind.IsTemplate() {
				names = append(names, doc.Name)
			}
		}
	}
	slices.Sort(names)
	return slices.Compact(names), cobra.ShellCompDirectiveNoFileComp
}
