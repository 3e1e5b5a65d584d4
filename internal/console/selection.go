package console

import (
	"cmp"
	"maps"
	"net/url"
	"slices"
	"strings"

	"mcprov/internal/provision"
	"mcprov/internal/rangefile"
	"mcprov/internal/ueid"
)

// The fields by which the list of radios says which are selected.
const (
	pickField   = "pick:"  // begins the name of a radio's box; its identity follows
	fieldAll    = "all"    // set for all that pass the filter
	fieldFilter = "filter" // the list's filter, as a query
	fieldAction = "do"
)

var selectionVerbs = map[string]string{"label": "Label", "assign": "Assign", "block": "Block"}

// selection is some radios of the list, and what is to be done to them.
type selection struct {
	Action, Verb string
	Devices      []ueid.Device
	// Fields make the same selection again, and Back is the list that it was made in.
	Fields  map[string]string
	Back    string
	Choices []choice

	domain string
}

func (s selection) Title() string { return s.Verb + " " + provision.Count(len(s.Devices), "radio") }

// listFilter returns the filter of the list that a request came from.
func (r *request) listFilter() (url.Values, error) {
	query, err := url.ParseQuery(r.form.Get(fieldFilter))
	if err != nil {
		return nil, provision.Refuse(provision.CodeInvalidRequest, "the filter cannot be read; start again from the list of devices")
	}
	return query, nil
}

func (r *request) selection() (selection, error) {
	query, err := r.listFilter()
	if err != nil {
		return selection{}, err
	}
	filter, action := deviceFilterOf(query), r.form.Get(fieldAction)
	s := selection{
		Action: action, Verb: selectionVerbs[action], Back: strings.TrimSuffix("/devices?"+query.Encode(), "?"), domain: cmp.Or(filter.Domain, r.form.Get("domain")),
		Fields: map[string]string{fieldAction: action, fieldFilter: query.Encode()},
	}
	if s.Verb == "" {
		return s, provision.Refuse(provision.CodeInvalidRequest, "select radios in the list of devices, and choose there what to do with them")
	}
	if r.checked(fieldAll) {
		s.Fields[fieldAll] = "on"
		records, err := r.service.SelectDevices(r.ctx, r.who, filter)
		for _, record := range records {
			s.Devices = append(s.Devices, record.Device)
		}
		return s, err
	}
	for _, field := range slices.Sorted(maps.Keys(r.form)) {
		typed, isPick := strings.CutPrefix(field, pickField)
		if !isPick {
			continue
		}
		device, err := parseDevice(typed, true)
		if err != nil {
			return s, err
		}
		s.Devices, s.Fields[field] = append(s.Devices, device), "on"
	}
	return s, nil
}

func selectionForm(r *request) error {
	s, err := r.selection()
	if err != nil {
		return err
	}
	return s.show(r)
}

func (s selection) show(r *request) (err error) {
	s.Choices, err = r.choices()
	if err != nil {
		return err
	}
	return show(r, "selection", s.Title(), s)
}

// changeSelection selects afresh at each step, so a radio that has come to pass the filter since the review brings the review back.
func changeSelection(r *request) error {
	if err := r.readForm(maxTypedForm); err != nil {
		return err
	}
	s, err := r.selection()
	if err != nil {
		return err
	}
	if len(s.Devices) == 0 {
		return s.show(r)
	}
	return r.review(change{
		Title: s.Title(), Button: s.Verb, Danger: s.Action == "block", Back: s.Back, form: s.show,
		write: func(opt provision.WriteOptions) (*provision.Plan, error) {
			switch s.Action {
			case "label":
				return s.label(r, opt)
			case "assign":
				return s.assign(r, opt)
			}
			return r.service.BlockRadios(r.ctx, r.who, s.domain, s.Devices, r.checked("wipe"), opt)
		},
	})
}

func (s selection) label(r *request, opt provision.WriteOptions) (*provision.Plan, error) {
	labels, err := r.settings("labels", "KEY")
	if err != nil {
		return nil, err
	}
	if len(labels) == 0 {
		return nil, provision.Refuse(provision.CodeInvalidRequest, "no label was given; write KEY=VALUE, as in station=4")
	}
	edits := make([]provision.RadioEdit, len(s.Devices))
	for i, device := range s.Devices {
		edits[i] = provision.RadioEdit{Device: device, Labels: labels}
	}
	return r.service.SetRadios(r.ctx, r.who, s.domain, edits, opt)
}

func (s selection) assign(r *request, opt provision.WriteOptions) (*provision.Plan, error) {
	rows := make([]rangefile.Row, len(s.Devices))
	for i, device := range s.Devices {
		rows[i] = rangefile.Row{Line: i + 1, Range: ueid.Instance(device), Note: r.form.Get("note")}
	}
	edit := r.rangeEdit(&rangefile.File{Rows: rows})
	edit.Move = true
	return r.service.AddRanges(r.ctx, r.who, edit, opt)
}
