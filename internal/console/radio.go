package console

import (
	"cmp"
	"net/http"
	"strings"

	"mcprov/internal/provision"
	"mcprov/internal/store"
	"mcprov/internal/ueid"
)

// subject is the radio that a page changes.
type subject struct {
	// Radio has its secrets masked. It holds only the Device if there is no record.
	store.Radio
	HasRecord bool
}

// Called names the radio in a title.
func (s subject) Called() string {
	if s.Name == "" {
		return s.Device.Label()
	}
	return s.Name + " (" + s.Device.Label() + ")"
}

// aboutRadio gives a page the radio of its address, and reads the form of a POST.
func aboutRadio(page func(*request, subject) error) handler {
	return func(r *request) error {
		if r.gin.Request.Method == http.MethodPost {
			if err := r.readForm(maxTypedForm); err != nil {
				return err
			}
		}
		device, err := parseDevice(r.gin.Param("device"), true)
		if err != nil {
			return err
		}
		record, err := r.service.MaskedRecord(r.ctx, r.who, device)
		if err != nil {
			return err
		}
		if record == nil {
			return page(r, subject{Radio: store.Radio{Device: device}})
		}
		return page(r, subject{*record, true})
	}
}

func blockForm(r *request, s subject) error { return show(r, "block", "Block "+s.Called(), s) }

func blockRadio(r *request, s subject) error {
	return r.review(change{
		Title: "Block " + s.Called(), Button: "Block", Danger: true, Back: deviceAddress(s.Device),
		form: func(r *request) error { return blockForm(r, s) },
		write: func(opt provision.WriteOptions) (*provision.Plan, error) {
			return r.service.BlockRadios(r.ctx, r.who, r.form.Get("domain"), []ueid.Device{s.Device}, r.checked("wipe"), opt)
		},
	})
}

func unblockRadio(r *request, s subject) error {
	return r.review(change{
		Title: "Unblock " + s.Called(), Button: "Unblock", Back: deviceAddress(s.Device),
		write: func(opt provision.WriteOptions) (*provision.Plan, error) {
			return r.service.UnblockRadios(r.ctx, r.who, "", []ueid.Device{s.Device}, opt)
		},
	})
}

func removeRadio(r *request, s subject) error {
	return r.review(change{
		Title: "Remove the record of " + s.Called(), Button: "Remove", Danger: true, Back: deviceAddress(s.Device),
		write: func(opt provision.WriteOptions) (*provision.Plan, error) {
			return r.service.RemoveRadios(r.ctx, r.who, "", []ueid.Device{s.Device}, opt)
		},
	})
}

func swapForm(r *request, s subject) error { return show(r, "swap", "Swap "+s.Called(), s) }

func swapRadio(r *request, s subject) error {
	var spare ueid.Device
	return r.review(change{
		Title: "Swap " + s.Called(), Button: "Swap", Back: deviceAddress(s.Device),
		form: func(r *request) error { return swapForm(r, s) },
		write: func(opt provision.WriteOptions) (_ *provision.Plan, err error) {
			domain := cmp.Or(s.Domain, r.form.Get("domain"))
			spare, err = r.service.FindDevice(r.ctx, r.who, domain, strings.TrimSpace(r.form.Get("spare")), true)
			if err != nil {
				return nil, err
			}
			return r.service.SwapRadios(r.ctx, r.who, domain, s.Device, spare, opt)
		},
		done: func(plan *provision.Plan) error { return r.saved(plan, deviceAddress(spare)) },
	})
}
