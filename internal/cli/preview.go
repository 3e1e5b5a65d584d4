package cli

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/spf13/cobra"

	"mcprov/internal/catalog"
	"mcprov/internal/mcs"
	"mcprov/internal/provision"
	"mcprov/internal/ueid"
)

var previewFormats = []string{"tree", string(catalog.FormatJSON), string(catalog.FormatTNDS), string(catalog.FormatXML), string(catalog.FormatWBXML)}

// previewer is a server, or a folder of templates.
type previewer interface {
	findDevice(typed string, noCheckDigit bool) (ueid.Device, error)
	preview(req provision.PreviewRequest) (*provision.Preview, error)
	fetch(w io.Writer, req provision.PreviewRequest, format string) error
}

func previewCommand(c *client) *cobra.Command {
	var kind, format, folder string
	var noCheckDigit bool
	cmd := command("preview DEVICE", "Show what a radio gets, and why", 1, 1, func(cmd *cobra.Command, args []string) (err error) {
		req := provision.PreviewRequest{Domain: c.domain}
		if !slices.Contains(previewFormats, format) {
			return usage("--format is %q; use tree, json, tnds, xml or wbxml", format)
		}
		req.Kind, err = optionalKind(kind)
		if err != nil {
			return err
		}
		show := func(from previewer) error {
			req.Device, err = from.findDevice(args[0], noCheckDigit)
			if err != nil {
				return err
			}
			return printPreview(cmd.OutOrStdout(), from, req, format)
		}
		if folder == "" {
			return show(c)
		}
		return withFolder(cmd, folder, show)
	})
	cmd.Example = "  mcprov preview 358758101234566\n  mcprov preview urn:gsma:imei:35875810-123456-0 --kind mcptt-ue --format xml --templates ./fleet"
	cmd.Flags().StringVar(&kind, "kind", "", "show only this `kind`; the formats that hold one show ue-init by default")
	cmd.Flags().StringVar(&format, "format", "tree", "tree, json, tnds, xml (the device's copy) or wbxml")
	cmd.Flags().StringVar(&folder, "templates", "", "answer from this `folder`, without a server")
	addNoCheckDigit(cmd, &noCheckDigit)
	completeFlag(cmd, "kind", kindNames(mcs.Kinds)...)
	completeFlag(cmd, "format", previewFormats...)
	return cmd
}

func addNoCheckDigit(cmd *cobra.Command, noCheckDigit *bool) {
	cmd.Flags().BoolVar(noCheckDigit, "no-check-digit", false, "accept 15 digits whose check digit is wrong")
}

func typedDevice(text string, noCheckDigit bool) (ueid.Device, error) {
	device, err := ueid.ParseTyped(text, !noCheckDigit)
	return device, withCheckDigitHint(err)
}

func withCheckDigitHint(err error) error {
	if errors.Is(err, ueid.ErrCheckDigit) {
		return fmt.Errorf("%w, or give --no-check-digit if the label itself is wrong", err)
	}
	return err
}

// optionalKind gives 0 for "".
func optionalKind(name string) (mcs.Kind, error) {
	if name == "" {
		return 0, nil
	}
	kind, err := mcs.ParseKind(name)
	if err != nil {
		return 0, usageError{err}
	}
	return kind, nil
}

func (c *client) preview(req provision.PreviewRequest) (*provision.Preview, error) {
	return call[*provision.Preview](c, get(query{"kind": req.Kind.String()}, "preview", req.Device.String()))
}

func (c *client) fetch(w io.Writer, req provision.PreviewRequest, format string) error {
	_, err := c.download(w, get(query{"format": format}, "preview", req.Device.String(), cmp.Or(req.Kind, mcs.UEInit).String()))
	return err
}

func printPreview(w io.Writer, from previewer, req provision.PreviewRequest, format string) error {
	if format != "tree" && format != string(catalog.FormatJSON) {
		return from.fetch(w, req, format)
	}
	preview, err := from.preview(req)
	if err != nil {
		return err
	}
	if len(preview.Objects) == 0 {
		if format != string(catalog.FormatJSON) {
			printFindings(w, preview.Findings)
		}
		return fmt.Errorf("%s gets nothing: no template claims it, and %s has no default; register its range, or save a template without a UE-id element", req.Device, preview.Domain)
	}
	if format == string(catalog.FormatJSON) {
		return printJSON(w, preview)
	}
	say(w, "%s in %s", namedTitle(preview.Name, preview.Device), preview.Domain)
	printFindings(w, preview.Findings)
	for _, kind := range mcs.Kinds {
		i := slices.IndexFunc(preview.Objects, func(o provision.PreviewObject) bool { return o.Kind == kind })
		if i >= 0 {
			if err := printObject(w, preview.Objects[i]); err != nil {
				return err
			}
		} else if kind.IsTemplate() && req.Kind == 0 {
			fmt.Fprintf(w, "\n%s: nothing; no claim holds this device, and there is no default\n", kind)
		}
	}
	return nil
}

func namedTitle(name string, d ueid.Device) string {
	if name == "" {
		return deviceTitle(d)
	}
	return name + ", " + deviceTitle(d)
}

func deviceTitle(d ueid.Device) string {
	if d.IsIMEI() {
		return fmt.Sprintf("%s (IMEI %s)", d, d.Label())
	}
	return d.String()
}

func printObject(w io.Writer, o provision.PreviewObject) error {
	fmt.Fprintln(w)
	say(w, "%s: %s, revision %d", o.Kind, o.Template, o.Revision)
	if o.Rollout != nil {
		say(w, "  %s", o.Rollout.Message)
	}
	switch {
	case o.Claim != nil:
		say(w, "  matched by %s", claimText(*o.Claim))
	case o.Kind.IsProfile():
		say(w, "  the Default-user-profile of its initial configuration, %s", o.User)
	case o.Kind.IsService():
		say(w, "  its domain's service configuration")
	default:
		say(w, "  matched by default: no claim holds this device")
	}
	for _, lost := range o.Lost {
		say(w, "  lost: %s, by %s", lost.Template, claimText(lost))
	}
	if o.LostDefault != "" {
		say(w, "  lost: %s, the default", o.LostDefault)
	}
	for _, own := range o.Own {
		say(w, "  own value: %s is %q, in place of %q", own.Path, own.Value, own.Replaces)
	}
	if o.Masked {
		say(w, "  its secrets are masked")
	}
	if !o.Kind.HasMO() {
		say(w, "  it has no managed object; --kind %s --format xml prints it", o.Kind)
		return nil
	}
	tree, err := o.Tree()
	if err == nil {
		_, err = fmt.Fprint(w, "\n", tree)
	}
	return err
}

func claimText(r provision.RangeInfo) string {
	source := "in the template"
	if r.Source == "registered" {
		source = r.Source
	}
	if r.Note != "" {
		source += ": " + r.Note
	}
	return fmt.Sprintf("%s %s (%s)", r.Level, r.Range, source)
}
