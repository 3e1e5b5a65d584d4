package provision

import (
	"cmp"
	"context"
	"slices"
	"strings"

	"mcprov/internal/auth"
	"mcprov/internal/catalog"
	"mcprov/internal/mcs"
	"mcprov/internal/schema"
)

// PutAt saves a document at an XCAP location, so that a Fetch there returns it.
// CodeNotFound means that the location's folder does not exist.
func (s *Service) PutAt(ctx context.Context, who auth.Principal, at Location, text []byte, cond Condition, opt WriteOptions) (*Plan, error) {
	return s.write(ctx, who, opt, func(d *draft) error {
		p, err := putFor(d.base, who, at)
		if err != nil {
			if wrong := WrongUsage(at.Kind, text); wrong != nil {
				return wrong
			}
			return err
		}
		if p.orgFolder != "" && p.Domain != "" {
			if err := needDomain(who, p.Domain); err != nil {
				return err
			}
		}
		p.Text, p.Condition = text, s.withCopyTag(d.base, who, at, cond)
		// Who may not write there learns nothing of the user's profiles.
		if reaches(who, p.Domain) {
			if err := keepsPreselected(d.base, at, text, p.Condition); err != nil {
				return err
			}
		}
		defer d.actOn("put")
		return d.put(p)
	})
}

// withCopyTag lets If-Match name the copy of a location's current revision, where a GET
// without a credential is answered with a copy. A Digest client signs in only when it is
// challenged, so that is the only tag it has. The result holds for that revision alone.
func (s *Service) withCopyTag(sn *catalog.Snapshot, who auth.Principal, at Location, cond Condition) Condition {
	var doc *catalog.Document
	switch index, isProfile := at.profileIndex(); {
	case at.namesDefault():
		doc = ownTemplateAt(sn, who, at)
	case isProfile:
		named := sn.Profile(at.Kind, at.XUI, index)
		if s.openProfile(sn, auth.Principal{}, at.Kind, at.XUI, index, named) == named {
			doc = named
		}
	}
	if doc != nil && TagListed(cond.IfMatch, sn.AnswerWith(doc).CopyTag(), false) {
		cond.IfMatch += ", " + doc.ETag()
	}
	return cond
}

// keepsPreselected refuses a text for a profile's name without an index, if a GET
// of that name would then return another profile (RFC 4825 7.4).
func keepsPreselected(sn *catalog.Snapshot, at Location, text []byte, cond Condition) error {
	if index, isProfile := at.profileIndex(); !isProfile || index != catalog.Preselected {
		return nil
	}
	current := sn.Profile(at.Kind, at.XUI, catalog.Preselected)
	if current == nil {
		return nil
	}
	doc := mcs.Read(text, mcs.Options{Domains: sn.Domains, Kind: at.Kind, XUI: at.XUI})
	if len(doc.Problems.Errors()) > 0 {
		return nil // saving it reports them
	}
	var why *Error
	lower := func(other *catalog.Document) bool { return other.ProfileIndex < doc.ProfileIndex }
	switch name := at.Kind.DocumentName(doc.ProfileIndex); {
	case doc.ProfileIndex != current.ProfileIndex:
		why = Refuse(CodeInvalidDocument, "user-profile-index is %d, but a name without an index stands for the user's profile %d; put the document at %s",
			doc.ProfileIndex, current.ProfileIndex, name)
	case !doc.Preselected && slices.ContainsFunc(sn.ProfilesOf(at.Kind, at.XUI), lower):
		why = Refuse(CodeInvalidDocument, "without Pre-selected-indication this name would stand for another profile; keep it, or make the change at %s", name)
	default:
		return nil
	}
	return cmp.Or[error](cond.check(current.Key, current), constraint("wrong-index", "semantic error", why))
}

// putFor returns what a location demands of the document that is put there.
func putFor(sn *catalog.Snapshot, who auth.Principal, at Location) (Put, error) {
	p := Put{Kind: at.Kind, Name: at.Name, File: at.Name, XUI: at.XUI}
	index, isProfile := at.profileIndex()
	switch {
	case at.Kind.IsService() != (at.XUI == ""):
		return p, constraint("invalid-xui", "invalid XUI", at.nowhere(CodeInvalidDocument))
	case at.Kind.IsTemplate():
		if strings.Contains(at.XUI, "/") {
			return p, Refuse(CodeNotFound, "a user's directory has no folders; put the template at users/XUI/NAME.xml")
		}
		if doc := ownTemplateAt(sn, who, at); doc != nil {
			p.Domain = doc.Key.Domain
		}
	case isProfile:
		if doc := sn.Profile(at.Kind, at.XUI, index); doc != nil {
			p.Name = doc.Key.Name
		} else if index != catalog.Preselected {
			p.Name = at.Kind.DocumentName(index)
		}
		p.Domain = cmp.Or(sn.UserDomain(at.XUI), who.Domain, sn.RequestDomain(at.XUI, at.Host, ""))
	case at.namesService():
		p.Domain = serviceDomain(sn, who, at)
		if at.Folder != "" && !sn.Serves(strings.ToLower(at.Folder)) {
			err := p.inFolder(sn, at.Folder)
			return p, err
		}
	case at.Kind.WrongNamePhrase() != "":
		return p, constraint("wrong-name", at.Kind.WrongNamePhrase(), at.nowhere(CodeInvalidName))
	default:
		return p, at.nowhere(CodeInvalidName)
	}
	return p, nil
}

func serviceDomain(sn *catalog.Snapshot, who auth.Principal, at Location) string {
	return cmp.Or(at.folderDomain(sn), who.Domain, sn.RequestDomain("", at.Host, ""))
}

// WrongUsage refuses a text that is one of our documents, but not of the kind
// whose AUID it was put under. It returns nil for any other text.
func WrongUsage(kind mcs.Kind, text []byte) error {
	actual := mcs.Read(text, mcs.Options{Kind: kind}).Kind
	if actual == 0 || actual == kind {
		return nil
	}
	return constraint("wrong-kind", "invalid application id used",
		Refuse(CodeInvalidDocument, "the document is of the kind %s; save it under %s", actual, actual.AUID()))
}

// constraint gives a refusal the one problem that it stands for.
func constraint(code, phrase string, e *Error) *Error {
	e.Problems = []Problem{{Problem: schema.Problem{
		Severity: schema.Error, Code: code, Phrase: phrase, Message: e.Message, Element: schema.ConstraintFailure,
	}}}
	return e
}

// EditAt is Edit for the document at an XCAP location.
func (s *Service) EditAt(ctx context.Context, who auth.Principal, at Location, cond Condition, edit func(text []byte) ([]byte, error), opt WriteOptions) (*Plan, error) {
	ref, err := s.storedAt(ctx, who, at)
	if err != nil {
		return nil, err
	}
	if strings.TrimSpace(cond.IfNoneMatch) == "*" {
		return nil, Refuse(CodePrecondition, "If-None-Match: * is about the whole document, which exists (RFC 4825 8.2.6); leave it out, or use If-Match")
	}
	cond = s.withCopyTag(s.catalog.Current(), who, at, cond)
	return s.Edit(ctx, who, ref, cond, func(text []byte) ([]byte, error) {
		// A selector can test a value, and a refusal can quote one, so both work on what a GET gives.
		if !seesSecrets(who) {
			text = mcs.MaskText(text)
		}
		edited, err := edit(text)
		if err != nil {
			return nil, err
		}
		return edited, keepsPreselected(s.catalog.Current(), at, edited, Condition{})
	}, opt)
}

// RemoveAt is Remove for the document at an XCAP location. It never takes registered ranges with it.
func (s *Service) RemoveAt(ctx context.Context, who auth.Principal, at Location, cond Condition, opt WriteOptions) error {
	ref, err := s.storedAt(ctx, who, at)
	if err != nil {
		return err
	}
	// A repeated request would remove the next profile too.
	if index, _ := at.profileIndex(); index == catalog.Preselected && len(s.catalog.Current().ProfilesOf(at.Kind, at.XUI)) > 1 {
		return Refuse(CodeConflict, "this user has several profiles; delete one by its own name, such as %s", ref.Name)
	}
	_, err = s.Remove(ctx, who, ref, s.withCopyTag(s.catalog.Current(), who, at, cond), false, opt)
	return err
}

// storedAt names the stored document at a location. A copy is none.
func (s *Service) storedAt(ctx context.Context, who auth.Principal, at Location) (Ref, error) {
	if err := NeedEditor(who); err != nil {
		return Ref{}, err
	}
	sn := s.freshSnapshot(ctx, who)
	var doc *catalog.Document
	switch index, isProfile := at.profileIndex(); {
	case at.Kind.IsTemplate() && at.XUI != "":
		doc = templateAt(sn, who, at)
		if doc != nil && doc.Owner != at.XUI {
			return Ref{}, constraint("invalid-xui", "invalid XUI",
				Refuse(CodeInvalidDocument, "%s is in the directory of %s; change it there", doc.Key, doc.Owner))
		}
	case isProfile:
		doc = sn.Profile(at.Kind, at.XUI, index)
	case at.namesService() && at.XUI == "":
		domain := serviceDomain(sn, who, at)
		if err := needDomain(who, domain); err != nil {
			return Ref{}, err
		}
		doc = sn.ServiceConfig(at.Kind, domain)
	default:
		return Ref{}, at.nowhere(CodeNotFound)
	}
	if doc == nil || !reaches(who, doc.Key.Domain) {
		return Ref{}, at.missing()
	}
	return RefOf(doc.Key), nil
}
