package cli

import (
	"fmt"
	"strconv"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"mcprov/internal/provision"
)

func auditCommand(c *client) *cobra.Command {
	var since, until, actor, template, device string
	var details, asCSV, noCheckDigit bool
	l := &listing[provision.AuditEntry]{columns: "CHANGE TIME ACTOR ACTION SUMMARY", empty: "there is no such change", row: auditRow}
	cmd := l.addFlags(command("audit", "List the changes, newest first", 0, 0, func(cmd *cobra.Command, _ []string) (err error) {
		// An unset variable in a script must not pass every change off as one radio's.
		if cmd.Flags().Changed("device") && strings.TrimSpace(device) == "" {
			return usage("--device is empty; give an IMEI, an instance ID or a radio's name")
		}
		q := query{"actor": actor, "template": template, "device": device, "no_check_digit": on(noCheckDigit)}
		for name, text := range map[string]string{"since": since, "until": until} {
			q[name], err = instant(text)
			if err != nil {
				return usage("--%s is %q; give a date (2026-03-01), a time (2026-03-01T08:00:00Z), or an age (90m, 24h, 7d)", name, text)
			}
		}
		switch {
		case asCSV && l.asJSON:
			return usage("give --csv or --json, not both")
		case asCSV && l.limit >= 0:
			_, err = c.download(cmd.OutOrStdout(), get(q.with("limit", positive(l.limit)), "audit", "export"))
			return err
		case details:
			l.below = auditDetails
		}
		return l.print(cmd, c, get(q, "audit"))
	}))
	cmd.Flags().StringVar(&since, "since", "", "only from this `time` on: a date (UTC), an RFC 3339 time, or an age such as 24h or 7d")
	cmd.Flags().StringVar(&until, "until", "", "only before this `time`")
	cmd.Flags().StringVar(&actor, "actor", "", "only those made by the person, or with the token, of this `name`")
	addTemplateFlag(cmd, c, &template, "only those to this `template` or document, or its ranges")
	cmd.Flags().StringVar(&device, "device", "", "only those to this `radio`'s record, to a range that holds it, or to a document that it gets or got; an IMEI, an instance ID or a name")
	addNoCheckDigit(cmd, &noCheckDigit)
	cmd.Flags().BoolVar(&details, "details", false, "show the values and ranges that each one changed")
	cmd.Flags().BoolVar(&asCSV, "csv", false, "print CSV for a spreadsheet, with reasons and details")
	return cmd
}

func auditRow(e provision.AuditEntry) []string {
	summary := e.Summary
	if e.Reason != "" {
		summary += " (reason: " + e.Reason + ")"
	}
	return []string{fmt.Sprint(e.ID), timeText(e.At), e.Actor, e.Action, summary}
}

func auditDetails(e provision.AuditEntry) (lines []string) {
	for _, concern := range e.Concerns {
		lines = append(lines, "for this radio: "+concern)
	}
	return append(lines, e.Details...)
}

// instant turns what a person types into an RFC 3339 time, and "" into "".
func instant(text string) (string, error) {
	if text == "" {
		return "", nil
	}
	age, err := time.ParseDuration(text)
	if days, notDays := strconv.ParseUint(strings.TrimSuffix(text, "d"), 10, 16); notDays == nil && strings.HasSuffix(text, "d") {
		age, err = time.Duration(days)*24*time.Hour, nil
	}
	t := time.Now().Add(-age)
	for _, layout := range []string{time.RFC3339, time.DateOnly} {
		if err != nil {
			t, err = time.Parse(layout, text)
		}
	}
	return t.UTC().Format(time.RFC3339Nano), err
}

func undoCommand(c *client) *cobra.Command {
	return writeCommand(c, "undo CHANGE", "Take back a change to documents, ranges or radios, by its number in the audit trail", 1, 1, func(_ *cobra.Command, args []string) (request, error) {
		return post(nil, "audit", args[0], "undo"), counted("change's number", args[0])
	})
}
