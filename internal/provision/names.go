package provision

import (
	"cmp"
	"slices"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"mcprov/internal/auth"
	"mcprov/internal/catalog"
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
// served are the server's domains, if the caller knows them.
func ParseRef(text, domain string, served ...string) (Ref, error) {
	ref := Ref{Domain: domain}
	first, rest, nested := strings.Cut(text, "/")
	if nested && namesDomain(first, rest, append([]string{domain}, served...)) {
		ref.Domain = strings.ToLower(first)
		if domain != "" && !strings.EqualFold(domain, first) {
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

// namesDomain reports whether the first step of a name is a domain. One without a
// dot, such as "lab", is known by the kind that follows it, or by being among known.
func namesDomain(first, rest string, known []string) bool {
	if strings.Contains(first, ".") {
		return true
	}
	second, _, goesOn := strings.Cut(rest, "/")
	firstKind, _ := mcs.ParseKind(first)
	secondKind, _ := mcs.ParseKind(second)
	if firstKind != 0 {
		return secondKind != 0 && goesOn // a domain that is named like a kind
	}
	return first != "" && (secondKind != 0 || slices.Contains(known, strings.ToLower(first)))
}

// ProfileIndex reads the index from a profile's document name, or a bare index.
func ProfileIndex(kind mcs.Kind, name string) (int, bool) {
	index, err := strconv.ParseUint(strings.TrimSuffix(strings.TrimPrefix(name, kind.Root()+"-"), ".xml"), 10, 8)
	return int(index), err == nil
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
func candidates(sn *catalog.Snapshot, who auth.Principal, ref Ref) ([]store.Key, error) {
	scope, err := scopeOf(sn, who, ref.Domain)
	if err != nil {
		return nil, err
	}
	if !isPlainText(ref.Name + ref.User) {
		return nil, Refuse(CodeInvalidName, "%.140q holds a control character, so it names no document", ref.User+ref.Name)
	}
	domains, kinds, name := sn.Domains, []mcs.Kind{ref.Kind}, withXML(ref.Name)
	if scope != "" {
		domains = []string{scope}
	}
	switch {
	case ref.Kind == 0:
		kinds = mcs.UEKinds
	case ref.Kind.IsService():
		name = cmp.Or(ref.Name, ref.Kind.DocumentName(0))
	case ref.Kind.IsProfile():
		if index, ok := ProfileIndex(ref.Kind, ref.Name); ok {
			name = ref.Kind.DocumentName(index)
		} else if doc := sn.Profile(ref.Kind, ref.User, catalog.Preselected); doc != nil && ref.Name == "" {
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

// findKeys returns the current documents that a name stands for: a bare name, one
// of each kind that has it.
func findKeys(sn *catalog.Snapshot, who auth.Principal, ref Ref) ([]store.Key, error) {
	keys, err := candidates(sn, who, ref)
	if err != nil {
		return nil, err
	}
	return ofOneDomain(ref, slices.DeleteFunc(keys, func(k store.Key) bool { return sn.Document(k) == nil }))
}

// findOne is find for a name that must stand for a single document.
func findOne(sn *catalog.Snapshot, who auth.Principal, ref Ref) (*catalog.Document, error) {
	keys, err := findKeys(sn, who, ref)
	if err != nil {
		return nil, err
	}
	key, err := onlyOne(ref, keys)
	return sn.Document(key), err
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
