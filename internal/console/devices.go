package console

import (
	"net/url"
	"strings"
	"unicode"

	"mcprov/internal/ledger"
	"mcprov/internal/provision"
)

// deviceFilterFields are the fields of the list's filter.
var deviceFilterFields = []string{"search", "label", "status", "template", "domain", "default", "finding", "rollout", "stage"}

func deviceFilterOf(form url.Values) provision.DeviceFilter {
	filter := provision.DeviceFilter{Search: form.Get("search"), Status: ledger.Status(form.Get("status")), DefaultOnly: form.Get("default") != ""}
	filter.Rollout, filter.Stage = form.Get("rollout"), ledger.Stage(form.Get("stage"))
	filter.Finding = form.Get("finding")
	filter.Domain, filter.Template = chosenIn(form)
	if label := strings.TrimSpace(form.Get("label")); label != "" {
		filter.Labels = []string{label}
	}
	return filter
}

type deviceListView struct {
	provision.DeviceListing
	Choices []choice
	// Filter is the list's filter as a query, for the pages that act on all that pass it.
	Filter string
}

func deviceList(r *request) error {
	var v deviceListView
	var err error
	v.DeviceListing, err = r.listDevices(deviceFilterOf(r.form))
	r.refused(err)
	v.Choices, err = r.choices()
	if err != nil {
		return err
	}
	query := url.Values{}
	for _, name := range deviceFilterFields {
		if r.checked(name) {
			query.Set(name, r.form.Get(name))
		}
	}
	v.Filter = query.Encode()
	return show(r, "devices", "Devices", v)
}

// listDevices sorts by name, unless the form asks for the order of IMEIs.
func (r *request) listDevices(filter provision.DeviceFilter) (list provision.DeviceListing, err error) {
	if r.form.Get("order") != "imei" {
		list, err = r.service.DevicesByName(r.ctx, r.who, filter, r.page())
	} else {
		list.Page, err = r.service.Devices(r.ctx, r.who, filter, r.page())
		if err == nil {
			list.Totals, err = r.service.CountDevices(r.ctx, r.who, filter)
		}
	}
	// The count of a whole fleet may be a moment old. That of a single page need not be.
	if list.Next == "" && !r.checked("cursor") {
		list.Totals = provision.DeviceTotals{}
		for _, d := range list.Items {
			list.Totals.Add(ledger.Standing{Status: d.Status, Claimed: !d.DefaultOnly})
		}
	}
	return list, err
}

type statusChoice struct {
	Status ledger.Status
	Title  string
	Count  int
}

// Statuses returns the menu of statuses, each with its total.
func (v deviceListView) Statuses() []statusChoice {
	t := v.Totals
	return []statusChoice{
		{ledger.StatusCurrent, "Current", t.Current}, {ledger.StatusStale, "Stale", t.Stale}, {ledger.StatusFailed, "Failed", t.Failed},
		{ledger.StatusUnmatched, "Unmatched", t.Unmatched}, {ledger.StatusNever, "Never asked", t.Never}, {ledger.StatusBlocked, "Blocked", t.Blocked},
	}
}

type findingChoice struct{ Code, Title string }

// Findings returns the menu of findings.
func (deviceListView) Findings() []findingChoice {
	return []findingChoice{
		{provision.FindingMissingProfile, "No default profile"}, {provision.FindingRefused, "Refused over its credential"},
		{provision.FindingNamesake, "Not claimed in every kind"}, {provision.FindingUnusedValue, "Unused own value"},
	}
}

// findOrList is find, but leads to the list if what was typed is in several radios' names, or is only part of one.
func findOrList(r *request) error {
	typed := strings.TrimSpace(r.form.Get("q"))
	_, err := r.service.FindDevice(r.ctx, r.who, r.form.Get("domain"), typed, true)
	if err != nil && (provision.AsError(err).Code == provision.CodeAmbiguous || r.isPartOfAName(typed)) {
		return r.redirect(address("/devices", "search", typed))
	}
	return find(r)
}

// isPartOfAName leaves out bare digits, which are more likely a misread IMEI.
func (r *request) isPartOfAName(typed string) bool {
	if !strings.ContainsFunc(typed, unicode.IsLetter) || r.service.Health().StoreError != "" {
		return false
	}
	page, err := r.service.Devices(r.ctx, r.who, provision.DeviceFilter{Search: typed}, provision.PageRequest{Limit: 1})
	return err == nil && len(page.Items) > 0
}
