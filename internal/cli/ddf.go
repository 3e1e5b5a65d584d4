package cli

import (
	"fmt"
	"io"
	"slices"

	"github.com/spf13/cobra"

	"mcprov/internal/mcs"
	"mcprov/internal/provision"
	"mcprov/mo"
)

func ddfCommand() *cobra.Command {
	return group("ddf", "Describe our managed objects, and compare them with others' descriptions", ddfExport(), ddfCheck())
}

func kindsWithMO() []mcs.Kind {
	return slices.DeleteFunc(slices.Clone(mcs.Kinds), func(kind mcs.Kind) bool { return !kind.HasMO() })
}

// needMO passes a kind that has a managed object, and no kind at all.
func needMO(kind mcs.Kind) error {
	if kind.Valid() && !kind.HasMO() {
		return usage("%s has no managed object, and so no DDF; those that have one are %s", kind, mcs.Names(kindsWithMO()))
	}
	return nil
}

func ddfExport() *cobra.Command {
	var output string
	cmd := command("export KIND", "Print a kind's DDF", 1, 1, func(cmd *cobra.Command, args []string) error {
		kind, err := mcs.ParseKind(args[0])
		if err != nil {
			return usageError{err}
		}
		if err := needMO(kind); err != nil {
			return err
		}
		return writeOutput(cmd, output, func(w io.Writer) error { _, err := w.Write(kind.DDF().XML()); return err })
	})
	addOutput(cmd, &output)
	cmd.ValidArgs = kindNames(kindsWithMO())
	return cmd
}

func ddfCheck() *cobra.Command {
	var kindName string
	var asJSON bool
	cmd := command("check FILE", "List where a DDF from 3GPP or a vendor differs from our tree; the exit status is 1 if it does", 1, 1, func(cmd *cobra.Command, args []string) error {
		kind, err := optionalKind(kindName)
		if err != nil {
			return err
		}
		if err := needMO(kind); err != nil {
			return err
		}
		text, problem, err := readXML(cmd, args[0])
		if err != nil {
			return err
		} else if problem != nil {
			return fmt.Errorf("%s: %s", problem.Where(), problem.Message)
		}
		theirs, err := mo.ParseDDF(text)
		if err != nil {
			return fmt.Errorf("%s: %w", args[0], err)
		}
		results := compareKinds(theirs, kind)
		if len(results) == 0 {
			return fmt.Errorf("%s describes none of our managed objects; if it should, name the one with --kind", args[0])
		}
		if asJSON {
			err = printJSON(cmd.OutOrStdout(), results)
		}
		for _, result := range results {
			if !asJSON {
				say(cmd.OutOrStdout(), "%s against %s: %s", result.Ours, result.Theirs, provision.Count(len(result.Differences), "difference"))
				for _, difference := range result.Differences {
					say(cmd.OutOrStdout(), "  %s", difference)
				}
			}
			if err == nil && len(result.Differences) > 0 {
				err = errReported
			}
		}
		return err
	})
	cmd.Flags().StringVar(&kindName, "kind", "", "compare with this `kind`, whatever the file calls its object")
	cmd.Flags().BoolVar(&asJSON, "json", false, "print JSON")
	completeFlag(cmd, "kind", kindNames(kindsWithMO())...)
	return cmd
}

// compareKinds compares one kind, or for 0 each kind that a DDF seems to
// describe. Our kinds resemble each other, so one node of theirs may match
// several: the one that differs least is meant.
func compareKinds(theirs *mo.DDF, only mcs.Kind) (results []mo.DDFComparison) {
	for _, kind := range kindsWithMO() {
		if only != 0 && kind != only {
			continue
		}
		for _, result := range mo.CompareDDF(kind.DDF(), theirs) {
			rival := slices.IndexFunc(results, func(r mo.DDFComparison) bool { return r.Theirs == result.Theirs })
			switch {
			case result.Theirs == "":
			case rival < 0:
				results = append(results, result)
			case len(result.Differences) < len(results[rival].Differences):
				results[rival] = result
			}
		}
	}
	return results
}
