package cli

import (
	"cmp"
	"errors"
	"fmt"
	"net/http"
	"time"

	"github.com/spf13/cobra"

	"mcprov/internal/api"
	"mcprov/internal/auth"
	"mcprov/internal/provision"
)

func tokenCommand(c *client) *cobra.Command {
	l := &listing[provision.TokenInfo]{
		columns: "NAME ROLE DOMAIN CREATED BY IDENTITY EXPIRES LAST-USED",
		empty:   "there is no token in that domain",
		row: func(t provision.TokenInfo) []string {
			return []string{t.Name, string(t.Role), cmp.Or(t.Domain, "all"), timeText(t.Created), t.CreatedBy, t.Identity, expiryText(t), timeOrNever(t.LastUsed)}
		},
	}
	return group("token", "Manage who may sign in",
		tokenCreate(c),
		l.addFlags(command("list", "List the tokens", 0, 0, func(cmd *cobra.Command, _ []string) error {
			return l.print(cmd, c, get(nil, "tokens"))
		})),
		tokenRevoke(c),
	)
}

func expiryText(t provision.TokenInfo) string {
	if t.Expired {
		return "expired:" + timeText(t.Expires)
	}
	return timeOrNever(t.Expires)
}

func timeOrNever(t time.Time) string {
	if t.IsZero() {
		return "never"
	}
	return timeText(t)
}

func tokenRevoke(c *client) *cobra.Command {
	var withCreated bool
	cmd := writeCommand(c, "revoke NAME", "Stop a token from working, at once, and name those that it created", 1, 1, func(_ *cobra.Command, args []string) (request, error) {
		return request{method: http.MethodDelete, path: []string{"tokens", args[0]}, query: query{"with_created": on(withCreated)}}, nil
	})
	cmd.Long = cmd.Short + ".\nFor someone who uses single sign-on, give their name as the audit trail has it, such as sso:ana@example.org: that signs them out."
	cmd.Flags().BoolVar(&withCreated, "with-created", false, "also revoke the tokens that it created, and those that they created")
	return cmd
}

func tokenCreate(c *client) *cobra.Command {
	var role, identity, expires string
	var flags review
	cmd := command("create NAME --role ROLE", "Create a token and print it, this once; --domain binds it to a domain", 1, 1, func(cmd *cobra.Command, args []string) (err error) {
		want := api.TokenRequest{Name: args[0], Identity: identity, Expires: expires}
		want.Role, err = auth.ParseRole(role)
		if err != nil {
			return usage("--role: %v", err)
		}
		created, err := call[api.NewToken](c, withJSON(post(flags.addTo(nil), "tokens"), want))
		if err != nil {
			return err
		}
		printRemarks(cmd.ErrOrStderr(), created.Plan)
		printPlan(cmd.ErrOrStderr(), created.Plan)
		if !flags.dryRun {
			_, err = fmt.Fprintln(cmd.OutOrStdout(), created.Token)
		}
		return err
	})
	cmd.Flags().StringVar(&role, "role", "", "admin, editor, auditor, technician, user or server")
	cmd.Flags().StringVar(&identity, "identity", "", "the `URI` that a user's token stands for, or with which an MC server subscribes by SIP")
	cmd.Flags().Func("expires", "end it after a `time` such as 7d or 12h, at the end of a date (UTC), or at an RFC 3339 time (default never)", func(text string) error {
		// An unset variable in a script must not make a token that never ends.
		if text == "" {
			return errors.New("give a time such as 7d, or leave the flag out")
		}
		expires = text
		return new(provision.TokenInfo).SetExpiry(text)
	})
	flags.addFlags(cmd)
	completeFlag(cmd, "role", "admin", "editor", "auditor", "technician", "user", "server")
	return cmd
}
