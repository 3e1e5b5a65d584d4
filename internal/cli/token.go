package cli

import (
	"cmp"
	"fmt"
	"net/http"

	"github.com/spf13/cobra"

	"mcprov/internal/api"
	"mcprov/internal/auth"
	"mcprov/internal/provision"
)

func tokenCommand(c *client) *cobra.Command {
	l := &listing[provision.TokenInfo]{
		columns: "NAME ROLE DOMAIN CREATED BY IDENTITY",
		empty:   "there is no token in that domain",
		row: func(t provision.TokenInfo) []string {
			return []string{t.Name, string(t.Role), cmp.Or(t.Domain, "all"), timeText(t.Created), t.CreatedBy, t.Identity}
		},
	}
	return group("token", "Manage who may sign in",
		tokenCreate(c),
		l.addFlags(command("list", "List the tokens", 0, 0, func(cmd *cobra.Command, _ []string) error {
			return l.print(cmd, c, get(nil, "tokens"))
		})),
		writeCommand(c, "revoke NAME", "Stop a token from working, at once", 1, 1, func(_ *cobra.Command, args []string) (request, error) {
			return request{method: http.MethodDelete, path: []string{"tokens", args[0]}}, nil
		}),
	)
}

func tokenCreate(c *client) *cobra.Command {
	var role, identity string
	var flags review
	cmd := command("create NAME --role ROLE", "Create a token and print it, this once; --domain binds it to a domain", 1, 1, func(cmd *cobra.Command, args []string) (err error) {
		want := api.TokenRequest{Name: args[0], Identity: identity}
		want.Role, err = auth.ParseRole(role)
		if err != nil {
			return usage("--role: %v", err)
		}
		created, err := call[api.NewToken](c, withJSON(post(flags.addTo(nil), "tokens"), want))
		if err != nil {
			return err
		}
		printPlan(cmd.ErrOrStderr(), created.Plan)
		if !flags.dryRun {
			_, err = fmt.Fprintln(cmd.OutOrStdout(), created.Token)
		}
		return err
	})
	cmd.Flags().StringVar(&role, "role", "", "admin, editor, auditor, technician, user or server")
	cmd.Flags().StringVar(&identity, "identity", "", "the `URI` that a user's token stands for, or with which an MC server subscribes by SIP")
	flags.addFlags(cmd)
	completeFlag(cmd, "role", "admin", "editor", "auditor", "technician", "user", "server")
	return cmd
}
