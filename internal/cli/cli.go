// Package cli is the command line. Results go to standard output and all else to
// standard error; the exit status is 0 for done, 1 for refused or failed, and 2
// for wrong usage.
package cli

import (
	"errors"
	"fmt"
	"os"
	"strings"

	"github.com/spf13/cobra"
)

// version is set by the linker.
var version = "dev"

// Main runs the command that the arguments name, and returns the exit status.
func Main() int {
	cmd, err := newRoot().ExecuteC()
	if err == nil {
		return 0
	}
	if failed, ok := errors.AsType[failure](err); ok {
		if !errors.Is(err, errReported) {
			printFailure(os.Stderr, failed.error)
		}
		return 1
	}
	fmt.Fprintf(os.Stderr, "mcprov: %v\nUsage: %s\nSee `%s --help`.\n", err, cmd.UseLine(), cmd.CommandPath())
	return 2
}

// failure is the error of a command that was used rightly.
type failure struct{ error }

func (f failure) Unwrap() error { return f.error }

// usageError is wrong usage that only the command itself can see.
type usageError struct{ error }

func usage(format string, args ...any) error { return usageError{fmt.Errorf(format, args...)} }

// errReported fails a command that has already said why.
var errReported = errors.New("reported")

// command returns a command that takes between minArgs and maxArgs arguments; a
// maxArgs below 0 is any number.
func command(use, short string, minArgs, maxArgs int, run func(cmd *cobra.Command, args []string) error) *cobra.Command {
	return &cobra.Command{
		Use: use, Short: short,
		Args: func(_ *cobra.Command, args []string) error {
			if len(args) < minArgs {
				return errors.New("an argument is missing")
			} else if maxArgs >= 0 && len(args) > maxArgs {
				return fmt.Errorf("%q is one argument too many; put quotes around one that holds spaces", args[maxArgs])
			}
			return nil
		},
		RunE: func(cmd *cobra.Command, args []string) error {
			err := run(cmd, args)
			if _, misuse := errors.AsType[usageError](err); err == nil || misuse {
				return err
			}
			return failure{err}
		},
	}
}

// group returns a command that only holds others.
func group(use, short string, commands ...*cobra.Command) *cobra.Command {
	g := &cobra.Command{
		Use: use + " COMMAND", Short: short, Args: cobra.ArbitraryArgs, SuggestionsMinimumDistance: 2, DisableFlagsInUseLine: true,
		RunE: func(cmd *cobra.Command, args []string) error {
			if len(args) == 0 {
				var names []string
				for _, c := range cmd.Commands() {
					names = append(names, c.Name())
				}
				return fmt.Errorf("name a command: %s", strings.Join(names, ", "))
			}
			if similar := cmd.SuggestionsFor(args[0]); len(similar) > 0 {
				return fmt.Errorf("there is no command %q; did you mean %s?", args[0], strings.Join(similar, " or "))
			}
			return fmt.Errorf("there is no command %q", args[0])
		},
	}
	g.AddCommand(commands...)
	return g
}

func newRoot() *cobra.Command {
	cobra.EnableCommandSorting = false
	c := &client{}
	root := group("mcprov", "The configuration server for MCPTT and MCVideo radios (3GPP TS 24.484)",
		serveCommand(), initCommand(c), validateCommand(), previewCommand(c),
		templateCommand(c), rangeCommand(c), deviceCommand(c), documentCommand(c),
		rolloutCommand(c), applyCommand(c), exportCommand(c), auditCommand(c), undoCommand(c), tokenCommand(c),
		dmCommand(c), ddfCommand(c), backupCommand(c), restoreCommand(c), checkCommand(c), healthCommand(),
		command("version", "Print the version", 0, 0, func(cmd *cobra.Command, _ []string) error {
			_, err := fmt.Fprintln(cmd.OutOrStdout(), "mcprov", version)
			return err
		}),
	)
	root.Version, root.SilenceErrors, root.SilenceUsage = version, true, true
	root.SetVersionTemplate("mcprov {{.Version}}\n")
	c.addFlags(root.PersistentFlags())
	return root
}
