package console

import (
	"net/netip"
	"net/url"
	"slices"

	"mcprov/internal/ledger"
	"mcprov/internal/mcs"
	"mcprov/internal/provision"
)

// Access is where radios reach this server.
type Access struct {
	XCAPRoot, DM string
	Bootstrap    string // a radio's IMEI follows it
	SIP          string // "" if no subscriptions are taken
}

func (r *request) access() Access {
	if r.cfg.Access == nil {
		return Access{}
	}
	return r.cfg.Access(r.gin.Request)
}

// guide is what the overview shows until a first radio has been served: what is left to do, and what to enter in a radio.
type guide struct {
	provision.Readiness
	Access
	// Unmatched counts the radios that have asked in vain.
	Unmatched int
}

// guideFor returns nil once the guide has done its job.
func (r *request) guideFor(domain string, census ledger.Census) (*guide, error) {
	if census.Current+census.Stale+census.Failed > 0 {
		return nil, nil
	}
	ready, err := r.service.Readiness(r.ctx, r.who, domain)
	// A large fleet takes a while to count, and is no new one.
	if err != nil || (census.At.IsZero() && isSetUp(ready)) {
		return nil, err
	}
	return &guide{Readiness: ready, Access: r.access(), Unmatched: census.Unmatched}, nil
}

// isSetUp reports whether a domain has an initial configuration.
func isSetUp(ready provision.Readiness) bool {
	return slices.ContainsFunc(ready.Needs, func(n provision.Need) bool { return n.Kind == mcs.UEInit && n.Document != nil })
}

// IsSetUp reports whether it is too late for the first-run form.
func (g guide) IsSetUp() bool { return isSetUp(g.Readiness) }

// Left counts the steps that are left, of which switching on a radio is the last.
func (g guide) Left() int {
	return 1 + len(slices.DeleteFunc(slices.Clone(g.Needs), provision.Need.Met))
}

// LocalOnly reports whether the addresses are of no use to a radio.
func (g guide) LocalOnly() bool { return isLocalOnly(g.XCAPRoot) }

// isLocalOnly reports whether a URL leads back to whichever machine uses it.
func isLocalOnly(address string) bool {
	u, err := url.Parse(address)
	if err != nil {
		return false
	}
	ip, _ := netip.ParseAddr(u.Hostname()) // a name gives the zero address
	return u.Hostname() == "localhost" || ip.IsLoopback() || ip.IsUnspecified()
}
