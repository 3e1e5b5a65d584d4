package provision

import (
	"context"
	"strings"

	"mcprov/internal/auth"
	"mcprov/internal/mcs"
	"mcprov/internal/store"
	"mcprov/internal/ueid"
)

// Location is an XCAP document URI (RFC 4825 6.2), decoded.
type Location struct {
	Kind mcs.Kind // 0 for an application usage that is not ours
	// XUI is "" in the global tree, where Folder may name an organisation.
	XUI, Folder string
	Name        string
	Host        string // of the request
}

// Found is the document at a Location, in the form that the caller gets it.
type Found struct {
	*Document
	// Original is set for the text as it was saved. Otherwise the caller gets
	// the copy, made out to Device.
	Original bool
	Device   ueid.Device
}

// Tag is the entity tag of that form.
func (f Found) Tag() string {
	if f.Original {
		return f.ETag()
	}
	return f.CopyETag(f.Device)
}

// Fetch returns the document at a location. With deliver, a device's copy is
// recorded as delivered.
func (s *Service) Fetch(ctx context.Context, who auth.Principal, at Location, deliver bool) (Found, error) {
	sn := s.freshSnapshot(ctx, who)
	var doc *Document
	var err error
	switch index, isProfile := at.profileIndex(); {
	case at.Kind.IsTemplate() && at.XUI != "":
		return s.fetchTemplate(sn, who, at, deliver)
	case isProfile:
		doc, err = s.Profile(who, at.Kind, at.XUI, index)
	case at.namesService():
		doc, err = s.ServiceConfig(who, at.Kind, strings.ToLower(at.Folder), at.XUI, at.Host)
	default:
		err = at.nowhere(CodeNotFound)
	}
	// Whoever may write a document must read what a write starts from.
	return Found{Document: doc, Original: err == nil && who.Role == auth.Admin && reaches(who, doc.Key.Domain)}, err
}

func (s *Service) fetchTemplate(sn *snapshot, who auth.Principal, at Location, deliver bool) (Found, error) {
	device, err := DeviceNamed(at.Name)
	if err != nil {
		return Found{}, err
	}
	isTemplate := device.IsZero() && strings.HasSuffix(at.Name, ".xml") && !at.namesDefault()
	if device.IsZero() && (who.Role == auth.Admin || isTemplate && isStaff(who)) {
		if doc := sn.templateAt(who, at); doc != nil && doc.Owner == at.XUI {
			return Found{Document: doc, Original: true}, nil
		}
	}
	if isTemplate {
		if err := NeedStaff(who); err != nil {
			return Found{}, err
		}
		return Found{}, at.missing()
	}
	ask := Ask{Who: who, Device: device, Kind: at.Kind, XUI: at.XUI, Host: at.Host}
	if deliver {
		ask.Channel = store.ChannelXCAP
	}
	answer, err := s.Deliver(ask)
	return Found{Document: answer.Document, Device: device}, err
}

// templateAt returns the template with a location's name: the one in that
// directory if there is one, else one that has another owner, else nil.
func (sn *snapshot) templateAt(who auth.Principal, at Location) (found *Document) {
	preferred := sn.requestDomain(at.XUI, at.Host, who.Domain)
	for _, domain := range sn.domains {
		doc := sn.document(store.Key{Kind: at.Kind, Domain: domain, Name: withXML(at.Name)})
		if doc == nil || !reaches(who, domain) {
			continue
		}
		if found == nil || doc.Owner == at.XUI && (found.Owner != at.XUI || domain == preferred) {
			found = doc
		}
	}
	return found
}

// namesDefault knows the names of TS 24.484 7.2.1 and 7.3.1, and those that conformance testers ask for.
func (at Location) namesDefault() bool {
	name := at.Name
	return name == "DEFAULT-MCPTT-INITIAL-UE.xml" || name == "DEFAULT-MCPTT-UE.xml" || name == "mcptt-ue-configuration.xml" ||
		name == "mcvideo-ue-configuration.xml" && at.Kind == mcs.MCVideoUE
}

// profileIndex returns the index of the profile that a location names, which may be Preselected.
func (at Location) profileIndex() (int, bool) {
	if !at.Kind.IsProfile() || at.XUI == "" {
		return 0, false
	}
	stem := strings.TrimSuffix(at.Name, ".xml")
	rest, named := strings.CutPrefix(stem, at.Kind.Root())
	if !named {
		rest, named = strings.CutPrefix(stem, "user-profile")
	}
	if digits, numbered := strings.CutPrefix(rest, "-"); named && numbered {
		return ProfileIndex(at.Kind, digits)
	}
	return Preselected, named && rest == ""
}

func (at Location) namesService() bool {
	stem := strings.TrimSuffix(at.Name, ".xml")
	return at.Kind.IsService() && (stem == "service-config" || stem == strings.TrimSuffix(ServiceName(at.Kind), ".xml"))
}

// nowhere says where the documents of a location's kind are, since it names none.
func (at Location) nowhere(code Code) *Error {
	place := "users/XUI/NAME.xml, and a device's copy at users/XUI/DEVICE"
	if at.Kind.IsProfile() {
		place = "users/XUI/" + at.Kind.Root() + "-INDEX.xml"
	} else if at.Kind.IsService() {
		place = "global/[DOMAIN/]" + ServiceName(at.Kind)
	}
	return Refuse(code, "a document of %s is at %s", at.Kind.AUID(), place)
}

func (at Location) missing() *Error {
	return Refuse(CodeNotFound, "there is no %s document %.140q here; check its name, and that the XUI is its owner's", at.Kind, at.Name)
}

// Directory lists the documents of one XUI that the caller may read, by kind.
// Who may not ask learns nothing of what is there.
func (s *Service) Directory(ctx context.Context, who auth.Principal, xui string) ([]Found, error) {
	sn := s.freshSnapshot(ctx, who)
	own, _ := sn.ownDomain(who)
	if !sn.entitled(who, mcs.MCPTTProfile, own, xui) && !sn.entitled(who, mcs.MCVideoProfile, own, xui) {
		return nil, denied(who, "a directory is served only to its own user, an MC server, a technician or an administrator")
	}
	var list []Found
	if isStaff(who) {
		for doc := range sn.ofKinds(mcs.UEKinds...) {
			if doc.Owner == xui && reaches(who, doc.Key.Domain) {
				list = append(list, Found{Document: doc, Original: true})
			}
		}
	}
	for _, kind := range []mcs.Kind{mcs.MCPTTProfile, mcs.MCVideoProfile} {
		for _, doc := range sn.profilesOf(kind, xui) {
			if sn.entitled(who, kind, doc.Key.Domain, xui) {
				list = append(list, Found{Document: doc, Original: who.Role == auth.Admin})
			}
		}
	}
	return list, nil
}
