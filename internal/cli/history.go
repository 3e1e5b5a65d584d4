package cli

import (
	"fmt"
	"net/http"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"mcprov/internal/provision"
)

func (s shelf) history() *cobra.Command {
	l := &listing[provision.RevisionInfo]{
		columns: "REVISION SAVED BY NOTE",
		row: func(r provision.RevisionInfo) []string {
			if r.OnlyTried {
				r.Note = strings.TrimSpace(fmt.Sprintf("(only tried, in rollout %d) %s", r.Rollout, r.Note))
			} else if r.Rollout != 0 {
				r.Note = strings.TrimSpace(fmt.Sprintf("(by rollout %d) %s", r.Rollout, r.Note))
			}
			if r.Current {
				r.Note = strings.TrimSpace("(current) " + r.Note)
			}
			return []string{fmt.Sprint(r.Revision), timeText(r.At), r.Actor, r.Note}
		},
	}
	return l.addFlags(command("history "+s.name, "List its revisions, newest first", 1, 1, func(cmd *cobra.Command, args []string) error {
		r, err := s.at(http.MethodGet, args[0], nil, "revisions")
		if err != nil {
			return err
		}
		return l.print(cmd, s.c, r)
	}))
}

// counted checks arguments that count from 1.
func counted(what string, args ...string) error {
	for _, arg := range args {
		if n, err := strconv.Atoi(arg); err != nil || n < 1 {
			return usage("%q is not a %s; give a number from 1", arg, what)
		}
	}
	return nil
}

func (s shelf) diff() *cobra.Command {
	var asJSON, text bool
	cmd := command("diff "+s.name+" [FROM [TO]]", "Compare two revisions; by default the current one with the one before", 1, 3, func(cmd *cobra.Command, args []string) error {
		if err := counted("revision", args[1:]...); err != nil {
			return err
		}
		args = append(args, "", "")
		r, err := s.at(http.MethodGet, args[0], query{"from": args[1], "to": args[2]}, "diff")
		if err != nil {
			return err
		}
		diff, err := call[provision.Diff](s.c, r)
		out := cmd.OutOrStdout()
		switch {
		case err != nil:
			return err
		case asJSON:
			return printJSON(out, diff)
		case text || (len(diff.Leaves) == 0 && diff.Text != ""):
			if !text {
				say(cmd.ErrOrStderr(), "the values are the same; only the text differs")
			}
			_, err = fmt.Fprint(out, diff.Text)
			return err
		}
		say(out, "%s, revision %d to %d: %s", diff.Ref, diff.From, diff.To, provision.Count(len(diff.Leaves), "change"))
		printValues(out, "  ", diff.Leaves, len(diff.Leaves))
		return nil
	})
	cmd.Flags().BoolVar(&text, "text", false, "compare the XML, with its comments and claims, not the values")
	cmd.Flags().BoolVar(&asJSON, "json", false, "print both as JSON")
	return cmd
}

func (s shelf) rollback() *cobra.Command {
	var revision int
	cmd := saveCommand(s.c, s.holdsTemplates(), "rollback "+s.name+" REVISION", "Save an earlier revision as a new one", 2, 2, func(_ *cobra.Command, args []string) (request, error) {
		if err := counted("revision", args[1]); err != nil {
			return request{}, err
		}
		return s.at(http.MethodPost, args[0], query{"if_revision": positive(revision)}, "revisions", args[1], "rollback")
	})
	addIfRevision(cmd, &revision)
	return cmd
}
