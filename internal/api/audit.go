package api

import (
	"net/http"
	"slices"

	"mcprov/internal/provision"
)

var auditFilterParams = []param{
	domainParam,
	{"since", instant, "Only from this time on."},
	{"until", instant, "Only before this time."},
	{"actor", text, "Only those made by this person, or with this token."},
	{"template", text, "Only those to this template or document, or its ranges."},
	{"device", text, "Only those to this radio's record or DM account, to a range that holds it, or to a document that it gets or got at the time. An IMEI, an instance ID or a radio's name."},
	checkDigitParam,
}

var auditRoutes = []route{
	{
		method: http.MethodGet, path: "/audit", id: "listAudit", summary: "List the changes, newest first.",
		params: slices.Concat(pageParams, auditFilterParams), result: jsonOf[provision.Page[provision.AuditEntry]](),
		handle: func(c *call) error {
			filter, err := c.auditFilter()
			if err != nil {
				return err
			}
			return c.reply(c.s.Audit(c.ctx(), c.who, filter, c.page()))
		},
	},
	{
		method: http.MethodGet, path: "/audit/export", id: "exportAudit", summary: "Get the changes as CSV, newest first.",
		params: append([]param{{"limit", number, "The most changes; all unless given."}}, auditFilterParams...), result: bytesOf(mediaCSV), handle: exportAudit,
	},
}

func (c *call) auditFilter() (filter provision.AuditFilter, err error) {
	if err := provision.NeedAuditor(c.who); err != nil {
		return filter, err
	}
	filter = provision.AuditFilter{Since: c.instant("since"), Until: c.instant("until"), Actor: c.Query("actor"), Domain: c.domain(), Document: c.Query("template")}
	if typed := c.Query("device"); typed != "" {
		filter.Device, err = c.device(typed)
	}
	return filter, err
}

func exportAudit(c *call) error {
	filter, err := c.auditFilter()
	if err != nil {
		return err
	}
	write, err := c.s.ExportAudit(c.ctx(), c.who, filter, c.number("limit"))
	if err != nil {
		return err
	}
	c.Header("Content-Type", mediaCSV+"; charset=utf-8")
	return write(c.Writer)
}
