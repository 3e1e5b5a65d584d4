package provision

import (
	"net/url"
	"strings"

	"mcprov/internal/auth"
	"mcprov/internal/catalog"
	"mcprov/internal/ueid"
)

// Entry is a document or a collection that a subscriber follows (RFC 5875 4.1).
type Entry struct {
	// path lies below the XCAP root, and is spelled as the subscriber spelled it.
	path string
	// at has no Name if the entry is a collection.
	at Location
	// wide is set for the collections AUID/ and AUID/users/, which name no XUI.
	wide bool
}

// ParseEntry reads a URI below the XCAP root. A node stands for its document. host
// is the one at which the subscriber would GET it. It is false for a URI that can
// name no document of ours.
func ParseEntry(path, host string) (Entry, bool) {
	path, _, _ = strings.Cut(path, "?")
	for _, separator := range []string{"/~~/", "/%7E%7E/", "/%7e%7e/"} {
		path, _, _ = strings.Cut(path, separator)
	}
	_, err := url.PathUnescape(path)
	if err != nil || strings.Contains(path, "#") {
		return Entry{}, false
	}
	at, _, inTree := Locate(path, func(part string) string {
		decoded, _ := url.PathUnescape(part) // the whole path was checked
		return decoded
	})
	at.Host = host
	_, below, hasSlash := strings.Cut(path, "/")
	wide := hasSlash && (below == "" || below == "users/")
	named := inTree && (at.Name != "" || strings.HasSuffix(path, "/"))
	return Entry{path: path, at: at, wide: wide}, at.Kind.Valid() && (named || wide)
}

// Radio returns the radio whose copy the entry names, or the zero Device.
func (e Entry) Radio() ueid.Device {
	if !e.at.Kind.IsTemplate() {
		return ueid.Device{}
	}
	name := e.at.Name
	if name == "" {
		name = e.at.XUI
	}
	radio, _ := DeviceNamed(name) // a faulty name is no radio's
	return radio
}

// members returns the documents that an entry may stand for. Fetch says which of
// them exist, and which the caller may read.
func (e Entry) members(sn *catalog.Snapshot, who auth.Principal, radio ueid.Device) []Entry {
	kind := e.at.Kind
	switch {
	case e.at.Name != "":
		return []Entry{e}
	case e.wide:
		own, ok := e.narrowed(who)
		if !ok {
			return nil
		}
		return own.members(sn, who, radio)
	case kind.IsService():
		return e.serviceMembers(sn, who)
	case e.at.XUI == "":
		return nil
	case kind.IsProfile():
		return e.profileMembers(sn)
	}
	return e.templateMembers(sn, who, radio)
}

// narrowed returns the part of a wide collection that is the caller's own.
func (e Entry) narrowed(who auth.Principal) (Entry, bool) {
	auid, below, _ := strings.Cut(e.path, "/")
	if e.at.Kind.IsService() && below == "" {
		return ParseEntry(auid+"/global/", e.at.Host)
	}
	if who.Role != auth.User {
		return Entry{}, false
	}
	return ParseEntry(auid+"/users/"+url.PathEscape(who.IdentityFor(e.at.Kind))+"/", e.at.Host)
}

// serviceMembers lists each domain's document for a caller who belongs to none.
func (e Entry) serviceMembers(sn *catalog.Snapshot, who auth.Principal) []Entry {
	name := e.at.Kind.DocumentName(0)
	own, _ := ownDomain(sn, who)
	if own != "" || e.at.XUI != "" || e.at.Folder != "" || len(sn.Domains) == 1 {
		return []Entry{e.member(name)}
	}
	var members []Entry
	for _, domain := range sn.Domains {
		folder := e
		folder.path, folder.at.Folder = e.path+domain+"/", domain
		members = append(members, folder.member(name))
	}
	return members
}

// profileMembers lists each profile once, with its index: MCOP waits for as many
// as are listed, and stalls if two names bring the same one.
func (e Entry) profileMembers(sn *catalog.Snapshot) []Entry {
	var members []Entry
	for _, doc := range sn.ProfilesOf(e.at.Kind, e.at.XUI) {
		members = append(members, e.member(doc.Key.Name))
	}
	if len(members) == 0 {
		// Fetch tells a caller who may wait for a first profile from one who may not.
		members = append(members, e.member(e.at.Kind.DocumentName(0)))
	}
	return members
}

// templateMembers lists the one copy that a radio gets. Staff get the XUI's templates instead, if it has any.
func (e Entry) templateMembers(sn *catalog.Snapshot, who auth.Principal, radio ueid.Device) []Entry {
	var members []Entry
	if isStaff(who) {
		for doc := range sn.OfKinds(e.at.Kind) {
			if doc.Owner == e.at.XUI {
				members = append(members, e.member(doc.Key.Name))
			}
		}
	}
	switch {
	case len(members) > 0:
		return members
	case e.Radio().IsZero() && !radio.IsZero():
		return []Entry{e.member(radio.String())}
	}
	return []Entry{e.member(e.at.XUI)}
}

// member returns the document of a collection that has a name.
func (e Entry) member(name string) Entry {
	e.path += url.PathEscape(name)
	e.at.Name = name
	return e
}
