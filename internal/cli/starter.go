package cli

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"os"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"mcprov/internal/api"
	"mcprov/internal/mcs"
	"mcprov/internal/provision"
	"mcprov/templates"
)

// domainWait is how long a command that needs no server waits for one to name its domain.
const domainWait = 3 * time.Second

func (s shelf) starter() *cobra.Command {
	var output string
	cmd := command("new [KIND]", "Print a commented starter; without KIND, "+s.usual.String(), 0, 1, func(cmd *cobra.Command, args []string) error {
		kind, err := optionalKind(append(args, s.usual.String())[0])
		if err != nil {
			return err
		}
		kind = cmp.Or(kind, s.usual)
		if _, err := os.Stat(output); err == nil {
			return fmt.Errorf("%s already exists; choose another name", output)
		}
		domain, err := s.c.starterDomain(cmd)
		if err != nil {
			return err
		}
		text, err := templates.Starter(kind, domain)
		if err != nil {
			return err
		}
		if kind.IsProfile() {
			say(cmd.ErrOrStderr(), "note: this is the default profile, of sip:default@%s; for another user, change that URI in both places", domain)
		}
		if kind == mcs.UEInit {
			say(cmd.ErrOrStderr(), "note: its network and addresses are guesses; to start from a template that has yours, use `mcprov template copy`")
		}
		return writeOutput(cmd, output, func(w io.Writer) error { _, err := w.Write(text); return err })
	})
	cmd.Long = cmd.Short + ".\nIt is written for --domain, or else for the server's domain. It works without a server too."
	addOutput(cmd, &output)
	cmd.ValidArgs = kindNames(s.kinds)
	return cmd
}

// starterDomain returns the domain that the user named, or else the server's. It says so when it has to guess.
func (c *client) starterDomain(cmd *cobra.Command) (string, error) {
	if c.domain != "" {
		return c.checkedDomain()
	}
	ctx, cancel := context.WithTimeout(cmd.Context(), domainWait)
	defer cancel()
	r := get(nil, "server")
	r.ctx = ctx
	info, err := call[api.ServerInfo](c, r)
	if len(info.Domains) == 0 {
		say(cmd.ErrOrStderr(), "warning: this is written for %s, which is only an example; give --domain for your own", templates.DemoDomain)
		if err != nil {
			say(cmd.ErrOrStderr(), "    the server could not be asked for its domain: %v", err)
		}
		return templates.DemoDomain, nil
	}
	if others := info.Domains[1:]; len(others) > 0 {
		say(cmd.ErrOrStderr(), "note: this is written for %s; give --domain for another of the server's: %s", info.Domains[0], strings.Join(others, ", "))
	} else {
		say(cmd.ErrOrStderr(), "note: this is written for %s, the server's domain", info.Domains[0])
	}
	return info.Domains[0], nil
}

// checkedDomain returns --domain as the server would write it.
func (c *client) checkedDomain() (string, error) {
	domains, err := provision.CheckDomains([]string{c.domain})
	if err != nil {
		return "", usageError{err}
	}
	return domains[0], nil
}
