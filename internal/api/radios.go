package api

import (
	"encoding/json"
	"net/http"
	"slices"

	"mcprov/internal/provision"
	"mcprov/internal/rangefile"
	"mcprov/internal/ueid"
	"mcprov/internal/web"
)

// Radios is some radios, each by its IMEI, instance ID or name.
type Radios struct {
	Devices []string `json:"devices"`
}

// Setting is a label by its key, or a value by its PATH. An empty value takes a radio's label or own value away.
type Setting struct {
	Key   string `json:"key"`
	Value string `json:"value"`
}

// RadioSettings is a change to the records of some radios. What it does not mention stays.
type RadioSettings struct {
	Radios
	Name   *string   `json:"name,omitempty"` // "" takes the name away
	Labels []Setting `json:"labels,omitempty"`
	Values []Setting `json:"values,omitempty"`
	Unset  []string  `json:"unset,omitempty"` // keys of labels, and PATHs
}

// RadioSwap names a radio and the spare that replaces it.
type RadioSwap struct {
	Old string `json:"old"`
	New string `json:"new"`
}

// FoundRadio is the radio that a name or an identity stands for.
type FoundRadio struct {
	Device ueid.Device `json:"device"`
}

var radioWriteParams = []param{domainParam, dryRunParam, reviewedParam, checkDigitParam}

var radioRoutes = []route{
	{
		method: http.MethodGet, path: "/radios/find", id: "findRadio", summary: "Get the instance ID of the radio that has a name.",
		params: []param{domainParam, checkDigitParam, {"device", text, "A radio's name, IMEI or instance ID."}}, result: jsonOf[FoundRadio](),
		handle: func(c *call) error {
			device, err := c.device(c.Query("device"))
			return c.reply(FoundRadio{device}, err)
		},
	},
	{
		method: http.MethodPost, path: "/radios/set", id: "setRadios", summary: "Set the name, labels and own values of radios.",
		params: radioWriteParams, body: jsonOf[RadioSettings](), result: jsonOf[provision.Plan](), handle: setRadios,
	},
	{
		method: http.MethodPost, path: "/radios/block", id: "blockRadios", summary: "Shut radios out of every channel.",
		params: append(slices.Clone(radioWriteParams), param{"wipe", boolean, "Delete their managed objects at their next DM contact."}),
		body:   jsonOf[Radios](), result: jsonOf[provision.Plan](),
		handle: namedRadios(func(c *call, devices []ueid.Device) (*provision.Plan, error) {
			return c.s.BlockRadios(c.ctx(), c.who, c.domain(), devices, c.flag("wipe"), c.writeOptions())
		}),
	},
	{
		method: http.MethodPost, path: "/radios/unblock", id: "unblockRadios", summary: "Let blocked radios in again.",
		params: radioWriteParams, body: jsonOf[Radios](), result: jsonOf[provision.Plan](),
		handle: namedRadios(func(c *call, devices []ueid.Device) (*provision.Plan, error) {
			return c.s.UnblockRadios(c.ctx(), c.who, c.domain(), devices, c.writeOptions())
		}),
	},
	{
		method: http.MethodPost, path: "/radios/remove", id: "removeRadios", summary: "Remove the records of radios. Their ranges stay.",
		params: radioWriteParams, body: jsonOf[Radios](), result: jsonOf[provision.Plan](),
		handle: namedRadios(func(c *call, devices []ueid.Device) (*provision.Plan, error) {
			return c.s.RemoveRadios(c.ctx(), c.who, c.domain(), devices, c.writeOptions())
		}),
	},
	{
		method: http.MethodPost, path: "/radios/swap", id: "swapRadios", summary: "Give a spare the record and the templates of a radio, and block that radio.",
		params: radioWriteParams, body: jsonOf[RadioSwap](), result: jsonOf[provision.Plan](), handle: swapRadios,
	},
	{
		method: http.MethodPost, path: "/radios/import", id: "importRadios", summary: "Set the records of the radios in a CSV, TSV, xlsx or plain file.",
		params: slices.Concat(rangeEditParams, readingParams, []param{
			moveParam,
			{"template", text, "Register the rows that name no template for this one."},
			{"name", text, "The header or letter of the column of names; by default `name`."},
			{"values", text, "Own values, as a JSON array of `{\"key\": PATH, \"value\": TEXT}`. `{COLUMN}` in a TEXT is the row's cell."},
		}),
		body: bytesOf(mediaAny, mediaCSV, mediaXLSX), result: jsonOf[provision.Plan](), handle: importRadios,
	},
	{
		method: http.MethodGet, path: "/radios/export", id: "exportRadios", summary: "Get the records as a file that imports again, secrets included.",
		params: []param{domainParam, {"format", text, "csv, the default, or xlsx."}}, result: bytesOf(mediaCSV, mediaXLSX), handle: exportRadios,
	},
}

func (c *call) devices(typed []string) ([]ueid.Device, error) {
	if len(typed) == 0 {
		return nil, provision.Refuse(provision.CodeInvalidRequest, "devices is empty; give the IMEI, instance ID or name of each radio")
	}
	devices := make([]ueid.Device, len(typed))
	for i, text := range typed {
		device, err := c.device(text)
		if err != nil {
			return nil, err
		}
		devices[i] = device
	}
	return devices, nil
}

func namedRadios(write func(*call, []ueid.Device) (*provision.Plan, error)) func(*call) error {
	return func(c *call) error {
		var body Radios
		if err := c.decode(&body, maxTypedRanges); err != nil {
			return err
		}
		devices, err := c.devices(body.Devices)
		if err != nil {
			return err
		}
		return c.replyPlan(write(c, devices))
	}
}

func settings(given []Setting) []provision.Setting {
	list := make([]provision.Setting, len(given))
	for i, s := range given {
		list[i] = provision.Setting{Key: s.Key, Value: s.Value}
	}
	return list
}

func setRadios(c *call) error {
	var body RadioSettings
	if err := c.decode(&body, maxTypedRanges); err != nil {
		return err
	}
	devices, err := c.devices(body.Devices)
	if err != nil {
		return err
	}
	edit := provision.RadioEdit{Labels: settings(body.Labels), Values: settings(body.Values), Unset: body.Unset}
	if body.Name != nil {
		edit.Name = &provision.Setting{Value: *body.Name}
	}
	edits := make([]provision.RadioEdit, len(devices))
	for i, device := range devices {
		edits[i] = edit
		edits[i].Device = device
	}
	return c.replyPlan(c.s.SetRadios(c.ctx(), c.who, c.domain(), edits, c.writeOptions()))
}

func swapRadios(c *call) error {
	var body RadioSwap
	if err := c.decode(&body, maxTypedRanges); err != nil {
		return err
	}
	devices, err := c.devices([]string{body.Old, body.New})
	if err != nil {
		return err
	}
	return c.replyPlan(c.s.SwapRadios(c.ctx(), c.who, c.domain(), devices[0], devices[1], c.writeOptions()))
}

// valueTexts reads the parameter values of an import.
func (c *call) valueTexts() ([]provision.Setting, error) {
	var values []Setting
	if text := c.Query("values"); text != "" && json.Unmarshal([]byte(text), &values) != nil {
		return nil, provision.Refuse(provision.CodeInvalidRequest, `values cannot be read; write it like [{"key": "User-ID", "value": "sip:{Unit}@example.org"}]`)
	}
	return settings(values), nil
}

func importRadios(c *call) error {
	values, err := c.valueTexts()
	if err != nil {
		return err
	}
	opt, err := c.readingOptions()
	if err != nil {
		return err
	}
	data, err := web.ReadBody(c.Writer, c.Request, rangefile.MaxSize)
	if err != nil {
		return err
	}
	file, err := provision.ReadRadios(data, opt)
	if err != nil {
		return err
	}
	return c.replyPlan(c.s.ImportRadios(c.ctx(), c.who, provision.RadioImport{
		File: file, Template: c.Query("template"), Domain: c.domain(), NameColumn: c.Query("name"), Values: values,
		SkipInvalid: c.flag("skip_invalid"), Move: c.flag("move"),
	}, c.writeOptions()))
}

func exportRadios(c *call) error {
	radios, err := c.s.ExportRadios(c.ctx(), c.who, c.domain(), nil)
	if err != nil {
		return err
	}
	return sendTable(c, radios, rangefile.WriteRadiosCSV, rangefile.WriteRadiosXLSX)
}
