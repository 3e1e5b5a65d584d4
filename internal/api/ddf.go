package api

import (
	"net/http"

	"mcprov/internal/mcs"
	"mcprov/internal/provision"
)

const mediaDDF = "application/vnd.syncml.dmddf+xml"

var ddfRoutes = []route{{
	method: http.MethodGet, path: "/ddf/{kind}", id: "getDDF", summary: "Get the DDF of all that DM may send of a kind, with the extensions in the documents.",
	params: []param{domainParam}, result: bytesOf(mediaDDF), handle: getDDF,
}}

func getDDF(c *call) error {
	kind, err := mcs.ParseKind(c.Param("kind"))
	if err != nil {
		return provision.Refuse(provision.CodeInvalidRequest, "%v", err)
	}
	ddf, err := c.s.DDF(c.ctx(), c.who, kind, c.domain())
	if err != nil {
		return err
	}
	ddf.Nodes[0].Path = c.api.cfg.DM(c.Request).Root
	c.Data(http.StatusOK, mediaDDF, ddf.XML())
	return nil
}
