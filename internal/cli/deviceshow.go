package cli

import (
	"fmt"
	"io"
	"maps"
	"slices"

	"github.com/spf13/cobra"

	"mcprov/internal/ledger"
	"mcprov/internal/provision"
	"mcprov/internal/syncml"
)

func givenText(g *provision.Given) string {
	if g == nil {
		return "nothing"
	}
	return fmt.Sprintf("%s, revision %d", g.Ref, g.Revision)
}

func deviceShow(c *client) *cobra.Command {
	var asJSON, noCheckDigit bool
	cmd := command("show DEVICE", "Show what a radio got, and what it lacks", 1, 1, func(cmd *cobra.Command, args []string) error {
		device, err := c.findDevice(args[0], noCheckDigit)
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
	say(w, "%s in %s: %s", namedTitle(info.Name, info.Device), info.Domain, info.Status)
	for _, key := range slices.Sorted(maps.Keys(info.Labels)) {
		say(w, "  %s=%s", key, info.Labels[key])
	}
	printFindings(w, info.Findings)
	if provision.HasFinding(info.Findings, provision.FindingDefaultOnly) {
		say(w, "To assign it: mcprov range add TEMPLATE %s", info.Label)
	}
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
		if d.OwnChanged {
			say(w, "  its own values have changed since; mcprov preview %s shows them", info.Label)
		}
		printValues(w, "  ", d.Leaves, maxValues)
	}
}
