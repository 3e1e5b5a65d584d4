package cli

import (
	"errors"
	"io"

	"github.com/spf13/cobra"
)

// review holds the flags of every write: a dry run shows a plan, and its
// fingerprint holds the write to that plan.
type review struct {
	dryRun   bool
	reviewed string
	reason   string
}

func (r *review) addFlags(cmd *cobra.Command) {
	cmd.Flags().BoolVar(&r.dryRun, "dry-run", false, "show what would change, and change nothing")
	cmd.Flags().StringVar(&r.reason, "reason", "", "why the change is made: a `text` for the audit trail, such as a ticket's number")
	cmd.Flags().Func("reviewed", "refuse unless the change is still as the dry run with this `fingerprint` showed it", func(text string) error {
		// An unset variable in a script must not turn the check off.
		if text == "" {
			return errors.New("give the fingerprint that --dry-run printed")
		}
		r.reviewed = text
		return nil
	})
}

func (r *review) addTo(q query) query {
	return q.with("dry_run", on(r.dryRun)).with("reviewed", r.reviewed).with("reason", r.reason)
}

func printFingerprint(w io.Writer, fingerprint string) {
	if fingerprint != "" { // a server of an earlier release gives none
		say(w, "To make exactly this change, run the command with --reviewed %s and without --dry-run.", fingerprint)
	}
}
