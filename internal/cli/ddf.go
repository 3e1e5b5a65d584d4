package cli

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"

	"github.com/spf13/cobra"

	"mcprov/internal/dmnames"
	"mcprov/internal/mcs"
	"mcprov/internal/omadm"
	"mcprov/internal/provision"
	"mcprov/mo"
)

func ddfCommand(c *client) *cobra.Command {
	return group("ddf", "Describe our managed objects, and compare them with others' descriptions", ddfExport(c), ddfCheck())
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

func ddfExport(c *client) *cobra.Command {
	var output string
	cmd := command("export KIND", "Print a kind's DDF", 1, 1, func(cmd *cobra.Command, args []string) error {
		kind, err := mcs.ParseKind(args[0])
		if err != nil {
			return usageError{err}
		}
		if err := needMO(kind); err != nil {
			return err
		}
		ddf, err := serverDDF(cmd, c, kind)
		if err != nil {
			return err
		}
		if ddf == nil {
			declared := kind.DDFWithExtensions()
			declared.Nodes[0].Path = omadm.DefaultRoot
			ddf = declared.XML()
		}
		return writeOutput(cmd, output, func(w io.Writer) error { _, err := w.Write(ddf); return err })
	})
	cmd.Long = cmd.Short + ".\nWith a server it has that server's root and node names, and the extensions in its documents."
	addOutput(cmd, &output)
	cmd.ValidArgs = kindNames(kindsWithMO())
	return cmd
}

// serverDDF returns nil if there is no server to ask. The command needs none, so
// one that cannot be asked costs only a warning, unless a domain was asked for.
func serverDDF(cmd *cobra.Command, c *client, kind mcs.Kind) ([]byte, error) {
	stored, _ := defaultStorage().ReadToken()
	if cmp.Or(c.chosenServer(), c.token, os.Getenv("MCPROV_TOKEN"), stored) == "" {
		return nil, nil
	}
	var ddf bytes.Buffer
	_, err := c.download(&ddf, get(nil, "ddf", kind.String()))
	if err == nil || c.domain != "" {
		return ddf.Bytes(), err
	}
	say(cmd.ErrOrStderr(), "warning: this DDF lacks the server's root, node names and extensions: %v", err)
	return nil, nil
}

func ddfCheck() *cobra.Command {
	var kindName, draft string
	var names dmnames.Names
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
		results := compareKinds(theirs, kind, names)
		if len(results) == 0 {
			return fmt.Errorf("%s describes none of our managed objects; if it should, name the one with --kind", args[0])
		}
		if draft != "" {
			if err := writeDraft(draft, compareKinds(theirs, kind, nil)); err != nil {
				return err
			}
			say(cmd.ErrOrStderr(), "Wrote %s. Its lines are guesses; check them before you serve with it.", draft)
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
	cmd.Flags().StringVar(&draft, "draft", "", "write the probable renames and moves to this new `file`, for --dm-names")
	cmd.Flags().Var(&namesFlag{names: &names}, "dm-names", "compare our tree as this `file` renames it")
	cmd.Flags().BoolVar(&asJSON, "json", false, "print JSON")
	completeFlag(cmd, "kind", kindNames(kindsWithMO())...)
	return cmd
}

// writeDraft replaces no file, since that may hold the user's corrections.
func writeDraft(name string, results []mo.DDFComparison) error {
	file, err := os.OpenFile(name, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o644)
	if err != nil {
		return fmt.Errorf("%w; give --draft the name of a new file", err)
	}
	_, err = file.WriteString(dmnames.Draft(results))
	return errors.Join(err, file.Close())
}

// compareKinds compares one kind, or for 0 each kind that a DDF seems to
// describe. Our kinds resemble each other, so one node of theirs may match
// several: the one that differs least is meant.
func compareKinds(theirs *mo.DDF, only mcs.Kind, names dmnames.Names) (results []mo.DDFComparison) {
	for _, kind := range kindsWithMO() {
		if only != 0 && kind != only {
			continue
		}
		for _, result := range mo.CompareDDF(names[kind].DDF(kind.DDFWithExtensions()), theirs) {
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
