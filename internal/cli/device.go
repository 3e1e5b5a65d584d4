package cli

import (
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"mcprov/internal/ledger"
	"mcprov/internal/provision"
	"mcprov/internal/syncml"
)

func deviceCommand(c *client) *cobra.Command {
	return group("device", "See the radios that have asked, and what they got", deviceList(c), deviceShow(c))
}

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

func givenText(g *provision.Given) string {
	if g == nil {
		return "nothing"
	}
	return fmt.Sprintf("%s, revision %d", g.Ref, g.Revision)
}

func deviceShow(c *client) *cobra.Command {
	var asJSON, noCheckDigit bool
	cmd := command("show DEVICE", "Show what a radio got, and what it lacks", 1, 1, func(cmd *cobra.Command, args []string) error {
		device, err := typedDevice(args[0], noCheckDigit)
		if err != nil {
			return err
		}
		info, err := call[provision.DeviceInfo](c, get(nil, "devices", device.String()))
		if err != nil {
			return err
		}
		if asJSON {
			return printJSON(cmd.OutOrStdout(), info)
		}
		printDevice(cmd.OutOrStdout(), info)
		return nil
	})
	cmd.Flags().BoolVar(&asJSON, "json", false, "print JSON")
	addNoCheckDigit(cmd, &noCheckDigit)
	return cmd
}

func printDevice(w io.Writer, info provision.DeviceInfo) {
	say(w, "%s in %s: %s", deviceTitle(info.Device), info.Domain, info.Status)
	if info.DefaultOnly {
		say(w, "No claim holds it, so it gets only defaults. To assign it: mcprov range add TEMPLATE %s", info.Label)
	}
	printFindings(w, info.Findings)
	for _, d := range info.Deliveries {
		fmt.Fprintln(w)
		say(w, "%s by %s at %s: %s", d.Kind, d.Channel, timeText(d.At), d.Status)
		switch {
		case d.Status == ledger.StatusFailed && d.FailedStatus == 0:
			say(w, "  was sent %s, and has not confirmed %s", givenText(d.Got), d.FailedNode)
		case d.Status == ledger.StatusFailed:
			say(w, "  was sent %s, and answered %d at %s: %s", givenText(d.Got), d.FailedStatus, d.FailedNode, syncml.StatusText(d.FailedStatus))
		case d.Got != nil:
			say(w, "  got %s, matched by %s", givenText(d.Got), d.Got.MatchedBy)
		default:
			say(w, "  got nothing")
		}
		if d.Status == ledger.StatusStale {
			say(w, "  would get %s", givenText(d.Now))
		}
		printValues(w, "  ", d.Leaves, maxValues)
	}
}
