package cli

import (
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"mcprov/internal/api"
	"mcprov/internal/mcs"
	"mcprov/internal/rangefile"
)

const pathHelp = `A PATH is a value's path as ` + "`mcprov preview`" + ` prints it, or any ending that fits only that value.
It is in %s, unless it begins with KIND: or the name says which kind is meant.`

// isAssignment tells PATH=VALUE from a document's name, which may hold = too, as in sip:4711@example.org;user=phone.
func isAssignment(arg string) bool {
	path, _, found := strings.Cut(arg, "=")
	for _, kind := range mcs.ProfileKinds {
		if strings.Contains(path, kind.String()+"/") {
			return false
		}
	}
	return found
}

func (s shelf) set() *cobra.Command {
	var all bool
	var unset []string
	var revision int
	cmd := saveCommand(s.c, s.holdsTemplates(), "set "+s.name+"... PATH=VALUE...", "Change single values in one, several or all of them", 0, -1, func(_ *cobra.Command, args []string) (request, error) {
		body := api.ValueSettings{All: all, Unset: unset}
		for _, arg := range args {
			if isAssignment(arg) {
				path, value, _ := strings.Cut(arg, "=")
				body.Values = append(body.Values, api.Setting{Key: path, Value: value})
				continue
			}
			if _, err := s.at("", arg, nil); err != nil {
				return request{}, err
			}
			body.Documents = append(body.Documents, arg)
		}
		switch {
		case len(body.Values)+len(unset) == 0:
			return request{}, usage("give a value as PATH=VALUE, or one to remove with --unset PATH")
		case all && len(body.Documents) > 0:
			return request{}, usage("--all stands for every %s, so leave out %.60q, or write it as PATH=VALUE", s.noun, body.Documents[0])
		case !all && len(body.Documents) == 0:
			return request{}, usage("name a %s, or give --all", s.noun)
		case revision != 0 && len(body.Documents) != 1:
			return request{}, usage("--if-revision is for one %s", s.noun)
		}
		return withJSON(post(query{"if_revision": positive(revision)}, s.noun+"s", "set"), body), nil
	})
	cmd.Long = cmd.Short + ", as one change.\nComments and layout stay. An optional value that is missing is added.\n" + fmt.Sprintf(pathHelp, s.usual)
	cmd.Example = "  mcprov document set mcptt-profile/sip:engine-7@example.org allow-private-call=false\n  mcprov document set mcptt-service HangTime=30"
	if s.holdsTemplates() {
		cmd.Example = "  mcprov template set fire T100=2 mcptt-ue:MaxCallN4=3\n  mcprov template set --all KMS=https://kms2.example.org --dry-run"
	}
	cmd.Flags().BoolVar(&all, "all", false, "change every "+s.noun+" of the path's kind")
	cmd.Flags().StringArrayVar(&unset, "unset", nil, "remove the optional value, or the list's entry, with this `PATH`")
	addIfRevision(cmd, &revision)
	cmd.ValidArgsFunction = func(cmd *cobra.Command, _ []string, typed string) ([]string, cobra.ShellCompDirective) {
		return s.completeName(cmd, nil, typed)
	}
	return cmd
}

func (s shelf) copy() *cobra.Command {
	cmd := writeCommand(s.c, "copy FROM NAME", "Save a template under a new name; the copy claims no radio", 2, 2, func(_ *cobra.Command, args []string) (request, error) {
		_, err := s.at("", args[0], nil)
		return withJSON(post(nil, "templates", "copy"), api.TemplateCopy{From: args[0], Name: args[1]}), err
	})
	cmd.ValidArgsFunction = s.completeName
	return cmd
}

func (s shelf) importProfiles() *cobra.Command {
	var from, user string
	var values []string
	var replace bool
	var reading readingFlags
	cmd := writeCommand(s.c, "import FILE --from PROFILE --user TEXT", "Make a profile for each row of a staff list, all or none", 1, 1, func(cmd *cobra.Command, args []string) (request, error) {
		if from == "" || user == "" {
			return request{}, usage("give --from, the profile that is the pattern, and --user, such as 'sip:{Unit}@example.org'")
		}
		if _, err := s.at("", from, nil); err != nil {
			return request{}, err
		}
		encoded, err := encodeValueTexts(values)
		if err != nil {
			return request{}, err
		}
		data, err := readFile(cmd, args[0], rangefile.MaxSize)
		q := query{"from": from, "user": user, "values": encoded, "replace": on(replace), "sheet": reading.sheet, "encoding": reading.encoding}
		return post(q, "documents", "import").withBytes(data, "application/octet-stream"), err
	})
	cmd.Long = cmd.Short + ".\nThe file is CSV, TSV or xlsx, with a header. In a TEXT, {COLUMN} is the row's cell.\n" +
		"Wherever the pattern names its own user, each profile names the row's."
	cmd.Example = "  mcprov document import staff.xlsx --from mcptt-profile/sip:default@example.org \\\n    --user 'sip:{Unit}@example.org' --value 'UserAlias={Call sign}'"
	cmd.Flags().StringVar(&from, "from", "", "the `PROFILE` that is the pattern, as KIND/USER or KIND/USER/INDEX")
	cmd.Flags().StringVar(&user, "user", "", "the `TEXT` of each row's user")
	cmd.Flags().StringArrayVar(&values, "value", nil, "a value for each profile, as `PATH=TEXT`")
	cmd.Flags().BoolVar(&replace, "replace", false, "make anew even the profiles that were changed by other means; without it they only get each --value")
	reading.addForAnyTable(cmd)
	return cmd
}
