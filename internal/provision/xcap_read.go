package provision

import (
	"context"
	"slices"
	"strings"

	"mcprov/internal/auth"
	"mcprov/internal/catalog"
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

// Found is what a Location holds for a caller.
type Found struct {
	// Answer lacks a document only if ForRadio is set.
	catalog.Answer
	// Original is set if the caller gets the text as it was saved, and not the copy. Service.Original masks its secrets.
	Original bool
	// ForRadio is set if this is what a radio gets as such, so that sending it is a delivery.
	ForRadio bool
}

// Tag is the entity tag of what the caller gets. There must be a document.
func (f Found) Tag() string {
	if f.Original {
		return f.Document.ETag()
	}
	return f.CopyTag()
}

// Fetch returns what a location holds. It records nothing.
func (s *Service) Fetch(ctx context.Context, who auth.Principal, at Location) (Found, error) {
	sn := s.freshSnapshot(ctx, who)
	if err := needUnblocked(sn, who.Device); err != nil {
		return Found{}, err
	}
	var doc *catalog.Document
	var err error
	switch index, isProfile := at.profileIndex(); {
	case at.Kind.IsTemplate() && at.XUI != "":
		return s.fetchTemplate(sn, who, at)
	case isProfile:
		doc, err = s.profile(sn, who, at.Kind, at.XUI, index)
	case at.namesService():
		doc, err = serviceConfig(sn, who, at.Kind, at.folderDomain(sn), at.XUI, at.Host)
	default:
		err = at.nowhere(CodeNotFound)
	}
	if err != nil {
		return Found{}, err
	}
	// The URI names no radio, but a client certificate does.
	if who.Role == auth.Device {
		if own := sn.Answer(at.Kind, who.Device, doc.Key.Domain); own.Document == doc {
			return Found{Answer: own, ForRadio: true}, nil
		}
	}
	// Whoever may write a document must read what a write starts from.
	return Found{Answer: sn.AnswerWith(doc), Original: mayEdit(who) && reaches(who, doc.Key.Domain)}, nil
}

func (s *Service) fetchTemplate(sn *catalog.Snapshot, who auth.Principal, at Location) (Found, error) {
	device, err := DeviceNamed(at.Name)
	if err != nil {
		return Found{}, err
	}
	var stored *catalog.Document
	// A radio that names the default by one of its usual names is not made to sign in.
	if device.IsZero() && (mayEdit(who) || !at.namesDefault()) {
		stored = ownTemplateAt(sn, who, at)
	}
	if stored != nil && isStaff(who) {
		return Found{Answer: sn.AnswerWith(stored), Original: true}, nil
	}
	// An MC server may fetch any document (TS 24.484 6.3.3.2.3), but the claims are for staff.
	if stored != nil && who.Role == auth.Server {
		return Found{Answer: sn.AnswerWith(stored)}, maySeeSecret(who, sn.AnswerWith(stored))
	}
	// A Digest client asks without a credential first, and must not be given the default's copy instead.
	isTemplate := stored != nil || (device.IsZero() && strings.HasSuffix(at.Name, ".xml") && !at.namesDefault())
	if isTemplate {
		if err := NeedStaff(who); err != nil {
			return Found{}, err
		}
		return Found{}, at.missing()
	}
	// A blocked radio does not get the default by naming itself only in the XUI.
	if device.IsZero() {
		if err := needUnblocked(sn, at.Radio()); err != nil {
			return Found{}, err
		}
	}
	answer, err := s.lookup(sn, Ask{Who: who, Device: device, Kind: at.Kind, XUI: at.XUI, Host: at.Host})
	return Found{Answer: answer, ForRadio: true}, err
}

// Radio returns the radio that a template's location names, by its Name or else by its XUI, or the zero Device.
func (at Location) Radio() ueid.Device {
	if !at.Kind.IsTemplate() {
		return ueid.Device{}
	}
	radio, _ := DeviceNamed(at.Name) // a faulty name is no radio's
	if radio.IsZero() {
		radio, _ = ueid.Parse(at.XUI)
	}
	return radio
}

// unsetDeviceID is what MCOP sends in place of a device's ID that nobody has set.
const unsetDeviceID = "mcptt_UE_id"

// namesDefault reports whether a location has one of the names by which radios ask for the default's copy.
func (at Location) namesDefault() bool {
	return at.Kind.IsTemplate() && (at.Kind.IsDefaultName(at.Name) || at.Name == unsetDeviceID)
}

// ownTemplateAt returns the template with a location's name in that very directory, or nil.
func ownTemplateAt(sn *catalog.Snapshot, who auth.Principal, at Location) *catalog.Document {
	if doc := templateAt(sn, who, at); doc != nil && doc.Owner == at.XUI {
		return doc
	}
	return nil
}

// templateAt returns the template with a location's name: the one in that
// directory if there is one, else one that has another owner, else nil.
func templateAt(sn *catalog.Snapshot, who auth.Principal, at Location) (found *catalog.Document) {
	preferred := sn.RequestDomain(at.XUI, at.Host, who.Domain)
	for _, domain := range sn.Domains {
		doc := sn.Document(store.Key{Kind: at.Kind, Domain: domain, Name: withXML(at.Name)})
		if doc == nil || !reaches(who, domain) {
			continue
		}
		if found == nil {
			found = doc
		} else if doc.Owner == at.XUI && (found.Owner != at.XUI || domain == preferred) {
			found = doc
		}
	}
	return found
}

// profileIndex returns the index of the profile that a location names, which may be catalog.Preselected.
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
	return catalog.Preselected, named && rest == ""
}

func (at Location) namesService() bool {
	stem := strings.TrimSuffix(at.Name, ".xml")
	return at.Kind.IsService() && (stem == "service-config" || stem == strings.TrimSuffix(at.Kind.DocumentName(0), ".xml"))
}

// nowhere says where the documents of a location's kind are, since it names none.
func (at Location) nowhere(code Code) *Error {
	place := "users/XUI/NAME.xml, and a device's copy at users/XUI/DEVICE"
	if at.Kind.IsProfile() {
		place = "users/XUI/" + at.Kind.Root() + "-INDEX.xml"
	} else if at.Kind.IsService() {
		place = "global/[ORGANISATION/]" + at.Kind.DocumentName(0)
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
	if err := needUnblocked(sn, who.Device); err != nil {
		return nil, err
	}
	own, _ := ownDomain(sn, who)
	if !slices.ContainsFunc(mcs.ProfileKinds, func(kind mcs.Kind) bool { return entitled(sn, who, kind, own, xui) }) {
		return nil, denied(who, "a directory is served only to its own user, an MC server, a technician or an administrator")
	}
	var list []Found
	if isStaff(who) {
		for doc := range sn.OfKinds(mcs.UEKinds...) {
			if doc.Owner == xui && reaches(who, doc.Key.Domain) {
				list = append(list, Found{Answer: sn.AnswerWith(doc), Original: true})
			}
		}
	}
	for _, kind := range mcs.ProfileKinds {
		for _, doc := range sn.ProfilesOf(kind, xui) {
			if entitled(sn, who, kind, doc.Key.Domain, xui) {
				list = append(list, Found{Answer: sn.AnswerWith(doc), Original: mayEdit(who)})
			}
		}
	}
	return list, nil
}
