package cli

import (
	"encoding/json"
	"errors"
	"io"
	"strings"

	"github.com/spf13/cobra"

	"mcprov/internal/api"
	"mcprov/internal/provision"
	"mcprov/internal/rangefile"
	"mcprov/internal/ueid"
)

// radioCommands are those of `device` that change or export records.
func radioCommands(c *client) []*cobra.Command {
	return []*cobra.Command{
		deviceSet(c), deviceImport(c), deviceExport(c), deviceBlock(c), deviceSwap(c),
		radiosCommand(c, "unblock DEVICE...", "Let blocked radios in again", "unblock", nil),
		radiosCommand(c, "rm DEVICE...", "Remove the records of radios; their ranges stay", "remove", nil),
	}
}

// findDevice reads an identity, or asks the server which radio has a name.
func (c *client) findDevice(typed string, noCheckDigit bool) (ueid.Device, error) {
	device, parseErr := typedDevice(typed, noCheckDigit)
	if parseErr == nil || errors.Is(parseErr, ueid.ErrCheckDigit) {
		return device, parseErr
	}
	found, err := call[api.FoundRadio](c, get(query{"device": typed}, "radios", "find"))
	if _, refused := errors.AsType[*provision.Error](err); err != nil && !refused {
		return device, errors.Join(parseErr, err)
	}
	return found.Device, err
}

// checkDigits refuses the mistyped IMEIs among some radios. Any other text may be a name.
func checkDigits(typed []string, noCheckDigit bool) error {
	var failures []error
	for _, text := range typed {
		if _, err := typedDevice(text, noCheckDigit); errors.Is(err, ueid.ErrCheckDigit) {
			failures = append(failures, err)
		}
	}
	return errors.Join(failures...)
}

// parseSettings reads the arguments of a flag that takes KEY=VALUE.
func parseSettings(flag string, pairs []string) (settings []api.Setting, _ error) {
	for _, pair := range pairs {
		key, value, found := strings.Cut(pair, "=")
		if !found {
			return nil, usage("--%s %.40q has no =; write what to set, then = and its value", flag, pair)
		}
		settings = append(settings, api.Setting{Key: key, Value: value})
	}
	return settings, nil
}

// encodeValueTexts returns the arguments of an import's --value as its parameter values.
func encodeValueTexts(pairs []string) (string, error) {
	settings, err := parseSettings("value", pairs)
	if len(settings) == 0 {
		return "", err
	}
	encoded, err := json.Marshal(settings)
	return string(encoded), err
}

// radiosCommand returns a command that takes radios and nothing else. wipe may be nil.
func radiosCommand(c *client, use, short, route string, wipe *bool) *cobra.Command {
	var noCheckDigit bool
	cmd := writeCommand(c, use, short, 1, -1, func(_ *cobra.Command, args []string) (request, error) {
		q := query{"no_check_digit": on(noCheckDigit), "wipe": on(wipe != nil && *wipe)}
		return withJSON(post(q, "radios", route), api.Radios{Devices: args}), checkDigits(args, noCheckDigit)
	})
	addNoCheckDigit(cmd, &noCheckDigit)
	return cmd
}

func deviceBlock(c *client) *cobra.Command {
	var wipe bool
	cmd := radiosCommand(c, "block DEVICE...", "Shut radios out of every channel of this server; it does not silence them", "block", &wipe)
	cmd.Flags().BoolVar(&wipe, "wipe", false, "delete their managed objects at their next DM contact")
	return cmd
}

func deviceSwap(c *client) *cobra.Command {
	var noCheckDigit bool
	cmd := writeCommand(c, "swap OLD NEW", "Give a spare the record and the templates of a radio, and block that radio", 2, 2, func(_ *cobra.Command, args []string) (request, error) {
		r := post(query{"no_check_digit": on(noCheckDigit)}, "radios", "swap")
		return withJSON(r, api.RadioSwap{Old: args[0], New: args[1]}), checkDigits(args, noCheckDigit)
	})
	addNoCheckDigit(cmd, &noCheckDigit)
	return cmd
}

func deviceSet(c *client) *cobra.Command {
	var name string
	var labels, values, unset []string
	var noCheckDigit bool
	cmd := writeCommand(c, "set DEVICE...", "Give radios a name, labels and own values", 1, -1, func(cmd *cobra.Command, args []string) (request, error) {
		body := api.RadioSettings{Radios: api.Radios{Devices: args}, Unset: unset}
		if cmd.Flags().Changed("name") {
			body.Name = &name
		}
		var labelErr, valueErr error
		body.Labels, labelErr = parseSettings("label", labels)
		body.Values, valueErr = parseSettings("value", values)
		r := withJSON(post(query{"no_check_digit": on(noCheckDigit)}, "radios", "set"), body)
		return r, errors.Join(labelErr, valueErr, checkDigits(args, noCheckDigit))
	})
	cmd.Example = "  mcprov device set 358758101234566 --name 'Engine 7' --label station=4 --value UserID=sip:engine-7@example.org"
	cmd.Flags().StringVar(&name, "name", "", "the radio's `name`, such as its call sign; '' takes it away")
	cmd.Flags().StringArrayVar(&labels, "label", nil, "a label, as `KEY=VALUE`")
	cmd.Flags().StringArrayVar(&values, "value", nil, "an own value, which replaces the template's, as `PATH=VALUE`")
	cmd.Flags().StringArrayVar(&unset, "unset", nil, "take away the label or own value with this `KEY|PATH`")
	addNoCheckDigit(cmd, &noCheckDigit)
	return cmd
}

func deviceImport(c *client) *cobra.Command {
	var f rangeFlags
	var template, nameColumn string
	var values []string
	cmd := writeCommand(c, "import FILE", "Set radios' records from a CSV, TSV, xlsx or plain file, all or none", 1, 1, func(cmd *cobra.Command, args []string) (request, error) {
		encoded, err := encodeValueTexts(values)
		if err != nil {
			return request{}, err
		}
		r, err := f.file(cmd, args[0], template, "radios", "import")
		r.query = r.query.with("name", nameColumn).with("values", encoded)
		return r, err
	})
	cmd.Long = cmd.Short + ".\nEach other column becomes a label. What the file has no column for stays as it is."
	cmd.Example = "  mcprov device import delivery.xlsx --template fire --name 'Call sign' --value 'UserID=sip:{Unit}@example.org'"
	addTemplateFlag(cmd, c, &template, "register the rows that name no `template` for this one")
	cmd.Flags().StringVar(&nameColumn, "name", "", "the `column` of names, by its header or letter (default \""+rangefile.NameHeader+"\")")
	cmd.Flags().StringArrayVar(&values, "value", nil, "an own value, as `PATH=TEXT`; {COLUMN} in the text is the row's cell")
	addNoCheckDigit(cmd, &f.noCheckDigit)
	f.addMove(cmd)
	f.addForFile(cmd)
	return cmd
}

func deviceExport(c *client) *cobra.Command {
	return tableExport(c, "Write the radios' records as a file that imports again", func() request { return get(nil, "radios", "export") })
}

// maxRadioChanges bounds the records that a plan prints; --json has more.
const maxRadioChanges = 10

func printRadioChanges(w io.Writer, plan provision.Plan) {
	counts, t := plan.Radios, tense{future: plan.DryRun}
	shown := plan.RadioChanges[:min(len(plan.RadioChanges), maxRadioChanges)]
	for _, change := range shown {
		line := change.String()
		if plan.DryRun {
			line = change.Intent()
		}
		say(w, "%s", line)
		printValues(w, "  ", change.Fields, maxValues)
	}
	if more := counts.Added + counts.Changed + counts.Removed - len(shown); more > 0 {
		say(w, "and %s", provision.Count(more, "more record"))
	}
	parts := nonZero([]planCount{
		{counts.Added, t.of("added")}, {counts.Changed, t.of("changed")}, {counts.Removed, t.of("removed")}, {counts.Unchanged, "unchanged"},
		{counts.Blocked, t.of("blocked")}, {counts.Unblocked, t.of("unblocked")},
	})
	if len(parts) > 0 {
		say(w, "Records: %s", strings.Join(parts, ", "))
	}
}
