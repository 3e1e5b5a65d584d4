package provision

import (
	"fmt"
	"strings"

	"mcprov/internal/catalog"
	"mcprov/internal/mcs"
)

// Anonymous is what is served without a credential.
type Anonymous struct {
	templates mcs.PerKind[bool]
	// defaultProfiles are those that a template names, and radioProfiles those that a radio's own values name.
	defaultProfiles, radioProfiles bool
}

// ParseAnonymous reads a list of UE kinds, "default-profile" and "radio-profile", or "none".
func ParseAnonymous(names []string) (Anonymous, error) {
	var set Anonymous
	for _, name := range names {
		name = strings.TrimSpace(name)
		kind, err := mcs.ParseKind(name)
		switch {
		case name == "none" && len(names) == 1:
		case name == "default-profile":
			set.defaultProfiles = true
		case name == "radio-profile":
			set.radioProfiles = true
		case err == nil && kind.IsTemplate():
			set.templates[kind] = true
		default:
			return Anonymous{}, fmt.Errorf("%q cannot be served anonymously; list any of %s, or default-profile or radio-profile, or give none alone", name, mcs.Names(mcs.UEKinds))
		}
	}
	return set, nil
}

// opens reports whether anyone may have an answer in the name of its device.
func (a Anonymous) opens(sn *catalog.Snapshot, answer catalog.Answer) bool {
	switch {
	case !answer.Kind.IsProfile():
		return a.templates[answer.Kind]
	case catalog.ChoosesProfile(answer.Radio):
		return a.radioProfiles || (a.defaultProfiles && sn.TemplateNames(answer.Document))
	}
	return a.defaultProfiles
}

// opensProfile reports whether anyone may have a profile by its own name.
func (a Anonymous) opensProfile(sn *catalog.Snapshot, profile *catalog.Document) bool {
	return (a.defaultProfiles && sn.TemplateNames(profile)) || (a.radioProfiles && sn.RadioNames(profile))
}
