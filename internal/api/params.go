package api

import (
	"maps"
	"net/url"
	"slices"
	"strconv"
	"strings"
	"time"

	"go.uber.org/zap"

	"mcprov/internal/auth"
	"mcprov/internal/mcs"
	"mcprov/internal/provision"
	"mcprov/internal/ueid"
	"mcprov/internal/web"
)

// param is a query parameter, or a header if its name starts with a capital.
type param struct {
	name string
	typ  paramType
	help string
}

type paramType int

const (
	text paramType = iota
	boolean
	number
	instant
	texts // a text that may be repeated
)

var (
	domainParam     = param{"domain", text, "The domain meant, where there are several."}
	dryRunParam     = param{"dry_run", boolean, "Plan the change, and do not make it."}
	reviewedParam   = param{"reviewed", text, "The `fingerprint` of a dry run. The change is refused with `plan-changed` if it would now do something else."}
	reasonParam     = param{"reason", text, "Why the change is made, for the audit trail: up to 500 characters. It need not be the dry run's."}
	checkDigitParam = param{"no_check_digit", boolean, "Accept 15 digits whose check digit is wrong."}
	pageParams      = []param{
		{"cursor", text, "The `next` of the page before. A list goes on while there is one, even after an empty page."},
		{"limit", number, "The most items in a page: 100 unless given, 10000 at most."},
	}
	conditionParams = []param{
		{"If-Match", text, "Write only if the document has this entity tag."},
		{"If-None-Match", text, "With `*`, write only if there is no such document."},
		{"if_revision", number, "Write only if this is the current revision."},
	}
)

// checkQuery refuses what a route does not take: a mistyped dry_run must not make a change.
func (c *call) checkQuery(params []param) error {
	query, err := url.ParseQuery(c.Request.URL.RawQuery)
	if err != nil {
		return provision.Refuse(provision.CodeInvalidRequest, "the query cannot be read (%v); percent-encode its values", err)
	}
	for _, name := range slices.Sorted(maps.Keys(query)) {
		i := slices.IndexFunc(params, func(p param) bool { return p.name == name && !p.isHeader() })
		if i < 0 {
			return provision.Refuse(provision.CodeInvalidRequest, "this route has no parameter %.40q; see %s/openapi.json", name, Prefix)
		}
		if len(query[name]) > 1 && params[i].typ != texts {
			return provision.Refuse(provision.CodeInvalidRequest, "%s is given more than once; give it once", name)
		}
		// An unset variable in a script must not turn the check off.
		if params[i] == reviewedParam && query.Get(name) == "" {
			return provision.Refuse(provision.CodeInvalidRequest, "reviewed is empty; give the fingerprint of a dry run, or leave it out")
		}
		if (name == "rollout" || name == "share") && query.Get(name) == "" {
			return provision.Refuse(provision.CodeInvalidRequest, "%s is empty; give it a value, or leave it out", name)
		}
		var want string
		switch value := query.Get(name); params[i].typ {
		case boolean:
			_, err = strconv.ParseBool(value)
			want = "true or false"
		case number:
			_, err = strconv.ParseUint(value, 10, 31)
			want = "a whole number"
		case instant:
			_, err = time.Parse(time.RFC3339, value)
			want = "a time such as 2026-03-01T08:00:00Z"
		}
		if err != nil {
			return provision.Refuse(provision.CodeInvalidRequest, "%s is %.40q; it must be %s", name, query.Get(name), want)
		}
	}
	return nil
}

func (p param) isHeader() bool { return p.name[0] <= 'Z' }

// Query returns a parameter. It hides gin's method, so that every read is held to the route's declaration.
func (c *call) Query(name string) string {
	c.noteRead(name)
	return c.Context.Query(name)
}

// texts returns each value of a parameter that may be repeated.
func (c *call) texts(name string) []string {
	c.noteRead(name)
	return c.QueryArray(name)
}

// noteRead reports a handler that reads what its route does not declare: in
// the log, and under test by a panic.
func (c *call) noteRead(name string) {
	if !slices.ContainsFunc(c.route.params, func(p param) bool { return p.name == name }) {
		c.api.cfg.Log.DPanic("a route reads a parameter that it does not declare", zap.String("route", c.route.id), zap.String("parameter", name))
	}
}

// These read parameters that checkQuery has passed; an absent one is the zero value.

func (c *call) flag(name string) bool {
	on, _ := strconv.ParseBool(c.Query(name))
	return on
}

func (c *call) number(name string) int {
	n, _ := strconv.Atoi(c.Query(name))
	return n
}

func (c *call) instant(name string) time.Time {
	t, _ := time.Parse(time.RFC3339, c.Query(name))
	return t
}

func (c *call) domain() string { return strings.ToLower(c.Query("domain")) }

// confined returns the caller as if their token were bound to the domain that they chose.
func (c *call) confined() (auth.Principal, error) { return c.s.Confine(c.who, c.domain()) }

func (c *call) page() provision.PageRequest {
	return provision.PageRequest{Cursor: c.Query("cursor"), Limit: c.number("limit")}
}

func (c *call) condition() provision.Condition {
	c.noteRead("If-Match")
	c.noteRead("If-None-Match")
	cond := web.Condition(c.Request)
	cond.IfRevision = c.number("if_revision")
	return cond
}

func (c *call) writeOptions() provision.WriteOptions {
	return provision.WriteOptions{DryRun: c.flag("dry_run"), Reviewed: c.Query("reviewed"), Reason: c.Query("reason"), Progress: c.progress}
}

// device reads an identity as a person would type it, or a radio's name.
func (c *call) device(typed string) (ueid.Device, error) {
	return c.s.FindDevice(c.ctx(), c.who, c.domain(), typed, !c.flag("no_check_digit"))
}

// AnyKind in a path stands for every kind of template that has the name.
const AnyKind = "any"

// parseKind gives 0 for "" and AnyKind.
func parseKind(name string) (mcs.Kind, error) {
	if name == "" || name == AnyKind {
		return 0, nil
	}
	kind, err := mcs.ParseKind(name)
	if err != nil {
		return 0, provision.Refuse(provision.CodeInvalidRequest, "%v", err)
	}
	return kind, nil
}

func (c *call) pathNumber(name string) (int, error) {
	n, err := strconv.ParseUint(c.Param(name), 10, 31)
	if err != nil {
		return 0, provision.Refuse(provision.CodeInvalidRequest, "the %s is %.40q; it must be a whole number", name, c.Param(name))
	}
	return int(n), nil
}
