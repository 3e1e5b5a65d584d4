package catalog

import (
	"strings"

	"mcprov/internal/mcs"
	"mcprov/internal/store"
)

// profileEntry is a record that chooses its default profile. Its own user is
// Values[start:end], which is empty if it chooses only the index.
type profileEntry struct {
	*store.Radio
	start, end int32
}

func newProfileEntry(r *store.Radio) profileEntry {
	var start int
	for key, value := range r.Values.All() {
		start += len(key) + 1
		if key == ownProfileUser {
			return profileEntry{r, int32(start), int32(start + len(value))}
		}
		start += len(value) + 1
	}
	return profileEntry{Radio: r}
}

func (e profileEntry) user() string { return string(e.Values[e.start:e.end]) }

func (e profileEntry) Compare(o profileEntry) int {
	if n := strings.Compare(e.user(), o.user()); n != 0 {
		return n
	}
	return e.Device.Compare(o.Device)
}

// ChoosesProfile reports whether a record, which may be nil, has an own user or index for its default profile.
func ChoosesProfile(r *store.Radio) bool {
	return r != nil && (r.Values.Get(ownProfileUser) != "" || r.Values.Get(ownProfileIndex) != "")
}

// OwnProfile returns a record's own values for the user and the index of its default profile. It may be nil.
func OwnProfile(r *store.Radio) (user, index string) {
	if r == nil {
		return "", ""
	}
	return r.Values.Get(ownProfileUser), r.Values.Get(ownProfileIndex)
}

// TemplateNames reports whether an initial configuration names a profile, which may be nil, as its default.
func (sn *Snapshot) TemplateNames(profile *Document) bool {
	if profile == nil {
		return false
	}
	for initial := range sn.BothSides(mcs.UEInit) {
		if initial.ProfileUser == profile.Key.User && sn.DefaultProfile(profile.Key.Kind, initial) == profile {
			return true
		}
	}
	return false
}

// RadioNames reports whether the own values of some radio that is not blocked make one of the
// snapshot's profiles its default. It looks only at radios that may have that user, and only once.
func (sn *Snapshot) RadioNames(profile *Document) bool {
	if known, ok := sn.namedByRadio.Load(profile); ok {
		return known.(bool)
	}
	user := profile.Key.User
	named := sn.someRadioGets(profile, user) || (sn.someTemplateHasUser(user) && sn.someRadioGets(profile, ""))
	sn.namedByRadio.Store(profile, named)
	return named
}

func (sn *Snapshot) someRadioGets(profile *Document, ownUser string) bool {
	probe := profileEntry{&store.Radio{Values: store.Pairs(ownUser)}, 0, int32(len(ownUser))}
	for e := range sn.radios.byProfile.From(probe) {
		if e.user() != ownUser {
			break
		}
		if doc, _ := sn.resolve(profile.Key.Kind, e.Device, e.Radio, e.Domain); doc == profile && !e.Blocked {
			return true
		}
	}
	return false
}

func (sn *Snapshot) someTemplateHasUser(user string) bool {
	for initial := range sn.BothSides(mcs.UEInit) {
		if initial.ProfileUser == user {
			return true
		}
	}
	return false
}
