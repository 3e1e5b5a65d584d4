package provision

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"mcprov/internal/catalog"
	"mcprov/internal/mcs"
	"mcprov/internal/remedy"
	"mcprov/internal/schema"
	"mcprov/internal/store"
)

// place returns the key that a document is saved under. It has none if its
// errors hide its kind or its domain.
func (d *draft) place(p Put, doc *mcs.Document) (key store.Key, placed bool, err error) {
	key = store.Key{Kind: doc.Kind, Domain: doc.Domain}
	switch {
	case doc.Kind == 0 || (p.Kind != 0 && p.Kind != doc.Kind):
		return key, false, nil
	case doc.Kind.IsTemplate():
		key.Name = withXML(p.Name)
		err = checkTemplateName(key.Name)
	case doc.Kind.IsService():
		key.Name = doc.Kind.DocumentName(0)
	case len(doc.Problems.Errors()) > 0:
		return key, false, nil
	default:
		key.User, key.Name = doc.XUI, doc.Kind.DocumentName(doc.ProfileIndex)
		if err = checkUser(key.User); err == nil {
			key.Domain, err = d.profileDomain(p, key.User)
		}
	}
	if err != nil || !d.base.Serves(key.Domain) {
		return key, false, err
	}
	return key, true, needDomain(d.who, key.Domain)
}

// profileDomain returns the domain of a user's profile. All of a user's profiles
// share one, and an organisation cannot create profiles for another's users.
func (d *draft) profileDomain(p Put, user string) (string, error) {
	domain := cmp.Or(d.base.UserDomain(user), p.Domain, d.who.Domain)
	if domain == "" && d.base.Serves(p.folder) {
		domain = p.folder
	}
	switch {
	case domain == "":
		return "", Refuse(CodeAmbiguous, "%s: %q does not tell which of %s is its organisation", p.File, user, strings.Join(d.base.Domains, ", ")).with(remedy.ChooseDomain)
	case !d.base.Serves(domain):
		return "", Refuse(CodeNotFound, "%s: this server does not serve %q; its domains are %s", p.File, domain, strings.Join(d.base.Domains, ", "))
	}
	return domain, nil
}

// checkProfiles applies the rules between profiles and the templates that name them.
func (d *draft) checkProfiles(next *catalog.Snapshot) {
	d.checkNormalPriorities(next)
	for i, change := range d.plan.Documents {
		key := change.Key()
		doc := next.Document(key)
		if change.Action == Tried {
			doc = next.Tried(key)
		}
		switch {
		case doc == nil:
			d.noticeLostDefaultProfile(next, key)
		case doc.Preselected:
			for _, other := range next.ProfilesOf(key.Kind, key.User) {
				if other.Preselected && other != doc {
					d.fail(d.saved[key].file, "second-preselected", "semantic error",
						"%s is already this user's pre-selected profile; remove Pre-selected-indication from one of the two", other.Key.Name)
				}
			}
		case doc.ProfileUser != "" && !hasDefaultProfile(next, doc):
			user := mcs.MaskValue(mcs.DefaultProfileUserPath, doc.ProfileUser)
			d.plan.Documents[i].Warnings = append(change.Warnings, Problem{File: d.saved[key].file, Problem: schema.Problem{
				Severity: schema.Warning, Code: "unknown-default-profile", Line: d.saved[key].profileLine,
				Path: "/" + key.Kind.Root() + "/Default-user-profile", Value: user,
				Message: fmt.Sprintf("Default-user-profile names a profile of %q that %s does not have; save it, or devices that ask for it get 404", user, key.Domain),
			}})
		}
	}
}

func hasDefaultProfile(sn *catalog.Snapshot, initial *catalog.Document) bool {
	return slices.ContainsFunc(mcs.ProfileKinds, func(kind mcs.Kind) bool { return sn.DefaultProfile(kind, initial) != nil })
}

func (d *draft) noticeLostDefaultProfile(next *catalog.Snapshot, removed store.Key) {
	if !removed.Kind.IsProfile() {
		return
	}
	for initial := range next.BothSides(mcs.UEInit) {
		if was := d.base.DefaultProfile(removed.Kind, initial); was != nil && was.Key == removed {
			d.plan.Notices = append(d.plan.Notices, fmt.Sprintf("%s still names %s as its Default-user-profile", d.revisionLabel(initial), removed))
		}
	}
}
