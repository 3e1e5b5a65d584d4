package cli

import (
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"mcprov/internal/ledger"
	"mcprov/internal/provision"
)

func deviceList(c *client) *cobra.Command {
	var template, status string
	var stale, defaultOnly bool
	l := &listing[provision.DeviceInfo]{
		columns: "DEVICE DOMAIN LAST-SEEN BY STATUS GOT",
		empty:   "there is no such device; a radio is listed once it has asked for something",
		row: func(d provision.DeviceInfo) []string {
			var channels, got []string
			for _, delivery := range d.Deliveries {
				channels, got = append(channels, delivery.Channel), append(got, givenText(delivery.Got))
			}
			slices.Sort(channels)
			return []string{d.Label, d.Domain, timeText(d.LastSeen), strings.Join(slices.Compact(channels), ","), string(d.Status), strings.Join(slices.Compact(got), "; ")}
		},
	}
	cmd := l.addFlags(command("list", "List the radios that have asked for something", 0, 0, func(cmd *cobra.Command, _ []string) error {
		if stale {
			status = string(ledger.StatusStale)
		}
		return l.print(cmd, c, get(query{"template": template, "status": status, "default_only": on(defaultOnly)}, "devices"))
	}))
	addTemplateFlag(cmd, c, &template, "only those that got this `template`, or would now")
	cmd.Flags().StringVar(&status, "status", "", "only those that are current, stale, failed or unmatched")
	cmd.Flags().BoolVar(&stale, "stale", false, "the same as --status stale")
	cmd.Flags().BoolVar(&defaultOnly, "default-only", false, "only those that got only defaults: the ones to assign")
	cmd.MarkFlagsMutuallyExclusive("status", "stale")
	completeFlag(cmd, "status", "current", "stale", "failed", "unmatched")
	return cmd
}
