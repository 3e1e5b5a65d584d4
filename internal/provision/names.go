package provision

import (
	"cmp"
	"slices"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"mcprov/internal/auth"
	"mcprov/internal/mcs"
	"mcprov/internal/remedy"
	"mcprov/internal/store"
	"mcprov/internal/ueid"
)

const (
	maxNameLength = 128
	maxUserLength = 512
)

// Ref names a document as people do. What it leaves out is looked up.
type Ref struct {
	Kind   mcs.Kind `json:"kind"`
	Domain string   `json:"domain"`
	User   string   `json:"user,omitempty"`
	Name   string   `json:"name"`
}

// RefOf returns the whole name of a document.
func RefOf(k store.Key) Ref { return Ref{Kind: k.Kind, Domain: k.Domain, User: k.User, Name: k.Name} }

// Key returns the key that a whole Ref names.
func (r Ref) Key() store.Key {
	return store.Key{Kind: r.Kind, Domain: r.Domain, User: r.User, Name: r.Name}
}

// String leaves out the domain.
func (r Ref) String() string {
	if r.Kind == 0 {
		return r.Name
	}
	return strings.TrimSuffix(r.Key().String(), "/")
}

// ParseRef reads [DOMAIN/][KIND/]NAME for a template, KIND/USER[/INDEX] for a
// profile, or KIND for a service configuration. Unless domain is "", it is the only one that the text may name.
func ParseRef(text, domain string) (Ref, error) {
	ref := Ref{Domain: domain}
	first, rest, nested := strings.Cut(text, "/")
	if nested && strings.Contains(first, ".") {
		if ref.Domain = strings.ToLower(first); domain != "" && !strings.EqualFold(domain, first) {
			return Ref{}, Refuse(CodeInvalidName, "%q is not in %s, the domain chosen; name one that is, or choose no domain", text, domain)
		}
		text = rest
		first, rest, nested = strings.Cut(text, "/")
	}
	kind, err := mcs.ParseKind(first)
	switch {
	case err != nil && nested:
		return Ref{}, Refuse(CodeInvalidName, "%v", err)
	case err != nil, kind.IsTemplate() && !nested:
		ref.Name = text
	case kind.IsProfile():
		ref.Kind, ref.User = kind, rest
		if cut := strings.LastIndexByte(rest, '/'); cut >= 0 {
			if _, ok := ProfileIndex(kind, rest[cut+1:]); ok {
				ref.User, ref.Name = rest[:cut], rest[cut+1:]
			}
		}
		if ref.User == "" {
			return Ref{}, Refuse(CodeInvalidName, "%q names no user; write %s/USER or %[2]s/USER/INDEX", text, kind)
		}
	default:
		ref.Kind, ref.Name = kind, rest
	}
	if ref.Name == "" && (ref.Kind == 0 || ref.Kind.IsTemplate()) {
		return Ref{}, Refuse(CodeInvalidName, "%q names no template; write NAME or KIND/NAME", text)
	}
	return ref, nil
}

// ProfileName is the document name of a user's profile with an index.
func ProfileName(kind mcs.Kind, index int) string {
	return kind.Root() + "-" + strconv.Itoa(index) + ".xml"
}

// ProfileIndex reads the index from a profile's document name, or a bare index.
func ProfileIndex(kind mcs.Kind, name string) (int, bool) {
	index, err := strconv.ParseUint(strings.TrimSuffix(strings.TrimPrefix(name, kind.Root()+"-"), ".xml"), 10, 8)
	return int(index), err == nil
}

// ServiceName is the document name of a service configuration (TS 24.484 8.4.2.8).
func ServiceName(kind mcs.Kind) string {
	if kind == mcs.MCVideoService {
		return "mcvideo-service-config.xml"
	}
	return "service-config.xml"
}

func serviceKey(kind mcs.Kind, domain string) store.Key {
	return store.Key{Kind: kind, Domain: domain, Name: ServiceName(kind)}
}

// DeviceNamed returns the device whose copy a document name stands for, or the
// zero Device if the name is not a device's. A short number such as 112.xml is
// a template's name and no mistyped IMEI.
func DeviceNamed(name string) (ueid.Device, error) {
	stem, isFile := cutXML(name)
	device, err := ueid.Parse(stem)
	if err != nil && (!isFile || len(stem) > 10) {
		return device, Refuse(CodeInvalidDevice, "%v", err)
	}
	return device, nil
}

// withXML completes a template's name.
func withXML(name string) string {
	stem, _ := cutXML(name)
	return stem + ".xml"
}

func cutXML(name string) (stem string, found bool) {
	if len(name) >= 4 && strings.EqualFold(name[len(name)-4:], ".xml") {
		return name[:len(name)-4], true
	}
	return name, false
}

func checkTemplateName(name string) error {
	if name[0] == '.' || name[0] == ' ' || len(name) > maxNameLength || !isPlainText(name) || strings.ContainsAny(name, `/\`) {
		return Refuse(CodeInvalidName, "%.140q cannot name a template; use up to %d bytes, with no slash, no control character and no dot or space in front", name, maxNameLength)
	}
	if device, err := DeviceNamed(name); err != nil || !device.IsZero() {
		return Refuse(CodeInvalidName, "%q looks like a device, and would hide that device's copy; name the template in words, and claim the device inside it", name)
	}
	return nil
}

func checkUser(user string) error {
	if user == "" || len(user) > maxUserLength || !isPlainText(user) {
		return Refuse(CodeInvalidName, "%.140q cannot be an XUI; give a URI of up to %d bytes, such as sip:admin@example.org", user, maxUserLength)
	}
	return nil
}

func isPlainText(s string) bool {
	return utf8.ValidString(s) && !strings.ContainsFunc(s, unicode.IsControl)
}

// candidates returns every key that a name could stand for within a caller's reach.
func (sn *snapshot) candidates(who auth.Principal, ref Ref) ([]store.Key, error) {
	scope, err := sn.scope(who, ref.Domain)
	if err != nil {
		return nil, err
	}
	if !isPlainText(ref.Name + ref.User) {
		return nil, Refuse(CodeInvalidName, "%.140q holds a control character, so it names no document", ref.User+ref.Name)
	}
	domains, kinds, name := sn.domains, []mcs.Kind{ref.Kind}, withXML(ref.Name)
	if scope != "" {
		domains = []string{scope}
	}
	switch {
	case ref.Kind == 0:
		kinds = mcs.UEKinds
	case ref.Kind.IsService():
		name = cmp.Or(ref.Name, ServiceName(ref.Kind))
	case ref.Kind.IsProfile():
		if index, ok := ProfileIndex(ref.Kind, ref.Name); ok {
			name = ProfileName(ref.Kind, index)
		} else if doc := sn.profile(ref.Kind, ref.User, Preselected); doc != nil && ref.Name == "" {
			name = doc.Key.Name
		}
	}
	var keys []store.Key
	for _, domain := range domains {
		for _, kind := range kinds {
			keys = append(keys, store.Key{Kind: kind, Domain: domain, User: ref.User, Name: name})
		}
	}
	return keys, nil
}

// find returns the current documents that a name stands for: a bare name, one
// of each kind that has it.
func (sn *snapshot) find(who auth.Principal, ref Ref) ([]store.Key, error) {
	keys, err := sn.candidates(who, ref)
	if err != nil {
		return nil, err
	}
	return ofOneDomain(ref, slices.DeleteFunc(keys, func(k store.Key) bool { return sn.document(k) == nil }))
}

// findOne is find for a name that must stand for a single document.
func (sn *snapshot) findOne(who auth.Principal, ref Ref) (*Document, error) {
	keys, err := sn.find(who, ref)
	if err != nil {
		return nil, err
	}
	key, err := onlyOne(ref, keys)
	return sn.document(key), err
}

func ofOneDomain(ref Ref, keys []store.Key) ([]store.Key, error) {
	if len(keys) == 0 {
		if ref.Kind == 0 || ref.Kind.IsTemplate() {
			return nil, Refuse(CodeNotFound, "there is no template %q", ref.String()).with(remedy.ListTemplates)
		}
		return nil, Refuse(CodeNotFound, "there is no document %q", ref.String()).with(remedy.ListDocuments)
	}
	if first, last := keys[0].Domain, keys[len(keys)-1].Domain; first != last {
		return nil, Refuse(CodeAmbiguous, "%q is in both %s and %s", ref.String(), first, last).with(remedy.ChooseDomain)
	}
	return keys, nil
}

func onlyOne(ref Ref, keys []store.Key) (store.Key, error) {
	if len(keys) > 1 {
		names := make([]string, len(keys))
		for i, key := range keys {
			names[i] = key.String()
		}
		return store.Key{}, Refuse(CodeAmbiguous, "%q is a template of several kinds; name one of %s", ref.Name, strings.Join(names, ", "))
	}
	return keys[0], nil
}

// label names a document in a message or a file; with its domain if there are several.
func (sn *snapshot) label(key store.Key) string {
	if len(sn.domains) == 1 && key.Domain == sn.domains[0] {
		return key.String()
	}
	return key.Domain + "/" + key.String()
}
