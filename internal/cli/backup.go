package cli

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"os"

	"github.com/spf13/cobra"

	"mcprov/internal/api"
	"mcprov/internal/provision"
	"mcprov/internal/server"
	"mcprov/internal/store"
	"mcprov/internal/store/archive"
)

// site is the installation that backup, restore and check work on: a running
// server's, or with --data or --store one that is opened directly.
type site struct {
	c      *client
	direct server.Storage
}

func (s *site) addFlags(cmd *cobra.Command) *cobra.Command {
	cmd.Flags().StringVar(&s.direct.Dir, "data", "", "work on this data `folder`, whose server is stopped")
	cmd.Flags().StringVar(&s.direct.URL, "store", "", "work directly on the database at this postgres:// `URL`")
	return cmd
}

// reach runs one of two functions. If nothing is named and no server answers,
// the default store is meant.
func (s *site) reach(cmd *cobra.Command, throughServer func() error, directly func(server.Storage) error) error {
	if s.c.domain != "" {
		return usage("%s is for the whole installation; leave --domain out", cmd.Name())
	}
	if s.direct != (server.Storage{}) {
		return directly(s.direct)
	}
	err := throughServer()
	if errors.Is(err, errUnreachable) && s.c.chosenServer() == "" {
		say(cmd.ErrOrStderr(), "no server is running; working on %s", defaultStorage())
		return directly(defaultStorage())
	}
	return err
}

func withStore(cmd *cobra.Command, storage server.Storage, use func(store.Store) error) error {
	st, err := storage.OpenExisting(cmd.Context())
	if err != nil {
		return err
	}
	return errors.Join(use(st), st.Close())
}

func backupCommand(c *client) *cobra.Command {
	s := &site{c: c}
	var opt provision.BackupOptions
	cmd := s.addFlags(command("backup FILE", "Write a consistent copy of the whole installation, secrets included", 1, 1, func(cmd *cobra.Command, args []string) error {
		var info *provision.BackupInfo
		err := writeOutput(cmd, args[0], func(w io.Writer) (err error) {
			// It is verified on its way, so a bad copy never takes the place of a good one.
			reader, writer := io.Pipe()
			defer reader.Close()
			go func() {
				writer.CloseWithError(s.reach(cmd, func() error {
					_, err := c.download(writer, get(query{"salvage": on(opt.Salvage)}, "backup"))
					return err
				}, func(storage server.Storage) error {
					return withStore(cmd, storage, func(st store.Store) error {
						_, err := provision.WriteBackup(cmd.Context(), writer, st, opt)
						return err
					})
				}))
			}()
			source := &firstFailure{Reader: io.TeeReader(reader, w)}
			info, err = provision.DescribeBackup(archive.Verify(source))
			return cmp.Or(source.err, err)
		})
		if err != nil {
			return err
		}
		out := cmd.OutOrStdout()
		if args[0] == "-" {
			out = cmd.ErrOrStderr()
		}
		printBackup(cmd, out, "Backed up", info)
		return nil
	}))
	cmd.Flags().BoolVar(&opt.Salvage, "salvage", false, "go past damage to the store's history, and name what is lost")
	return cmd
}

// firstFailure remembers why a source failed, which its reader takes for damage.
type firstFailure struct {
	io.Reader
	err error
}

func (f *firstFailure) Read(p []byte) (int, error) {
	n, err := f.Reader.Read(p)
	if !errors.Is(err, io.EOF) {
		f.err = cmp.Or(f.err, err)
	}
	return n, err
}

func printBackup(cmd *cobra.Command, out io.Writer, done string, info *provision.BackupInfo) {
	for _, problem := range info.Problems {
		say(cmd.ErrOrStderr(), "warning: %s", problem)
	}
	for _, loss := range info.Lost {
		say(cmd.ErrOrStderr(), "warning: the store was damaged, and the backup lacks %s", loss)
	}
	for _, revocation := range info.TakesBack {
		say(cmd.ErrOrStderr(), "warning: the restore takes back %s", revocation)
	}
	count := provision.Count
	say(out, "%s %s, %s, %s, %s and %s, as of change %d at %s.", done, count(info.Documents, "document"), count(info.Revisions, "revision"),
		count(info.Ranges, "range"), count(info.Tokens, "token"), count(info.Deliveries, "delivery record"), info.Change, timeText(info.Created))
}

func restoreCommand(c *client) *cobra.Command {
	s := &site{c: c}
	var force bool
	var flags review
	cmd := s.addFlags(command("restore FILE", "Verify a backup, and put it in place of the whole installation", 1, 1, func(cmd *cobra.Command, args []string) error {
		file, err := os.Open(args[0])
		if err != nil {
			return err
		}
		defer file.Close()
		stat, err := file.Stat()
		if err != nil {
			return err
		} else if !stat.Mode().IsRegular() {
			return fmt.Errorf("%s is not a plain file; name one that `mcprov backup` wrote", args[0])
		}
		size := stat.Size()
		content := func() *io.SectionReader { return io.NewSectionReader(file, 0, size) }
		var info *api.BackupInfo
		err = s.reach(cmd, func() (err error) {
			r := post(flags.addTo(query{"force": on(force)}), "restore")
			r.body, r.size = content(), size
			info, err = call[*api.BackupInfo](c, r)
			return err
		}, func(storage server.Storage) (err error) {
			if err := provision.CheckReason(flags.reason); err != nil {
				return err
			}
			opt := provision.WriteOptions{DryRun: flags.dryRun, Reviewed: flags.reviewed}
			info, err = api.RestoreReviewed(content(), opt, func() (*provision.BackupInfo, error) {
				return storage.Restore(cmd.Context(), content(), force, opt.DryRun)
			})
			if err != nil || opt.DryRun || flags.reason == "" {
				return err
			}
			return storage.NoteRestore(cmd.Context(), &info.BackupInfo, owner.Name, flags.reason)
		})
		if err != nil {
			return fmt.Errorf("%s: %w", args[0], err)
		}
		if flags.dryRun {
			printBackup(cmd, cmd.OutOrStdout(), "Dry run, nothing was changed. The backup is whole, with", &info.BackupInfo)
			printFingerprint(cmd.OutOrStdout(), info.Fingerprint)
			return nil
		}
		printBackup(cmd, cmd.OutOrStdout(), "Restored", &info.BackupInfo)
		say(cmd.ErrOrStderr(), "note: the tokens are now those of the backup; if you have none of them, start the server once with MCPROV_ADMIN_TOKEN")
		return nil
	}))
	cmd.Flags().BoolVar(&force, "force", false, "replace all that the installation holds")
	flags.addFlags(cmd)
	return cmd
}

func checkCommand(c *client) *cobra.Command {
	s := &site{c: c}
	var asJSON bool
	cmd := s.addFlags(command("check", "Verify the store: its pages, and that claims, trees and revisions agree", 0, 0, func(cmd *cobra.Command, _ []string) error {
		var verdict *provision.Verdict
		err := s.reach(cmd, func() (err error) {
			verdict, err = call[*provision.Verdict](c, get(nil, "check"))
			return err
		}, func(storage server.Storage) error {
			return withStore(cmd, storage, func(st store.Store) (err error) {
				verdict, err = provision.CheckStore(cmd.Context(), st)
				return err
			})
		})
		switch out := cmd.OutOrStdout(); {
		case err != nil:
			return err
		case asJSON:
			err = printJSON(out, verdict)
		case len(verdict.Problems) == 0:
			say(out, "The store is sound: %s and %s, as of change %d.", provision.Count(verdict.Documents, "document"), provision.Count(verdict.Ranges, "range"), verdict.Change)
		default:
			for _, problem := range verdict.Problems {
				say(out, "%s", problem)
			}
		}
		if !asJSON {
			for _, warning := range verdict.Warnings {
				say(cmd.OutOrStdout(), "warning: %s", warning)
			}
		}
		if len(verdict.Problems) > 0 {
			return fmt.Errorf("the store has %s; restore a backup", provision.Count(len(verdict.Problems), "problem"))
		}
		return err
	}))
	cmd.Flags().BoolVar(&asJSON, "json", false, "print JSON")
	return cmd
}
