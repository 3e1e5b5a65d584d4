package api

import (
	"net/http"
	"slices"

	"mcprov/internal/ledger"
	"mcprov/internal/provision"
)

var listDevicesRoute = route{
	method: http.MethodGet, path: "/devices", id: "listDevices", summary: "List the devices that have asked for something.",
	params: slices.Concat(pageParams, []param{
		domainParam,
		{"template", text, "Only those that got this template, or would now."},
		{"status", text, "Only those that are current, stale, failed or unmatched."},
		{"default_only", boolean, "Only those that no claim holds, and that get a default."},
	}),
	result: jsonOf[provision.Page[provision.DeviceInfo]](),
	handle: func(c *call) error {
		filter := provision.DeviceFilter{Domain: c.domain(), Template: c.Query("template"), Status: ledger.Status(c.Query("status")), DefaultOnly: c.flag("default_only")}
		return c.reply(c.s.Devices(c.ctx(), c.who, filter, c.page()))
	},
}
