package api

import (
	"net/http"
	"slices"
	"strings"

	"mcprov/internal/ledger"
	"mcprov/internal/provision"
)

// DeviceList is a page of radios.
type DeviceList struct {
	provision.Page[provision.ListedDevice]
	Totals *provision.DeviceTotals `json:"totals,omitempty"`
}

var listDevicesRoute = route{
	method: http.MethodGet, path: "/devices", id: "listDevices", summary: "List the radios that have a record or have asked for something.",
	params: slices.Concat(pageParams, []param{
		domainParam,
		{"search", text, "Only those with this text in their name, in a label's value or in their IMEI or UUID, in any case."},
		{"label", texts, "Only those with this label, as KEY=VALUE. If it is repeated they must have them all."},
		{"template", text, "Only those that got this template, or would now."},
		{"status", text, "Only those that are current, stale, failed, unmatched, never (they have not asked) or blocked."},
		{"default_only", boolean, "Only those that no claim holds, and that get a default."},
		{"rollout", text, "Only those in this open rollout, by its number or one of its templates."},
		{"stage", text, "With `rollout`: only those that are confirmed, fetched, failed or unheard, or else those outside it."},
		{"finding", text, "Only those with this finding: " + strings.Join(provision.FilterFindings, ", ") + ". `refused` is any of the last three, which also list radios that were never answered."},
		{"totals", boolean, "Also count the whole list, by status."},
	}),
	result: jsonOf[DeviceList](), handle: listDevices,
}

func listDevices(c *call) error {
	filter := provision.DeviceFilter{
		Domain: c.domain(), Search: c.Query("search"), Labels: c.texts("label"),
		Template: c.Query("template"), Status: ledger.Status(c.Query("status")), DefaultOnly: c.flag("default_only"), Finding: c.Query("finding"),
		Rollout: c.Query("rollout"), Stage: ledger.Stage(c.Query("stage")),
	}
	page, err := c.s.Devices(c.ctx(), c.who, filter, c.page())
	if err != nil || !c.flag("totals") {
		return c.reply(DeviceList{Page: page}, err)
	}
	totals, err := c.s.CountDevices(c.ctx(), c.who, filter)
	return c.reply(DeviceList{Page: page, Totals: &totals}, err)
}
