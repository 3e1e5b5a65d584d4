package cli

import (
	"cmp"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"mcprov/internal/mcs"
	"mcprov/internal/provision"
	"mcprov/internal/web"
)

// maxValues bounds the lines of one document's diff; --json has them all.
const maxValues = 40

// writeCommand returns a command that sends one write and prints its plan.
func writeCommand(c *client, use, short string, minArgs, maxArgs int, build func(cmd *cobra.Command, args []string) (request, error)) *cobra.Command {
	var asJSON bool
	var flags review
	cmd := command(use, short, minArgs, maxArgs, func(cmd *cobra.Command, args []string) error {
		r, err := build(cmd, args)
		if err != nil {
			return err
		}
		r.query = flags.addTo(r.query)
		plan, err := call[provision.Plan](c, r)
		if err != nil {
			return err
		}
		printRemarks(cmd.ErrOrStderr(), plan)
		if asJSON {
			return printJSON(cmd.OutOrStdout(), web.AdvisePlan(&plan, remedies))
		}
		printPlan(cmd.OutOrStdout(), plan)
		return nil
	})
	flags.addFlags(cmd)
	cmd.Flags().BoolVar(&asJSON, "json", false, "print the plan as JSON")
	return cmd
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
	if slices.ContainsFunc(plan.Documents, func(doc provision.DocumentChange) bool { return doc.LacksNamesakeRanges }) {
		say(w, "note: `mcprov template put FILE --inherit-ranges` gives it those ranges, now or later")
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

func printPlan(w io.Writer, plan provision.Plan) { printPlanFor(w, plan, isTerminal(w)) }

// printPlanFor words a dry run in the future. But scripts read the lines of documents and
// of ranges, so those are the same as for a real change unless a person reads them.
func printPlanFor(w io.Writer, plan provision.Plan, person bool) {
	ahead, aheadForPerson := tense{future: plan.DryRun}, tense{future: plan.DryRun && person}
	where := inDomain(plan)
	for _, doc := range plan.Documents {
		if isShown(doc, plan) {
			say(w, "%s%s: %s, revision %d", where(&doc.Ref), doc.Ref, aheadForPerson.of(string(doc.Action)), doc.Revision)
			printEntries(w, doc.Entries)
			printValues(w, "  ", doc.Leaves, maxValues)
		}
	}
	printRadioChanges(w, plan)
	if counts := rangeCounts(plan.Ranges, aheadForPerson); counts != "" {
		say(w, "Ranges: %s", counts)
	}
	// A server of an earlier release gives none.
	if distinct := rangeCounts(plan.DistinctRanges, ahead); plan.Changed && distinct != "" && plan.DistinctRanges != plan.Ranges {
		say(w, "  counting each once, and not for each kind: %s", distinct)
	}
	if parts := nonZero([]planCount{{plan.RangeRadios.Registered, ahead.of("registered")}, {plan.RangeRadios.Removed, ahead.of("taken away")}}); len(parts) > 0 {
		say(w, "Radios in these ranges: %s", strings.Join(parts, ", "))
	}
	if len(plan.Impact.Moves) > 0 {
		say(w, "Affected: %s", plan.Impact.Reach)
	} else if plan.Changed && (len(plan.Documents) > 0 || plan.Ranges != provision.RangeCounts{}) {
		say(w, "Affected: no device")
	}
	for _, group := range web.GroupMoves(plan.Impact.Moves) {
		move := group.Move
		say(w, "  %s%s: %s", where(cmp.Or(move.To, move.From)), move, move.Reach)
		printSome(w, "likewise", group.Others, false)
		if note := web.ChannelNote(move); note != "" {
			say(w, "    %s", note)
		}
		if move.From == nil || move.To == nil || *move.From != *move.To {
			printSome(w, "ranges", move.SomeRanges, len(move.SomeRanges) == provision.MaxSamples)
		}
		printSome(w, "known devices", move.SomeDevices, move.Devices > len(move.SomeDevices))
		printValues(w, "    ", move.Leaves, maxValues)
	}
	printRolloutPlan(w, plan.Rollout)
	switch {
	case !plan.Changed:
		say(w, "No change.")
	case plan.DryRun:
		// A server of an earlier release gives no intent.
		say(w, "Dry run, nothing was changed. Without --dry-run: %s.", cmp.Or(plan.Intent, plan.Summary))
		printFingerprint(w, plan.Fingerprint)
	default:
		say(w, "Done, as change %d: %s.", plan.ID, plan.Summary)
	}
}

// planCount is how many things of a plan fare in one way.
type planCount struct {
	n    int
	what string
}

func nonZero(counts []planCount) (parts []string) {
	for _, count := range counts {
		if count.n > 0 {
			parts = append(parts, fmt.Sprint(count.n, " ", count.what))
		}
	}
	return parts
}

func rangeCounts(r provision.RangeCounts, t tense) string {
	parts := nonZero([]planCount{{r.Added, t.of("added")}, {r.Removed, t.of("removed")}, {r.NotesChanged, "with a new note"}, {r.Unchanged, "already registered"}})
	if r.Skipped > 0 {
		parts = append(parts, provision.Count(r.Skipped, "row")+" "+t.of("skipped"))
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

// printEntries says what has become of lists, before the values that this has moved.
func printEntries(w io.Writer, entries []mcs.EntryChange) {
	for _, entry := range entries[:min(len(entries), maxValues)] {
		say(w, "  %s", provision.EntryLine(entry))
	}
	if len(entries) > maxValues {
		say(w, "  and %d more; --json lists them all", len(entries)-maxValues)
	}
	if len(entries) > 0 {
		say(w, "  other entries get new numbers, so these values change:")
	}
}

func printValues(w io.Writer, indent string, values []mcs.ValueChange, limit int) {
	for _, value := range values[:min(len(values), limit)] {
		var mark string
		if value.XMLOnly {
			mark = " (XML only)"
		}
		say(w, "%s%s%s", indent, provision.LeafLine(value), mark)
	}
	if len(values) > limit {
		say(w, "%sand %d more; --json lists them all", indent, len(values)-limit)
	}
}
