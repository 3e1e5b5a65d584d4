package catalog

import (
	"net"
	"slices"
	"strings"

	"mcprov/internal/mcs"
	"mcprov/internal/ueid"
)

// Serves reports whether a domain is one of those served.
func (sn *Snapshot) Serves(domain string) bool { return slices.Contains(sn.Domains, domain) }

// PlacedIn returns the domain whose record or claim has a device. They never disagree.
func (sn *Snapshot) PlacedIn(device ueid.Device) (domain string, placed bool) {
	if radio := sn.Radio(device); radio != nil {
		return radio.Domain, true
	}
	return sn.Claims.Domain(device)
}

// DomainOf returns the domain that a device is placed in, else unclaimed.
func (sn *Snapshot) DomainOf(device ueid.Device, unclaimed string) string {
	if radio := sn.Radio(device); radio != nil {
		return radio.Domain
	}
	return sn.claimedIn(device, unclaimed)
}

// claimedIn is DomainOf for a device without a record.
func (sn *Snapshot) claimedIn(device ueid.Device, unclaimed string) string {
	if sn.Claims.AllIn(unclaimed) {
		return unclaimed
	}
	if domain, ok := sn.Claims.Domain(device); ok {
		return domain
	}
	return unclaimed
}

// RequestDomain returns the domain that a request points to. That is the first of:
// the XUI's host, the longest domain that the Host header ends in, own, and the first domain.
func (sn *Snapshot) RequestDomain(xui, host, own string) string {
	if len(sn.Domains) == 1 {
		return sn.Domains[0]
	}
	if domain := xuiHost(xui); sn.Serves(domain) {
		return domain
	}
	if domain := sn.hostDomain(host); domain != "" {
		return domain
	}
	if own != "" {
		return own
	}
	return sn.Domains[0]
}

// hostDomain returns the longest domain that a Host header ends in, or "".
func (sn *Snapshot) hostDomain(host string) (longest string) {
	if strings.Contains(host, ":") {
		if name, _, err := net.SplitHostPort(host); err == nil {
			host = name
		}
	}
	host = strings.ToLower(strings.TrimSuffix(host, "."))
	for _, domain := range sn.Domains {
		rest, endsInIt := strings.CutSuffix(host, domain)
		atLabel := rest == "" || strings.HasSuffix(rest, ".")
		if endsInIt && atLabel && len(domain) > len(longest) {
			longest = domain
		}
	}
	return longest
}

// UserDomain returns the domain that a user belongs to. That is the first of: that
// of their profiles, their URI's host, and the only domain. Without any it is "".
func (sn *Snapshot) UserDomain(user string) string {
	for _, kind := range mcs.ProfileKinds {
		if docs := sn.ProfilesOf(kind, user); len(docs) > 0 {
			return docs[0].Key.Domain
		}
	}
	if host := xuiHost(user); sn.Serves(host) {
		return host
	}
	if len(sn.Domains) == 1 {
		return sn.Domains[0]
	}
	return ""
}

// xuiHost returns the host of a URI such as sip:engine-7@example.org;user=phone.
func xuiHost(xui string) string {
	at := strings.LastIndexByte(xui, '@')
	if at < 0 {
		return ""
	}
	host := xui[at+1:]
	if end := strings.IndexAny(host, ":;?/>"); end >= 0 {
		host = host[:end]
	}
	return strings.ToLower(strings.TrimSuffix(host, "."))
}
