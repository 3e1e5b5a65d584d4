package api

import (
	"net/http"
	"slices"

	"mcprov/internal/mcs"
	"mcprov/internal/provision"
	"mcprov/internal/rangefile"
	"mcprov/internal/web"
)

// ValueSettings is a change to some values of some documents, or of all.
type ValueSettings struct {
	// Documents are names as the commands take them, such as fire, mcptt-ue/fire or mcptt-profile/sip:engine-7@example.org/0.
	Documents []string  `json:"documents,omitempty"`
	All       bool      `json:"all,omitempty"`
	Values    []Setting `json:"values,omitempty"` // each key is a PATH
	Unset     []string  `json:"unset,omitempty"`  // PATHs
}

// TemplateCopy names a template, and its copy.
type TemplateCopy struct {
	From string `json:"from"`
	Name string `json:"name"`
}

var setRoutes = []route{
	setRoute(templates),
	setRoute(documents),
	{
		method: http.MethodPost, path: "/templates/copy", id: "copyTemplate", summary: "Save a template under a new name. The copy claims nobody.",
		params: []param{domainParam, dryRunParam, reviewedParam}, body: jsonOf[TemplateCopy](), result: jsonOf[provision.Plan](), handle: copyTemplate,
	},
	{
		method: http.MethodPost, path: "/documents/import", id: "importProfiles", summary: "Make a profile from a pattern for each row of a CSV, TSV or xlsx file.",
		params: []param{
			domainParam, dryRunParam, reviewedParam,
			{"from", text, "The profile that is the pattern, as KIND/USER/INDEX."},
			{"user", text, "Each row's user. `{COLUMN}` is the row's cell."},
			{"values", text, "Values, as a JSON array of `{\"key\": PATH, \"value\": TEXT}`. `{COLUMN}` in a TEXT is the row's cell."},
			{"replace", boolean, "Make anew even the profiles that were changed by other means. Without it they only get `values`."},
			{"sheet", text, "The sheet of a workbook to read, or * for all that are visible."},
			{"encoding", text, "The code page of a text file, such as windows-1251."},
		},
		body: bytesOf(mediaAny, mediaCSV, mediaXLSX), result: jsonOf[provision.Plan](), handle: importProfiles,
	},
}

func setRoute(of collection) route {
	return route{
		method: http.MethodPost, path: of.path + "/set", id: "set" + of.noun + "Values", summary: "Change, add or remove single values in several, all or none.",
		params: of.withStart(domainParam, dryRunParam, reviewedParam, param{"if_revision", number, "Write only if this is the current revision of each."}),
		body:   jsonOf[ValueSettings](), result: jsonOf[provision.Plan](), handle: of.set,
	}
}

func (c *call) parseRef(name string) (provision.Ref, error) {
	return provision.ParseRef(name, c.domain(), c.s.Domains()...)
}

func (of collection) set(c *call) error {
	var body ValueSettings
	if err := c.decode(&body, maxTypedRanges); err != nil {
		return err
	}
	set := provision.Set{Kinds: slices.Clone(of.kinds), All: body.All, Domain: c.domain(), Condition: provision.Condition{IfRevision: c.number("if_revision")}}
	for _, name := range body.Documents {
		ref, err := c.parseRef(name)
		if err != nil {
			return err
		}
		set.Documents = append(set.Documents, ref)
	}
	for _, path := range body.Unset {
		set.Settings = append(set.Settings, mcs.Setting{Path: path, Unset: true})
	}
	for _, value := range body.Values {
		set.Settings = append(set.Settings, mcs.Setting{Path: value.Key, Value: value.Value})
	}
	return c.replyPlan(c.s.Set(c.ctx(), c.who, set, of.saveOptions(c)))
}

func copyTemplate(c *call) error {
	var body TemplateCopy
	if err := c.decode(&body, maxTypedRanges); err != nil {
		return err
	}
	from, err := c.parseRef(body.From)
	if err != nil {
		return err
	}
	return c.replyPlan(c.s.Copy(c.ctx(), c.who, from, body.Name, c.writeOptions()))
}

func importProfiles(c *call) error {
	if c.Query("from") == "" {
		return provision.Refuse(provision.CodeInvalidRequest, "from is empty; name the pattern, as in mcptt-profile/sip:default@example.org/0")
	}
	imp := provision.ProfileImport{User: c.Query("user"), Replace: c.flag("replace"), Sheet: c.Query("sheet"), Encoding: c.Query("encoding")}
	var err error
	if imp.Pattern, err = c.parseRef(c.Query("from")); err != nil {
		return err
	}
	if imp.Values, err = c.valueTexts(); err != nil {
		return err
	}
	if imp.File, err = web.ReadBody(c.Writer, c.Request, rangefile.MaxSize); err != nil {
		return err
	}
	return c.replyPlan(c.s.ImportProfiles(c.ctx(), c.who, imp, c.writeOptions()))
}
