package cli

import (
	"cmp"
	"fmt"
	"maps"
	"net/url"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"mcprov/internal/ledger"
	"mcprov/internal/provision"
)

func deviceList(c *client) *cobra.Command {
	var search, template, status, finding, rollout, stage string
	var labels []string
	var stale, defaultOnly bool
	listed := map[ledger.Status]int{}
	var withoutProfile int
	l := &listing[provision.ListedDevice]{
		columns: "DEVICE DOMAIN LAST-SEEN BY STATUS GOT NAME LABELS",
		empty:   "there is no such device; a radio is listed once it has a record (`mcprov device import`) or has asked for something",
		row: func(d provision.ListedDevice) []string {
			listed[d.Status]++
			if d.LacksProfile() {
				withoutProfile++
			}
			return deviceRow(d)
		},
	}
	cmd := l.addFlags(command("list", "List the radios that have a record or have asked for something", 0, 0, func(cmd *cobra.Command, _ []string) error {
		if stale {
			status = string(ledger.StatusStale)
		}
		r := get(query{"search": search, "template": template, "status": status, "finding": finding, "default_only": on(defaultOnly), "rollout": rollout, "stage": stage}, "devices")
		r.repeated = url.Values{"label": labels}
		if cmp.Or(template, status, finding, rollout) != "" || len(labels) > 0 || defaultOnly {
			l.empty = "no radio passes that filter"
		}
		err := l.print(cmd, c, r)
		if err == nil && len(listed) > 0 {
			say(cmd.ErrOrStderr(), "%s", totalsText(listed))
		}
		if err == nil && withoutProfile > 0 && finding != provision.FindingMissingProfile {
			say(cmd.ErrOrStderr(), "warning: the default profile of %s does not exist; `mcprov device list --finding missing-default-profile` lists them, and `mcprov device show` says what to do", provision.Count(withoutProfile, "radio"))
		}
		return err
	}))
	cmd.Flags().StringVar(&search, "search", "", "only those with this `text` in their name, a label or their IMEI")
	cmd.Flags().StringArrayVar(&labels, "label", nil, "only those with this label, as `KEY=VALUE`; repeat it for those with several")
	addTemplateFlag(cmd, c, &template, "only those that got this `template`, or would now")
	cmd.Flags().StringVar(&status, "status", "", "only those that are current, stale, failed, unmatched, never (they have not asked) or blocked")
	cmd.Flags().BoolVar(&stale, "stale", false, "the same as --status stale")
	cmd.Flags().BoolVar(&defaultOnly, "default-only", false, "only those that got only defaults: the ones to assign")
	cmd.Flags().StringVar(&rollout, "rollout", "", "only those in this open `ROLLOUT`")
	cmd.Flags().StringVar(&stage, "stage", "", "with --rollout: only those that are in (the default), confirmed, fetched, failed, unheard or outside")
	completeFlag(cmd, "stage", "in", "confirmed", "fetched", "failed", "unheard", "outside")
	cmd.Flags().StringVar(&finding, "finding", "", "only those with the finding of this `code`: "+strings.Join(provision.FilterFindings, ", "))
	completeFlag(cmd, "finding", provision.FilterFindings...)
	cmd.MarkFlagsMutuallyExclusive("status", "stale")
	completeFlag(cmd, "status", "current", "stale", "failed", "unmatched", "never", "blocked")
	return cmd
}

func deviceRow(d provision.ListedDevice) []string {
	var channels, got, labels []string
	for _, delivery := range d.Deliveries {
		channels, got = append(channels, delivery.Channel), append(got, givenText(delivery.Got))
	}
	slices.Sort(channels)
	for _, key := range slices.Sorted(maps.Keys(d.Labels)) {
		labels = append(labels, key+"="+d.Labels[key])
	}
	lastSeen := "-"
	if !d.LastSeen.IsZero() {
		lastSeen = timeText(d.LastSeen)
	}
	return []string{
		d.Label, d.Domain, lastSeen, cmp.Or(strings.Join(slices.Compact(channels), ","), "-"), string(d.Status),
		cmp.Or(strings.Join(slices.Compact(got), "; "), "-"), d.Name, strings.Join(labels, ", "),
	}
}

// totalsText says how many radios were listed, as in "3 radios: 2 current, 1 blocked".
func totalsText(listed map[ledger.Status]int) string {
	var all int
	var parts []string
	for _, status := range ledger.Statuses {
		if n := listed[status]; n > 0 {
			all += n
			parts = append(parts, fmt.Sprint(n, " ", status))
		}
	}
	return provision.Count(all, "radio") + ": " + strings.Join(parts, ", ")
}
