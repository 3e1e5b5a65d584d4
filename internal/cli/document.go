package cli

import (
	"cmp"
	"fmt"
	"io"
	"net/http"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"mcprov/internal/api"
	"mcprov/internal/mcs"
	"mcprov/internal/provision"
)

// shelf is templates, or the other documents. Both have the same commands.
type shelf struct {
	c     *client
	noun  string // "template" or "document"
	name  string // what usage calls a name
	kinds []mcs.Kind
	usual mcs.Kind // the kind of a starter, unless one is named
}

func templateCommand(c *client) *cobra.Command {
	cmd := shelf{c, "template", "TEMPLATE", mcs.UEKinds, mcs.UEInit}.group("Manage the master documents that radios are matched to")
	cmd.Long = cmd.Short + ".\nA TEMPLATE is KIND/NAME, or a bare NAME for every kind that has it; .xml may be dropped."
	return cmd
}

func documentCommand(c *client) *cobra.Command {
	kinds := slices.Concat(mcs.ProfileKinds, mcs.ServiceKinds)
	cmd := shelf{c, "document", "DOCUMENT", kinds, mcs.MCPTTProfile}.group("Manage user profiles and service configurations")
	cmd.Long = cmd.Short + ".\nA DOCUMENT is KIND/USER/INDEX for a profile (KIND/USER is the pre-selected one), or KIND for a service configuration."
	return cmd
}

func (s shelf) group(short string) *cobra.Command {
	named := []*cobra.Command{s.get(), s.remove(), s.history(), s.diff(), s.rollback()}
	for _, cmd := range named {
		cmd.ValidArgsFunction = s.completeName
	}
	fromAnother := s.importProfiles
	if s.holdsTemplates() {
		fromAnother = s.copy
	}
	return group(s.noun, short, append([]*cobra.Command{s.starter(), s.put(), s.set(), fromAnother(), s.list()}, named...)...)
}

func (s shelf) holdsTemplates() bool { return s.usual.IsTemplate() }

// at returns a request for the document that a name stands for, or for something below it.
func (s shelf) at(method, name string, q query, below ...string) (request, error) {
	ref, err := provision.ParseRef(name, s.c.domain)
	if err != nil {
		return request{}, err
	}
	switch {
	case s.holdsTemplates() && ref.Kind != 0 && !ref.Kind.IsTemplate():
		return request{}, usage("%s is no template; use `mcprov document`", name)
	case !s.holdsTemplates() && !slices.Contains(s.kinds, ref.Kind):
		return request{}, usage("%q names no profile or service configuration; write it like mcptt-profile/sip:engine-7@example.org/0 or mcptt-service", name)
	case ref.Kind.IsProfile():
		ref.Name = cmp.Or(ref.Name, api.PreselectedName)
	case ref.Kind.IsService():
		ref.Name = cmp.Or(ref.Name, ref.Kind.DocumentName(0))
	}
	path := append([]string{s.noun + "s", cmp.Or(ref.Kind.String(), api.AnyKind), ref.Name}, below...)
	return request{method: method, path: path, query: q.with("domain", ref.Domain).with("user", ref.User)}, nil
}

func addOutput(cmd *cobra.Command, output *string) {
	cmd.Flags().StringVarP(output, "output", "o", "", "write to this `file`, not to standard output")
}

func addIfRevision(cmd *cobra.Command, revision *int) {
	cmd.Flags().Func("if-revision", "refuse unless `N` is still the current revision, so that nobody's change is overwritten", func(text string) error {
		*revision, _ = strconv.Atoi(text)
		return counted("revision", text)
	})
}

func (s shelf) put() *cobra.Command {
	var name string
	var cond provision.Condition
	var onlyNew, inheritRanges bool
	cmd := saveCommand(s.c, s.holdsTemplates(), "put FILE...", "Save files of any of these kinds, all or none: "+strings.Join(kindNames(s.kinds), ", "), 1, -1, func(cmd *cobra.Command, files []string) (request, error) {
		if len(files) > 1 && cond.IfRevision != 0 {
			return request{}, usage("--if-revision is for one file")
		}
		if s.holdsTemplates() && name == "" && slices.Contains(files, "-") {
			return request{}, usage("a template from standard input needs --name")
		}
		if onlyNew {
			cond.IfNoneMatch = "*"
		}
		var batch api.Batch
		refusal := &provision.Error{Code: provision.CodeInvalidDocument}
		for _, file := range files {
			text, problem, err := readXML(cmd, file)
			if err != nil {
				return request{}, err
			} else if problem != nil {
				refusal.Problems = append(refusal.Problems, *problem)
			}
			upload := api.Upload{File: file, Text: string(text), InheritRanges: inheritRanges, Condition: cond}
			if s.holdsTemplates() {
				upload.Name = cmp.Or(name, filepath.Base(file))
			}
			batch.Documents = append(batch.Documents, upload)
		}
		if len(refusal.Problems) > 0 {
			return request{}, refusal
		}
		return withJSON(post(nil, s.noun+"s"), batch), nil
	})
	if s.holdsTemplates() {
		cmd.Flags().StringVar(&name, "name", "", "the template's `name`, instead of the file's")
		cmd.Flags().BoolVar(&inheritRanges, "inherit-ranges", false, "register for it the ranges that are registered for templates of its name in other kinds")
	}
	addIfRevision(cmd, &cond.IfRevision)
	cmd.Flags().BoolVar(&onlyNew, "if-new", false, "refuse if there is one of that name already")
	return cmd
}

func (s shelf) get() *cobra.Command {
	var output string
	var revision int
	var withRanges bool
	cmd := command("get "+s.name, "Print its text as it was saved", 1, 1, func(cmd *cobra.Command, args []string) error {
		r, err := s.at(http.MethodGet, args[0], query{"revision": positive(revision), "with_ranges": on(withRanges)})
		if err != nil {
			return err
		}
		return writeOutput(cmd, output, func(w io.Writer) error {
			header, err := s.c.download(w, r)
			if err == nil {
				say(cmd.ErrOrStderr(), "revision %s", header.Get(api.RevisionHeader))
			}
			if header.Get(api.MaskedHeader) == "true" {
				say(cmd.ErrOrStderr(), "its secrets are masked")
			}
			return err
		})
	})
	addOutput(cmd, &output)
	cmd.Flags().IntVar(&revision, "revision", 0, "get revision `N`, not the current one")
	if s.holdsTemplates() {
		cmd.Flags().BoolVar(&withRanges, "with-ranges", false, "add the registered ranges to its UE-id element")
	}
	return cmd
}

func (s shelf) list() *cobra.Command {
	var kind, user, search string
	l := &listing[provision.DocumentInfo]{
		columns: "TEMPLATE DOMAIN REVISION RANGES SAVED BY NOTES",
		empty:   fmt.Sprintf("there is no %s yet; `mcprov %[1]s new` prints one to start from", s.noun),
		row: func(d provision.DocumentInfo) []string {
			row := []string{d.String(), d.Domain, fmt.Sprint(d.Revision), fmt.Sprint(d.Ranges), timeText(d.At), d.Actor, documentNotes(d)}
			if !s.holdsTemplates() {
				row = slices.Delete(row, 3, 4)
			}
			return row
		},
	}
	cmd := l.addFlags(command("list", "List the current ones", 0, 0, func(cmd *cobra.Command, _ []string) error {
		if _, err := optionalKind(kind); err != nil {
			return err
		}
		if search != "" {
			l.empty = "no " + s.noun + " has those words"
		}
		return l.print(cmd, s.c, get(query{"kind": kind, "user": user, "search": search}, s.noun+"s"))
	}))
	cmd.Flags().StringVar(&kind, "kind", "", "only this `kind`")
	cmd.Flags().StringVar(&search, "search", "", "only those with each word of this `text` in their name, user, alias or title")
	completeFlag(cmd, "kind", kindNames(s.kinds)...)
	if !s.holdsTemplates() {
		l.columns = "DOCUMENT DOMAIN REVISION SAVED BY NOTES"
		cmd.Flags().StringVar(&user, "user", "", "only the profiles of this `URI`")
	}
	return cmd
}

func documentNotes(d provision.DocumentInfo) string {
	var notes []string
	for note, applies := range map[string]bool{"default": d.Default, "pre-selected": d.Preselected, "secret": d.Secret} {
		if applies {
			notes = append(notes, note)
		}
	}
	slices.Sort(notes)
	if d.OpenRollout != 0 {
		notes = append(notes, fmt.Sprint("in rollout ", d.OpenRollout))
	}
	return strings.Join(notes, ", ")
}

func (s shelf) remove() *cobra.Command {
	var force bool
	var revision int
	cmd := writeCommand(s.c, "rm "+s.name, "Take it out of service; its history stays", 1, 1, func(_ *cobra.Command, args []string) (request, error) {
		return s.at(http.MethodDelete, args[0], query{"force": on(force), "if_revision": positive(revision)})
	})
	addIfRevision(cmd, &revision)
	if s.holdsTemplates() {
		cmd.Flags().BoolVar(&force, "force", false, "remove its registered ranges with it")
	}
	return cmd
}
