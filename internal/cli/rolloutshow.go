package cli

import (
	"fmt"
	"io"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"mcprov/internal/provision"
)

func rolloutList(c *client) *cobra.Command {
	var onlyOpen bool
	l := &listing[provision.RolloutInfo]{
		columns: "ROLLOUT DOMAIN STATE SHARE IN FAILED TEMPLATES NEXT",
		empty:   "there is no rollout to list; `mcprov template set TEMPLATE PATH=VALUE --rollout 5%` starts one",
		row:     rolloutRow,
	}
	cmd := l.addFlags(command("list", "List the rollouts, newest first", 0, 0, func(cmd *cobra.Command, _ []string) error {
		return l.print(cmd, c, get(query{"open": on(onlyOpen)}, "rollouts"))
	}))
	cmd.Flags().BoolVar(&onlyOpen, "open", false, "only those that have not ended")
	return cmd
}

func rolloutRow(r provision.RolloutInfo) []string {
	var templates []string
	for _, t := range r.Templates {
		templates = append(templates, t.String())
	}
	in, failed, next := "-", "-", "-"
	if r.IsOpen() && !r.Progress.At.IsZero() {
		in, failed = fmt.Sprintf("%d/%d", r.Progress.In, r.Progress.Known), fmt.Sprint(r.Progress.Failed)
	}
	if step := r.NextStep(); step != nil {
		next = fmt.Sprintf("%v%% at %s", step.Share, localTimeText(step.At))
	}
	if r.Waiting != nil {
		next += fmt.Sprintf(" (waiting: %s)", r.Waiting.Cause)
	}
	return []string{fmt.Sprint(r.Number), r.Domain, r.State, fmt.Sprintf("%v%%", r.Share), in, failed, strings.Join(templates, ", "), next}
}

// localTimeText gives a step's time by the clock that it may have been typed by.
func localTimeText(t time.Time) string { return t.Local().Format(time.RFC3339) }

func rolloutShow(c *client) *cobra.Command {
	var asJSON bool
	cmd := command("show ROLLOUT", "Show its values, its steps, and how far its radios have come", 1, 1, func(cmd *cobra.Command, args []string) error {
		r, err := c.atRollout(get(nil), args[0])
		if err != nil {
			return err
		}
		info, err := call[provision.RolloutInfo](c, r)
		if err != nil {
			return err
		}
		if asJSON {
			return printJSON(cmd.OutOrStdout(), info)
		}
		return printRollout(cmd.OutOrStdout(), info)
	})
	cmd.Flags().BoolVar(&asJSON, "json", false, "print it as JSON, with its progress over time")
	return cmd
}

func printRollout(w io.Writer, r provision.RolloutInfo) error {
	say(w, "Rollout %d in %s: %s, at %v%%", r.Number, r.Domain, r.State, r.Share)
	if len(r.Pilots) > 0 {
		say(w, "Pilots: radios with the label %s", strings.Join(r.Pilots, " or "))
	}
	for _, t := range r.Templates {
		say(w, "%s: revision %d to %d", t.Ref, t.Old, t.New)
		printValues(w, "  ", t.Leaves, maxValues)
	}
	say(w, "Steps:")
	for _, step := range r.Steps {
		say(w, "  %s", stepLine(step, r.Progress))
	}
	if r.Ended != nil {
		say(w, "It was %s at %s by %s, as change %d.", r.State, localTimeText(r.Ended.At), r.Ended.Actor, r.Ended.Change)
	}
	if r.Waiting != nil {
		say(w, "Waiting: %s.", r.Waiting.Message)
	}
	return printProgress(w, r)
}

func stepLine(step provision.RolloutStep, progress provision.RolloutProgress) string {
	line := fmt.Sprintf("%v%% at %s by %s, change %d", step.Share, localTimeText(step.At), step.Actor, step.Change)
	if step.Scheduled {
		line = fmt.Sprintf("%v%% at %s, scheduled by %s, %s", step.Share, localTimeText(step.At), step.Actor, step.Waits())
	}
	if step.Radios != nil {
		line += fmt.Sprintf(": %d of %s", *step.Radios, provision.Count(progress.Known, "known radio"))
	}
	return line
}

func printProgress(w io.Writer, r provision.RolloutInfo) error {
	p := r.Progress
	if p.At.IsZero() {
		say(w, "Its radios are still being counted; ask again in a moment.")
		return nil
	}
	if !r.IsOpen() && p.Known == 0 {
		return nil
	}
	say(w, "Progress at %s, of %s:", localTimeText(p.At), provision.Count(p.Known, "known radio"))
	err := printTable(w, [][]string{
		{"  in", fmt.Sprint(p.In), "in the rollout"},
		{"  confirmed", fmt.Sprint(p.Confirmed), "confirmed the new revision by DM"},
		{"  fetched", fmt.Sprint(p.Fetched), "were given it, which does not show that they applied it"},
		{"  failed", fmt.Sprint(p.Failed), "were sent it by DM, and have not confirmed it"},
		{"  unheard", fmt.Sprint(p.Unheard), "have not asked for it yet"},
	})
	if r.IsOpen() {
		say(w, "`mcprov device list --rollout %d --stage failed` lists those that failed, and so on.", r.Number)
	}
	return err
}

// printRolloutPlan says whom each step reaches, from the one that the rollout is at. The rollout may be nil.
func printRolloutPlan(w io.Writer, r *provision.RolloutInfo) {
	if r == nil {
		return
	}
	say(w, "Rollout %d: %s.", r.Number, r.Reach())
	for _, step := range r.Steps {
		if step.Scheduled {
			say(w, "  then %s", stepLine(step, r.Progress))
		}
	}
}
