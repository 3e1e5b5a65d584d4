package api

import (
	"cmp"
	"net/http"
	"slices"
	"strconv"

	"mcprov/internal/mcs"
	"mcprov/internal/provision"
	"mcprov/internal/web"
	"mcprov/internal/xmldoc"
)

// collection is templates, or the other documents. Both have the same routes.
type collection struct {
	path, noun     string
	holdsTemplates bool
	kinds          []mcs.Kind
	params         []param // those that complete a document's name
}

var (
	templates = collection{"/templates", "Template", true, mcs.UEKinds, []param{domainParam}}
	documents = collection{"/documents", "Document", false, slices.Concat(mcs.ProfileKinds, mcs.ServiceKinds), []param{domainParam, {"user", text, "A profile's XUI."}}}
)

// PreselectedName in a path stands for a user's pre-selected profile.
const PreselectedName = "preselected"

// Headers of a document's text.
const (
	RevisionHeader = "Mcprov-Revision"
	MaskedHeader   = "Mcprov-Masked" // "true" if secrets were masked
)

// maxBatch bounds a JSON body that holds documents and a ranges file.
const maxBatch = 512 << 20

// Upload is a document in a JSON body.
type Upload struct {
	Name   string `json:"name,omitempty"` // a template's
	Text   string `json:"text"`
	File   string `json:"file,omitempty"` // what problems call it
	Domain string `json:"domain,omitempty"`
	// InheritRanges registers for a template the ranges that are registered for those of its name in other kinds.
	InheritRanges bool `json:"inherit_ranges,omitempty"`
	provision.Condition
}

// Batch is documents to save, all or none.
type Batch struct {
	Documents []Upload `json:"documents"`
}

// puts returns the documents, which must be in a domain and of some kinds if those are given.
func (b Batch) puts(domain string, kinds []mcs.Kind) []provision.Put {
	puts := make([]provision.Put, len(b.Documents))
	for i, u := range b.Documents {
		puts[i] = provision.Put{Name: u.Name, Text: []byte(u.Text), File: u.File, Kinds: kinds, Domain: cmp.Or(domain, u.Domain), InheritRanges: u.InheritRanges, Condition: u.Condition}
	}
	return puts
}

func documentRoutes(of collection) []route {
	one := of.path + "/{kind}/{name}"
	var mediaTypes []string
	for _, kind := range of.kinds {
		mediaTypes = append(mediaTypes, kind.MediaType())
	}
	write := slices.Concat(of.params, conditionParams, []param{dryRunParam, reviewedParam})
	get := append(slices.Clone(of.params), param{"revision", number, "An earlier revision."})
	remove := slices.Clone(write)
	var idleInRemove []param
	if of.holdsTemplates {
		get = append(get, param{"with_ranges", boolean, "Add the registered ranges to the UE-id element."})
		remove = append(remove, param{"force", boolean, "Remove its registered ranges with it."})
	} else {
		idleInRemove = []param{{"force", boolean, "Does nothing: only a template has ranges."}}
	}
	// named gives a handler the document that the path names.
	named := func(handle func(*call, provision.Ref) error) func(*call) error {
		return func(c *call) error {
			ref, err := of.ref(c)
			if err != nil {
				return err
			}
			return handle(c, ref)
		}
	}
	return []route{
		{
			method: http.MethodGet, path: of.path, id: "list" + of.noun + "s", summary: "List the current ones.",
			params: slices.Concat(of.params, pageParams, []param{
				{"kind", text, "Only this kind."},
				{"search", text, "Only those with each of these words in their name, user, alias or title."},
			}),
			result: jsonOf[provision.Page[provision.DocumentInfo]](), handle: of.list,
		},
		{
			method: http.MethodPost, path: of.path, id: "put" + of.noun + "s", summary: "Save several, all or none.",
			params: of.withStart(domainParam, dryRunParam, reviewedParam), body: jsonOf[Batch](), result: jsonOf[provision.Plan](), handle: of.putBatch,
		},
		{
			method: http.MethodGet, path: one, id: "get" + of.noun, summary: "Get the text as it was saved; for all but an administrator, with secrets masked.",
			params: get, result: bytesOf(mediaTypes...), handle: named(of.getText),
		},
		{
			method: http.MethodPut, path: one, id: "put" + of.noun, summary: "Save a text, in any encoding that it declares.",
			params: of.withStart(write...), body: bytesOf(append(mediaTypes, "application/xml")...), result: jsonOf[provision.Plan](), created: true, handle: named(of.putText),
		},
		{
			method: http.MethodDelete, path: one, id: "remove" + of.noun, summary: "Take it out of service. Its history stays.",
			params: remove, idle: idleInRemove, result: jsonOf[provision.Plan](),
			handle: named(func(c *call, ref provision.Ref) error {
				force := of.holdsTemplates && c.flag("force")
				return c.replyPlan(c.s.Remove(c.ctx(), c.who, ref, c.condition(), force, c.writeOptions()))
			}),
		},
		{
			method: http.MethodGet, path: one + "/revisions", id: "list" + of.noun + "Revisions", summary: "List its revisions, newest first.",
			params: slices.Concat(of.params, pageParams), result: jsonOf[provision.Page[provision.RevisionInfo]](),
			handle: named(func(c *call, ref provision.Ref) error { return c.reply(c.s.History(c.ctx(), c.who, ref, c.page())) }),
		},
		{
			method: http.MethodGet, path: one + "/diff", id: "diff" + of.noun, summary: "Compare two revisions, with secrets masked.",
			params: append(slices.Clone(of.params), param{"from", number, "By default the revision before `to`."}, param{"to", number, "By default the newest."}),
			result: jsonOf[provision.Diff](),
			handle: named(func(c *call, ref provision.Ref) error {
				return c.reply(c.s.Diff(c.ctx(), c.who, ref, c.number("from"), c.number("to")))
			}),
		},
		{
			method: http.MethodPost, path: one + "/revisions/{revision}/rollback", id: "rollBack" + of.noun, summary: "Save an earlier revision as a new one.",
			params: of.withStart(write...), result: jsonOf[provision.Plan](), handle: named(of.rollBack),
		},
	}
}

func (of collection) kind(name string) (mcs.Kind, error) {
	kind, err := parseKind(name)
	if err != nil {
		return 0, err
	}
	anyTemplate := kind == 0 && of.holdsTemplates
	if !anyTemplate && !slices.Contains(of.kinds, kind) {
		return 0, provision.Refuse(provision.CodeInvalidRequest, "%s has no kind %s; its kinds are %s", of.path, name, mcs.Names(of.kinds))
	}
	return kind, nil
}

// user returns the XUI that the query names. A template has none.
func (of collection) user(c *call) string {
	if of.holdsTemplates {
		return ""
	}
	return c.Query("user")
}

func (of collection) ref(c *call) (provision.Ref, error) {
	kind, err := of.kind(c.Param("kind"))
	ref := provision.Ref{Kind: kind, Domain: c.domain(), User: of.user(c), Name: c.Param("name")}
	if kind.IsProfile() && ref.Name == PreselectedName {
		ref.Name = ""
	}
	return ref, err
}

func (of collection) list(c *call) error {
	filter := provision.DocumentFilter{Kinds: of.kinds, Domain: c.domain(), User: of.user(c), Search: c.Query("search")}
	if name := c.Query("kind"); name != "" && name != AnyKind {
		kind, err := of.kind(name)
		if err != nil {
			return err
		}
		filter.Kinds = []mcs.Kind{kind}
	}
	return c.reply(c.s.Documents(c.ctx(), c.who, filter, c.page()))
}

func (of collection) getText(c *call, ref provision.Ref) (err error) {
	var original *provision.Original
	switch {
	case !of.holdsTemplates || !c.flag("with_ranges"):
		original, err = c.s.Original(c.ctx(), c.who, ref, c.number("revision"))
	case c.number("revision") != 0:
		err = provision.Refuse(provision.CodeInvalidRequest, "registered ranges belong to no revision; ask for one or the other")
	default:
		original, err = c.s.WithRanges(c.ctx(), c.who, ref)
	}
	if err != nil {
		return err
	}
	c.Header("ETag", original.ETag)
	c.Header(RevisionHeader, strconv.Itoa(original.Revision))
	c.Header(MaskedHeader, strconv.FormatBool(original.Masked))
	c.Data(http.StatusOK, original.Kind.MediaType(), original.Text)
	return nil
}

func (of collection) putText(c *call, ref provision.Ref) error {
	raw, err := web.ReadBody(c.Writer, c.Request, xmldoc.MaxSize)
	if err != nil {
		return err
	}
	text, err := xmldoc.ToUTF8(raw)
	if err != nil {
		return &provision.Error{Code: provision.CodeInvalidDocument, Message: err.Error(), Problems: []provision.Problem{{File: ref.Name, Problem: mcs.ParseProblem(err)}}}
	}
	p := provision.Put{Name: ref.Name, Text: text, Kind: ref.Kind, Domain: ref.Domain, XUI: ref.User, Condition: c.condition()}
	if ref.Kind == 0 {
		p.Kinds = of.kinds
	}
	plan, err := c.s.Put(c.ctx(), c.who, []provision.Put{p}, of.saveOptions(c))
	if err == nil && !plan.DryRun && plan.Documents[0].Action != provision.Tried {
		c.Header("ETag", plan.Documents[0].ETag)
		if plan.Documents[0].Action == provision.Created {
			c.Status(http.StatusCreated)
		}
	}
	return c.replyPlan(plan, err)
}

func (of collection) putBatch(c *call) error {
	var batch Batch
	if err := c.decode(&batch, maxBatch); err != nil {
		return err
	}
	return c.replyPlan(c.s.Put(c.ctx(), c.who, batch.puts(c.domain(), of.kinds), of.saveOptions(c)))
}

func (of collection) rollBack(c *call, ref provision.Ref) error {
	revision, err := c.pathNumber("revision")
	if err != nil {
		return err
	}
	return c.replyPlan(c.s.Rollback(c.ctx(), c.who, ref, revision, c.condition(), of.saveOptions(c)))
}
