package cli

import (
	"fmt"
	"os"
	"strings"

	"github.com/spf13/pflag"

	"mcprov/internal/auth"
)

// addSSOFlags adds the flags of `serve` for the staff's single sign-on.
func (f *serveFlags) addSSOFlags(flags *pflag.FlagSet) {
	sso := &f.cfg.Auth.SSO
	flags.StringVar(&sso.Issuer, "sso-issuer", "", "the `URL` of the identity server through which staff sign in to the console")
	flags.StringVar(&sso.ClientID, "sso-client-id", "", "this server's client `ID` there; its secret is MCPROV_SSO_CLIENT_SECRET")
	flags.StringArrayVar(&f.ssoRoles, "sso-role", nil, "`GROUP=ROLE[@DOMAIN]` gives a group the role admin, editor, auditor or technician; repeat it for several")
	flags.StringVar(&sso.GroupsClaim, "sso-groups-claim", auth.DefaultGroupsClaim, "the `claim` with a person's groups, or a path to it such as realm_access.roles")
	flags.StringVar(&sso.NameClaim, "sso-name-claim", "", "the `claim` that names a person in the audit trail (default email, else preferred_username, else sub)")
	flags.StringSliceVar(&sso.Scopes, "sso-scope", nil, "a `scope` to ask for beside openid (default profile, email and, where it is offered, groups)")
	flags.StringVar(&sso.Contact, "sso-contact", "", "`whom` someone without a role is told to ask, such as \"the radio desk, extension 4400\"")
}

func (f *serveFlags) completeSSO() error {
	sso := &f.cfg.Auth.SSO
	sso.ClientSecret = strings.TrimSpace(os.Getenv("MCPROV_SSO_CLIENT_SECRET"))
	for _, text := range f.ssoRoles {
		// A variable cannot be repeated, so it may have one to a line.
		for line := range strings.Lines(strings.TrimSpace(text) + "\n") {
			roles, err := auth.ParseGroupRoles(strings.TrimSpace(line))
			if err != nil {
				return fmt.Errorf("--sso-role: %w", err)
			}
			sso.Roles = append(sso.Roles, roles...)
		}
	}
	return nil
}
