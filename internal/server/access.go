package server

import (
	"cmp"
	"net/http"
	"strings"

	"mcprov/internal/console"
)

// access says where radios reach this server. Without a public URL it guesses as for DM.
func (s *Server) access(r *http.Request) console.Access {
	base := strings.TrimSuffix(s.guessDMURL(r), dmPath)
	if s.cfg.PublicURL != "" {
		base = s.PublicURL()
	}
	return console.Access{
		XCAPRoot: base + strings.TrimSuffix(s.cfg.XCAPRoot, "/"), Bootstrap: base + "/bootstrap/",
		DM: cmp.Or(s.cfg.DM.URL, base+dmPath), SIP: s.SIPAddress(),
	}
}
