package auth

import (
	"net/http"
	"net/netip"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"
)

// assertedIdentity returns the user that a trusted proxy vouches for: the first
// of the header's quoted URIs (TS 24.109).
func (a *Authenticator) assertedIdentity(r *http.Request) string {
	if len(a.proxies) == 0 {
		return ""
	}
	// Two header lines mean that the proxy added its own to the client's.
	values := r.Header["X-3gpp-Asserted-Identity"]
	if len(values) != 1 || !a.trusts(peer(r)) {
		return ""
	}
	identity, quoted := strings.CutPrefix(values[0], `"`)
	if quoted {
		identity, _, _ = strings.Cut(identity, `"`)
	}
	identity = strings.Trim(identity, "<> ")
	if !isIdentity(identity) {
		return ""
	}
	return identity
}

func isIdentity(s string) bool {
	return s != "" && len(s) <= 1024 && utf8.ValidString(s) && !strings.ContainsFunc(s, unicode.IsControl)
}

// client returns the address nearest to us that is not a trusted proxy's.
func (a *Authenticator) client(r *http.Request) netip.Addr {
	addr := peer(r)
	hops := strings.Join(r.Header["X-Forwarded-For"], ",")
	for a.trusts(addr) && hops != "" {
		comma := strings.LastIndexByte(hops, ',')
		hop, err := parseHop(strings.TrimSpace(hops[comma+1:]))
		if err != nil {
			break
		}
		addr, hops = hop.Unmap().WithZone(""), hops[:max(comma, 0)]
	}
	return addr
}

// parseHop reads an item of X-Forwarded-For. Some proxies add the port, or an IPv6 address's brackets.
func parseHop(item string) (netip.Addr, error) {
	if withPort, err := netip.ParseAddrPort(item); err == nil {
		return withPort.Addr(), nil
	}
	return netip.ParseAddr(strings.TrimSuffix(strings.TrimPrefix(item, "["), "]"))
}

func (a *Authenticator) trusts(addr netip.Addr) bool {
	return slices.ContainsFunc(a.proxies, func(p netip.Prefix) bool { return p.Contains(addr) })
}

// peer returns the other end of the connection, or the zero Addr, which no prefix contains.
func peer(r *http.Request) netip.Addr {
	addr, _ := netip.ParseAddrPort(r.RemoteAddr)
	return addr.Addr().Unmap().WithZone("")
}
