package cli

import (
	"cmp"
	"fmt"
	"io"
	"strings"

	"github.com/spf13/cobra"

	"mcprov/internal/mcs"
	"mcprov/internal/provision"
)

// maxValues bounds the lines of one MO's diff; --json has them all.
const maxValues = 40

// writeCommand returns a command that sends one write and prints its plan.
func writeCommand(c *client, use, short string, minArgs, maxArgs int, build func(cmd *cobra.Command, args []string) (request, error)) *cobra.Command {
	var dryRun, asJSON bool
	cmd := command(use, short, minArgs, maxArgs, func(cmd *cobra.Command, args []string) error {
		r, err := build(cmd, args)
		if err != nil {
			return err
		}
		r.query = r.query.with("dry_run", on(dryRun))
		plan, err := call[provision.Plan](c, r)
		if err != nil {
			return err
		}
		printRemarks(cmd.ErrOrStderr(), plan)
		if asJSON {
			return printJSON(cmd.OutOrStdout(), plan)
		}
		printPlan(cmd.OutOrStdout(), plan)
		return nil
	})
	addDryRun(cmd, &dryRun)
	cmd.Flags().BoolVar(&asJSON, "json", false, "print the plan as JSON")
	return cmd
}

func addDryRun(cmd *cobra.Command, dryRun *bool) {
	cmd.Flags().BoolVar(dryRun, "dry-run", false, "show what would change, and change nothing")
}

func printRemarks(w io.Writer, plan provision.Plan) {
	for _, doc := range plan.Documents {
		for _, warning := range doc.Warnings {
			printProblem(w, warning)
		}
	}
	for _, notice := range plan.Notices {
		say(w, "note: %s", notice)
	}
	printRows(w, "skipped ", plan.Skipped)
	if more := plan.Ranges.Skipped - len(plan.Skipped); more > 0 {
		say(w, "skipped %s", provision.Count(more, "more row"))
	}
}

func isShown(doc provision.DocumentChange, plan provision.Plan) bool {
	return doc.Action != provision.Unchanged || len(plan.Documents) <= 3
}

// inDomain returns what goes before a line about a domain: nothing, unless the plan has several.
func inDomain(plan provision.Plan) func(*provision.Ref) string {
	domains := map[string]bool{}
	for _, doc := range plan.Documents {
		if isShown(doc, plan) {
			domains[doc.Domain] = true
		}
	}
	for _, move := range plan.Impact.Moves {
		domains[cmp.Or(move.To, move.From).Domain] = true
	}
	return func(ref *provision.Ref) string {
		if len(domains) == 1 {
			return ""
		}
		return "in " + ref.Domain + ", "
	}
}

func printPlan(w io.Writer, plan provision.Plan) {
	where := inDomain(plan)
	for _, doc := range plan.Documents {
		if isShown(doc, plan) {
			say(w, "%s%s: %s, revision %d", where(&doc.Ref), doc.Ref, doc.Action, doc.Revision)
			printLeaves(w, "  ", doc.Leaves, maxValues)
		}
	}
	if counts := rangeCounts(plan.Ranges); counts != "" {
		say(w, "Ranges: %s", counts)
	}
	if len(plan.Impact.Moves) > 0 {
		say(w, "Affected: %s", plan.Impact.Reach)
	} else if plan.Changed && (len(plan.Documents) > 0 || plan.Ranges != provision.RangeCounts{}) {
		say(w, "Affected: no device")
	}
	for _, move := range plan.Impact.Moves {
		say(w, "  %s%s: %s", where(cmp.Or(move.To, move.From)), move, move.Reach)
		if move.From == nil || move.To == nil || *move.From != *move.To {
			printSome(w, "ranges", move.SomeRanges, len(move.SomeRanges) == provision.MaxSamples)
		}
		printSome(w, "known devices", move.SomeDevices, move.Devices > len(move.SomeDevices))
		printLeaves(w, "    ", move.Leaves, maxValues)
	}
	switch {
	case !plan.Changed:
		say(w, "No change.")
	case plan.DryRun:
		say(w, "Dry run, nothing was changed. Without --dry-run: %s.", plan.Summary)
	default:
		say(w, "Done, as change %d: %s.", plan.ID, plan.Summary)
	}
}

func rangeCounts(r provision.RangeCounts) string {
	var parts []string
	for _, count := range []struct {
		n    int
		what string
	}{{r.Added, "added"}, {r.Removed, "removed"}, {r.NotesChanged, "with a new note"}, {r.Unchanged, "already registered"}} {
		if count.n > 0 {
			parts = append(parts, fmt.Sprint(count.n, " ", count.what))
		}
	}
	if r.Skipped > 0 {
		parts = append(parts, provision.Count(r.Skipped, "row")+" skipped")
	}
	return strings.Join(parts, ", ")
}

func printSome[T fmt.Stringer](w io.Writer, what string, some []T, more bool) {
	names := make([]string, len(some))
	for i, item := range some {
		names[i] = item.String()
	}
	if more {
		names = append(names, "…")
	}
	if len(some) > 0 {
		say(w, "    %s: %s", what, strings.Join(names, ", "))
	}
}

func printLeaves(w io.Writer, indent string, leaves []mcs.ValueChange, limit int) {
	for _, leaf := range leaves[:min(len(leaves), limit)] {
		say(w, "%s%s", indent, provision.LeafLine(leaf))
	}
	if len(leaves) > limit {
		say(w, "%sand %d more; --json lists them all", indent, len(leaves)-limit)
	}
}
