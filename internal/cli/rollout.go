package cli

import (
	"errors"
	"net/url"
	"strconv"
	"time"

	"github.com/spf13/cobra"

	"mcprov/internal/provision"
)

// rolloutFlags make a save of templates start a rollout.
type rolloutFlags struct {
	share  string
	pilots []string
}

func (f *rolloutFlags) add(cmd *cobra.Command) {
	cmd.Flags().Func("rollout", "give the change only to this `SHARE` of the radios at first, such as 5%; see `mcprov rollout`", func(text string) error {
		f.share = text
		_, err := provision.ParseShare(text)
		return err
	})
	cmd.Flags().StringArrayVar(&f.pilots, "pilot", nil, "start a rollout that has the radios with this label, as `KEY=VALUE`, whatever its share")
}

// saveCommand is writeCommand for a write that can start a rollout, if it saves templates.
func saveCommand(c *client, savesTemplates bool, use, short string, minArgs, maxArgs int, build func(*cobra.Command, []string) (request, error)) *cobra.Command {
	var flags rolloutFlags
	cmd := writeCommand(c, use, short, minArgs, maxArgs, func(cmd *cobra.Command, args []string) (request, error) {
		r, err := build(cmd, args)
		r.query, r.repeated = r.query.with("rollout", flags.share), url.Values{"pilot": flags.pilots}
		return r, err
	})
	if savesTemplates {
		flags.add(cmd)
	}
	return cmd
}

func rolloutCommand(c *client) *cobra.Command {
	named := []*cobra.Command{rolloutShow(c), rolloutAdvance(c), rolloutCancel(c), rolloutAbort(c)}
	for _, cmd := range named {
		cmd.ValidArgsFunction = templateNames(c)
	}
	cmd := group("rollout", "Try a change on a few radios, then on more, or take it back", append([]*cobra.Command{rolloutList(c)}, named...)...)
	cmd.Long = cmd.Short + ".\nStart one by saving templates with --rollout SHARE or --pilot KEY=VALUE.\nA ROLLOUT is its number, or one of its templates."
	cmd.Example = "  mcprov template set fire T100=2 --rollout 5% --pilot station=4\n  mcprov rollout advance fire 25% --at 02:00\n  mcprov rollout show fire"
	return cmd
}

// atRollout makes a request one for a rollout, or for something below it.
func (c *client) atRollout(r request, name string) (request, error) {
	ref, err := provision.ParseRef(name, c.domain)
	if err != nil {
		return request{}, err
	}
	if ref.Kind != 0 && !ref.Kind.IsTemplate() {
		return request{}, usage("%s is no template; name a rollout by its number, or by one of its templates", name)
	}
	r.path = append([]string{"rollouts", ref.Name}, r.path...)
	r.query = r.query.with("domain", ref.Domain).with("kind", ref.Kind.String())
	return r, nil
}

func rolloutAdvance(c *client) *cobra.Command {
	var at, maxFailed string
	cmd := writeCommand(c, "advance ROLLOUT SHARE", "Give it a larger share, now or at a set time; 100% finishes it", 2, 2, func(_ *cobra.Command, args []string) (request, error) {
		if _, err := provision.ParseShare(args[1]); err != nil {
			return request{}, usageError{err}
		}
		return c.atRollout(post(query{"share": args[1], "at": at, "max_failed": maxFailed}, "advance"), args[0])
	})
	cmd.Flags().Func("at", "take the step at this `TIME`: RFC 3339, or by this machine's clock as '2027-03-01 02:00', or as 02:00 for the next such time", func(text string) error {
		when, err := stepTime(text, time.Now())
		at = when.Format(time.RFC3339Nano)
		return err
	})
	cmd.Flags().Func("max-failed", "with --at, wait while more than `N` radios have failed by DM (default 0); without it, refuse if more have", func(text string) error {
		maxFailed = text
		if _, err := strconv.ParseUint(text, 10, 31); err != nil {
			return errors.New("give a number from 0")
		}
		return nil
	})
	return cmd
}

// stepTime reads a time, in the zone of now unless it has one.
func stepTime(text string, now time.Time) (time.Time, error) {
	for _, layout := range []string{time.RFC3339, "2006-01-02T15:04Z07:00"} {
		if t, err := time.Parse(layout, text); err == nil {
			return t, nil
		}
	}
	for _, layout := range []string{"2006-01-02 15:04", "2006-01-02T15:04", "2006-01-02 15:04:05", "2006-01-02T15:04:05"} {
		if wall, err := time.Parse(layout, text); err == nil {
			return onClock(wall, wall, now.Location())
		}
	}
	clock, err := time.Parse("15:04", text)
	if err != nil {
		return time.Time{}, errors.New("write it like 02:00, '2027-03-01 02:00' or 2027-03-01T02:00:00+01:00")
	}
	day := now
	if clock.Format("15:04") <= now.Format("15:04") {
		day = time.Date(now.Year(), now.Month(), now.Day()+1, 0, 0, 0, 0, time.UTC)
	}
	return onClock(day, clock, now.Location())
}

// onClock returns the moment at which a zone's clocks show a day and a time of day.
func onClock(day, clock time.Time, zone *time.Location) (time.Time, error) {
	t := time.Date(day.Year(), day.Month(), day.Day(), clock.Hour(), clock.Minute(), clock.Second(), 0, zone)
	if t.Hour() != clock.Hour() || t.Minute() != clock.Minute() {
		return t, errors.New("the clocks skip that time as they go forward; give another")
	}
	return t, nil
}

func rolloutCancel(c *client) *cobra.Command {
	return writeCommand(c, "cancel ROLLOUT [SHARE]", "Drop the scheduled step to SHARE, or all scheduled steps", 1, 2, func(_ *cobra.Command, args []string) (request, error) {
		q := query{}
		if len(args) == 2 {
			if _, err := provision.ParseShare(args[1]); err != nil {
				return request{}, usageError{err}
			}
			q["share"] = args[1]
		}
		return c.atRollout(post(q, "cancel"), args[0])
	})
}

func rolloutAbort(c *client) *cobra.Command {
	return writeCommand(c, "abort ROLLOUT", "End it, and return every radio to the old revision", 1, 1, func(_ *cobra.Command, args []string) (request, error) {
		return c.atRollout(post(nil, "abort"), args[0])
	})
}
