package provision

import (
	"net"
	"slices"
	"strings"

	"mcprov/internal/mcs"
	"mcprov/internal/store"
	"mcprov/internal/ueid"
)

// resolve returns the document of a kind that a device gets, or nil, and how it
// matched. unclaimed is the domain of a device that no claim holds.
func (sn *snapshot) resolve(kind mcs.Kind, device ueid.Device, unclaimed string) (*Document, ueid.Level) {
	var doc *Document
	switch {
	case kind.IsProfile():
		initial, level := sn.resolve(mcs.UEInit, device, unclaimed)
		if doc = sn.defaultProfile(kind, initial); doc != nil {
			return doc, level
		}
	case kind.IsService():
		doc = sn.document(serviceKey(kind, sn.domainOf(device, unclaimed)))
	default:
		if hit, ok := sn.claims.Best(kind, device); ok {
			return sn.document(hit.Template), hit.Range.Level()
		}
		doc = sn.defaults[slot{kind, sn.domainOf(device, unclaimed)}]
	}
	if doc == nil {
		return nil, 0
	}
	return doc, ueid.LevelDefault
}

// domainOf returns the domain whose claim holds a device, else unclaimed.
func (sn *snapshot) domainOf(device ueid.Device, unclaimed string) string {
	if sn.claims.AllIn(unclaimed) {
		return unclaimed
	}
	if domain, ok := sn.claims.Domain(device); ok {
		return domain
	}
	return unclaimed
}

// defaultProfile returns the profile that an initial configuration names, or
// nil. It reaches only profiles of its own domain.
func (sn *snapshot) defaultProfile(kind mcs.Kind, initial *Document) *Document {
	if initial == nil || initial.ProfileUser == "" {
		return nil
	}
	return sn.document(store.Key{Kind: kind, User: initial.ProfileUser, Domain: initial.Key.Domain, Name: ProfileName(kind, initial.ProfileIndex)})
}

// requestDomain returns the domain that a request points to: the XUI's host,
// else the longest domain that the Host header ends in, else own, else the first.
func (sn *snapshot) requestDomain(xui, host, own string) string {
	if len(sn.domains) == 1 {
		return sn.domains[0]
	}
	if domain := xuiHost(xui); slices.Contains(sn.domains, domain) {
		return domain
	}
	if name, _, err := net.SplitHostPort(host); err == nil {
		host = name
	}
	host = strings.ToLower(strings.TrimSuffix(host, "."))
	var longest string
	for _, domain := range sn.domains {
		if rest, ok := strings.CutSuffix(host, domain); ok && (rest == "" || strings.HasSuffix(rest, ".")) && len(domain) > len(longest) {
			longest = domain
		}
	}
	switch {
	case longest != "":
		return longest
	case own != "":
		return own
	}
	return sn.domains[0]
}

// userDomain returns the domain that a user belongs to: that of their profiles,
// else their URI's host, else the only one; or "".
func (sn *snapshot) userDomain(user string) string {
	for _, kind := range []mcs.Kind{mcs.MCPTTProfile, mcs.MCVideoProfile} {
		if docs := sn.profilesOf(kind, user); len(docs) > 0 {
			return docs[0].Key.Domain
		}
	}
	if host := xuiHost(user); slices.Contains(sn.domains, host) {
		return host
	}
	if len(sn.domains) == 1 {
		return sn.domains[0]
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
