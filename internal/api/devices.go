package api

import (
	"cmp"
	"net/http"

	"mcprov/internal/catalog"
	"mcprov/internal/mcs"
	"mcprov/internal/provision"
)

var deviceRoutes = []route{
	{
		method: http.MethodGet, path: "/preview/{device}", id: "preview", summary: "See what a device would get, and why. It is not recorded.",
		params: []param{domainParam, checkDigitParam, {"kind", text, "Only this kind."}}, result: jsonOf[provision.Preview](),
		handle: func(c *call) error {
			req, err := c.previewRequest(c.Query("kind"))
			if err != nil {
				return err
			}
			return c.reply(c.s.Preview(c.ctx(), c.who, req))
		},
	},
	{
		method: http.MethodGet, path: "/preview/{device}/{kind}", id: "download", summary: "Get one kind exactly as the device would. It is not recorded.",
		params: []param{domainParam, checkDigitParam, {"format", text, "tnds, the default; json; wbxml; or xml for the device's copy."}},
		result: bytesOf(downloadTypes()...), handle: download,
	},
	listDevicesRoute,
	{
		method: http.MethodGet, path: "/devices/{device}", id: "getDevice", summary: "See what a device received, and what it lacks.",
		params: []param{domainParam, checkDigitParam}, result: jsonOf[provision.DeviceInfo](),
		handle: func(c *call) error {
			device, err := c.device(c.Param("device"))
			if err != nil {
				return err
			}
			who, err := c.confined()
			if err != nil {
				return err
			}
			return c.reply(c.s.Device(c.ctx(), who, device))
		},
	},
}

func downloadTypes() []string {
	types := []string{catalog.MediaTNDS, catalog.MediaJSON, catalog.MediaWBXML}
	for _, kind := range mcs.Kinds {
		types = append(types, kind.MediaType())
	}
	return types
}

func (c *call) previewRequest(kindName string) (provision.PreviewRequest, error) {
	device, err := c.device(c.Param("device"))
	if err != nil {
		return provision.PreviewRequest{}, err
	}
	kind, err := parseKind(kindName)
	return provision.PreviewRequest{Device: device, Kind: kind, Domain: c.domain()}, err
}

func download(c *call) error {
	req, err := c.previewRequest(c.Param("kind"))
	if err != nil {
		return err
	}
	body, err := c.s.Download(c.ctx(), c.who, req, cmp.Or(catalog.Format(c.Query("format")), catalog.FormatTNDS))
	if err == nil {
		c.Data(http.StatusOK, body.MediaType, body.Bytes)
	}
	return err
}
