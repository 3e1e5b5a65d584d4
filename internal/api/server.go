package api

import (
	"net/http"
	"slices"

	"mcprov/internal/auth"
	"mcprov/internal/ledger"
)

// ServerInfo describes the server, as far as the caller's token reaches.
type ServerInfo struct {
	Version string        `json:"version"`
	Domains []string      `json:"domains"`
	Caller  string        `json:"caller"`
	Role    auth.Role     `json:"role"`
	Devices ledger.Census `json:"devices"`
}

var serverRoutes = []route{
	{
		method: http.MethodGet, path: "/server", id: "getServer", summary: "See the version, the domains, who you are, and the count of devices.",
		params: []param{domainParam}, result: jsonOf[ServerInfo](),
		handle: func(c *call) error {
			census, err := c.s.Census(c.ctx(), c.who, c.domain())
			domains := slices.DeleteFunc(c.s.Domains(), func(d string) bool { return c.who.Domain != "" && d != c.who.Domain })
			return c.reply(ServerInfo{Version: c.api.cfg.Version, Domains: domains, Caller: c.who.Name, Role: c.who.Role, Devices: census}, err)
		},
	},
}
