package console

import (
	"mcprov/internal/ledger"
	"mcprov/internal/provision"
	"mcprov/internal/rangefile"
	"mcprov/internal/ueid"
)

func deviceList(r *request) error {
	filter := provision.DeviceFilter{Status: ledger.Status(r.form.Get("status")), DefaultOnly: r.checked("default")}
	filter.Domain, filter.Template = r.chosen()
	list, err := r.service.Devices(r.ctx, r.who, filter, r.page())
	return showFiltered(r, "devices", "Devices", list, err)
}

type assignView struct {
	Device  ueid.Device
	Choices []choice
}

func assignForm(r *request) error {
	device, err := parseDevice(r.gin.Param("device"), true)
	if err != nil {
		return err
	}
	choices, err := r.choices()
	if err != nil {
		return err
	}
	return show(r, "assign", "Assign "+device.Label(), assignView{device, choices})
}

// assign claims a device by its instance ID, which no other claim outranks.
func assign(r *request) error {
	device, err := parseDevice(r.gin.Param("device"), true)
	if err == nil {
		err = r.readForm(maxSmallForm)
	}
	if err != nil {
		return err
	}
	edit := r.rangeEdit(&rangefile.File{Rows: []rangefile.Row{{Line: 1, Range: ueid.Instance(device), Note: r.form.Get("note")}}})
	edit.Move = true
	return r.review(change{
		Title: "Assign " + device.Label(), Button: "Assign", Back: deviceAddress(device), form: assignForm,
		write: func(opt provision.WriteOptions) (*provision.Plan, error) {
			return r.service.AddRanges(r.ctx, r.who, edit, opt)
		},
	})
}
