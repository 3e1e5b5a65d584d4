package cli

import (
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"
	"text/tabwriter"

	"github.com/spf13/cobra"

	"mcprov/internal/fleetdir"
	"mcprov/templates"
)

func initCommand(c *client) *cobra.Command {
	var settings []string
	var group string
	cmd := command("init DIR --domain DOMAIN", "Write the four documents that a first radio needs into a folder that apply takes", 1, 1, func(cmd *cobra.Command, args []string) error {
		if c.domain == "" {
			return usage("name your organisation's domain with --domain, as you do for `mcprov serve`")
		}
		domain, err := c.checkedDomain()
		if err != nil {
			return err
		}
		first, err := templates.NewFirst(domain)
		if err != nil {
			return err
		}
		guessed := *first
		if err := fillIn(first, group, settings); err != nil {
			return err
		}
		if err := writeNewFolder(args[0], first.Files()); err != nil {
			return err
		}
		for _, file := range first.Files() {
			say(cmd.OutOrStdout(), "Wrote %s", filepath.Join(args[0], file.Path))
		}
		printGuesses(cmd.ErrOrStderr(), first, &guessed)
		say(cmd.ErrOrStderr(), "Next, `mcprov apply %s` saves them. Then every radio of %s gets them, until a range gives it another template.", args[0], domain)
		return nil
	})
	cmd.Long = cmd.Short + ".\nThey are the domain's default initial configuration and MCPTT UE configuration, the default user\n" +
		"profile, and the MCPTT service configuration. It needs no server, and overwrites nothing."
	cmd.Example = "  mcprov init fleet --domain fire.example.net --group 'Fire Ground' \\\n      --set PLMN=26201 --set KMS=https://keys.fire.example.net"
	cmd.Flags().StringVar(&group, "group", "Dispatch", "the first talk group: its SIP URI, or a `name` to make that from")
	cmd.Flags().StringArrayVar(&settings, "set", nil, "`PATH=VALUE` for the initial configuration, or KIND:PATH=VALUE for another; repeat it for several")
	return cmd
}

func fillIn(first *templates.First, group string, settings []string) error {
	if err := first.SetGroup(group); err != nil {
		return fmt.Errorf("--group: %w", err)
	}
	for _, setting := range settings {
		path, value, found := strings.Cut(setting, "=")
		if !found {
			return usage("--set %.100q has no value; write PATH=VALUE, as in PLMN=26201", setting)
		}
		if err := first.Set(path, value); err != nil {
			return fmt.Errorf("--set %s: %w", path, err)
		}
	}
	return nil
}

// writeNewFolder writes all of some files, or none. It refuses a folder that has documents, since apply would take those too.
func writeNewFolder(dir string, files []templates.File) error {
	if err := os.MkdirAll(dir, 0o700); err != nil {
		return err
	}
	present, err := fleetdir.List(os.DirFS(dir))
	if err != nil {
		return err
	}
	if len(present.DocumentPaths) > 0 {
		return fmt.Errorf("%s already exists, so nothing was written; name a folder that holds no documents", filepath.Join(dir, present.DocumentPaths[0]))
	}
	for i, file := range files {
		if err := writeNewFile(filepath.Join(dir, file.Path), file.Text); err != nil {
			for _, written := range files[:i] {
				err = errors.Join(err, os.Remove(filepath.Join(dir, written.Path)))
			}
			return err
		}
	}
	return nil
}

// writeNewFile makes a file for its owner alone, since a value may be a secret.
func writeNewFile(name string, content []byte) error {
	if err := os.MkdirAll(filepath.Dir(name), 0o700); err != nil {
		return err
	}
	file, err := os.OpenFile(name, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o600)
	if err != nil {
		return err
	}
	_, err = file.Write(content)
	if err := errors.Join(err, file.Close()); err != nil {
		return errors.Join(err, os.Remove(name))
	}
	return nil
}

// printGuesses lists the values that are still as they were made up.
func printGuesses(w io.Writer, first, guessed *templates.First) {
	var lines []string
	for _, guess := range templates.Guesses {
		value, _ := first.Value(guess.Path) // a starter has them all
		if before, _ := guessed.Value(guess.Path); before == value {
			lines = append(lines, fmt.Sprintf("  %s=%s\t%s\n", guess.Path, value, guess.Title))
		}
	}
	if lines == nil {
		return
	}
	say(w, "note: these are guesses; correct them in the file, with --set, or later with `mcprov template set`:")
	table := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	fmt.Fprint(table, strings.Join(lines, ""))
	_ = table.Flush() // as for say
}
