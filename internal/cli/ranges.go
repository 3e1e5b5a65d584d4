package cli

import (
	"errors"
	"io"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"mcprov/internal/api"
	"mcprov/internal/rangefile"
	"mcprov/internal/ueid"
)

func rangeCommand(c *client) *cobra.Command {
	cmd := group("range", "Say which radios get which template",
		rangeAdd(c), rangeRemove(c), rangeList(c), rangeImport(c), rangeExport(c))
	cmd.Long = cmd.Short + ".\nA RANGE is an IMEI, an instance ID, a TAC, TAC-LOW..HIGH or IMEI..IMEI.\n" +
		"A TEMPLATE is KIND/NAME, or a bare NAME for every kind that has it now."
	return cmd
}

// rangeFlags are those of the commands that change ranges.
type rangeFlags struct {
	noCheckDigit, skipInvalid, move bool
	reading                         readingFlags
}

func (f *rangeFlags) addMove(cmd *cobra.Command) {
	cmd.Flags().BoolVar(&f.move, "move", false, "take a range from the template that it is registered for, instead of refusing it")
}

func (f *rangeFlags) addForFile(cmd *cobra.Command) {
	cmd.Flags().BoolVar(&f.skipInvalid, "skip-invalid", false, "go on without the bad rows, and list them")
	f.reading.add(cmd)
}

func (f *rangeFlags) query() query {
	return query{"no_check_digit": on(f.noCheckDigit), "skip_invalid": on(f.skipInvalid), "move": on(f.move)}
}

// typed returns the request for TEMPLATE RANGE…. A mistyped range is told here, where it is an argument and no row.
func (f *rangeFlags) typed(args []string, note string, path ...string) (request, error) {
	var failures []error
	for _, text := range args[1:] {
		_, err := ueid.ParseRange(text, !f.noCheckDigit)
		if !f.skipInvalid {
			failures = append(failures, withCheckDigitHint(err))
		}
	}
	return withJSON(post(f.query(), path...), api.TypedRanges{Template: args[0], Ranges: args[1:], Note: note}), errors.Join(failures...)
}

func (f *rangeFlags) file(cmd *cobra.Command, name, template string, path ...string) (request, error) {
	q, err := f.reading.addTo(f.query().with("template", template))
	if err != nil {
		return request{}, err
	}
	data, err := readFile(cmd, name, rangefile.MaxSize)
	return post(q, path...).withBytes(data, "application/octet-stream"), err
}

func rangeAdd(c *client) *cobra.Command {
	var f rangeFlags
	var note string
	cmd := writeCommand(c, "add TEMPLATE RANGE...", "Register ranges for a template", 2, -1, func(_ *cobra.Command, args []string) (request, error) {
		return f.typed(args, note, "ranges")
	})
	cmd.Example = "  mcprov range add fire 35875810-200000..200499 358758105000005 --note 'Station 4'"
	cmd.Flags().StringVar(&note, "note", "", "a `note` to keep with them")
	addNoCheckDigit(cmd, &f.noCheckDigit)
	f.addMove(cmd)
	cmd.ValidArgsFunction = templateNames(c)
	return cmd
}

func rangeRemove(c *client) *cobra.Command {
	var f rangeFlags
	var file string
	cmd := writeCommand(c, "rm TEMPLATE RANGE...", "Remove registered ranges: those given, or those that --file lists", 0, -1, func(cmd *cobra.Command, args []string) (request, error) {
		switch {
		case file != "" && len(args) <= 1:
			return f.file(cmd, file, strings.Join(args, ""), "ranges", "remove-listed")
		case file == "" && len(args) >= 2:
			if f.reading.given() {
				say(cmd.ErrOrStderr(), "note: --sheet, --encoding and the flags for columns do nothing without --file")
			}
			return f.typed(args, "", "ranges", "remove")
		}
		return request{}, usage("give a template and its ranges, or --file with at most a template")
	})
	cmd.Flags().StringVar(&file, "file", "", "a `file` as for import")
	addNoCheckDigit(cmd, &f.noCheckDigit)
	f.addForFile(cmd)
	cmd.ValidArgsFunction = templateNames(c)
	return cmd
}

func rangeImport(c *client) *cobra.Command {
	var f rangeFlags
	var template string
	cmd := writeCommand(c, "import FILE", "Register the radios of a CSV, TSV, xlsx or plain file, all or none", 1, 1, func(cmd *cobra.Command, args []string) (request, error) {
		return f.file(cmd, args[0], template, "ranges", "import")
	})
	cmd.Example = "  mcprov range import delivery.xlsx --template fire --dry-run\n" +
		"  mcprov range import stock.csv --column 'Asset code=imei' --column Unit=template --ignore-column 'Paired with'"
	addTemplateFlag(cmd, c, &template, "the `template` of the rows that name none")
	addNoCheckDigit(cmd, &f.noCheckDigit)
	f.addMove(cmd)
	f.addForFile(cmd)
	return cmd
}

// addRangeFilter adds the flags that choose ranges, and returns their query.
func addRangeFilter(cmd *cobra.Command, c *client) func() query {
	var template, tac, device string
	var noCheckDigit bool
	addTemplateFlag(cmd, c, &template, "only those of this `template`")
	cmd.Flags().StringVar(&tac, "tac", "", "only those within this `TAC`")
	cmd.Flags().StringVar(&device, "device", "", "only those that hold this `radio`: its IMEI, instance ID or name")
	cmd.Flags().StringVar(&device, "imei", "", "the same as --device `IMEI`")
	addNoCheckDigit(cmd, &noCheckDigit)
	return func() query {
		return query{"template": template, "tac": tac, "device": device, "no_check_digit": on(noCheckDigit)}
	}
}

func rangeExport(c *client) *cobra.Command {
	var filter func() query
	cmd := tableExport(c, "Write the registered ranges as a file that imports again", func() request { return get(filter(), "ranges", "export") })
	filter = addRangeFilter(cmd, c)
	return cmd
}

// tableExport returns a command that writes a route's answer as CSV or xlsx.
func tableExport(c *client, short string, build func() request) *cobra.Command {
	var format, output string
	cmd := command("export [FILE]", short, 0, 1, func(cmd *cobra.Command, args []string) error {
		if len(args) == 1 && output != "" {
			return usage("name the file once")
		}
		name := strings.Join(append(args, output), "")
		if ending := strings.ToLower(filepath.Ext(name)); format == "" && (ending == ".xlsx" || ending == ".xls" || ending == ".tsv") {
			format = ending[1:]
		}
		if format != "" && format != "csv" && format != "xlsx" {
			return usage("an export cannot be %q; use csv or xlsx", format)
		}
		return writeOutput(cmd, name, func(w io.Writer) error {
			r := build()
			r.query = r.query.with("format", format)
			_, err := c.download(w, r)
			return err
		})
	})
	addOutput(cmd, &output)
	cmd.Flags().StringVar(&format, "format", "", "csv or xlsx; by default as the file's name says, else csv")
	completeFlag(cmd, "format", "csv", "xlsx")
	return cmd
}
