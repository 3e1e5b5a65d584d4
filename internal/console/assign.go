package console

import (
	"mcprov/internal/provision"
	"mcprov/internal/rangefile"
	"mcprov/internal/ueid"
)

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
