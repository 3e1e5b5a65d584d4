package provision

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"mcprov/internal/auth"
	"mcprov/internal/catalog"
	"mcprov/internal/mcs"
	"mcprov/internal/schema"
	"mcprov/internal/store"
	"mcprov/internal/ueid"
)

// Put is a document to save. Its kind and its place come from its text.
type Put struct {
	// Name is a template's name, with or without .xml. If it holds a profile's
	// index, the profile must have that one.
	Name string
	Text []byte // UTF-8
	// File is what problems call the document; by default, Name.
	File string

	// Kind and Domain, if set, are what the document must have. Domain also places a new profile.
	Kind   mcs.Kind
	Domain string
	// Kinds, if set, are the kinds that the document may have.
	Kinds []mcs.Kind
	// XUI is the user's directory that the document is put into, if the route has one.
	XUI string
	// InheritRanges registers for a template the ranges that are registered for those of its name in other kinds.
	InheritRanges bool
	Condition

	note, owner string // of a rollback
	// from, if set, is the stored document that the server made Text from. Masks in Text stand for its
	// secrets; otherwise, for a writer who sees none, for those of the document that Text replaces.
	from store.Key
	// orgFolder is the folder of the global tree that a service configuration is put into, unless that is a domain.
	orgFolder string
	// folder is the one above the kind's in a fleet. It places a profile that nothing else does, if it is a domain.
	folder string
	// rangesFollow is set if the same change says which ranges each template has.
	rangesFollow bool
}

// Put saves documents, all or none.
func (s *Service) Put(ctx context.Context, who auth.Principal, puts []Put, opt WriteOptions) (*Plan, error) {
	return s.write(ctx, who, opt, func(d *draft) error {
		for _, p := range puts {
			if err := d.put(p); err != nil {
				return err
			}
			d.actOn("put")
		}
		return nil
	})
}

// Edit saves what edit makes of a document's current text, with no other change
// in between. edit may run more than once, and its error is returned as it is.
func (s *Service) Edit(ctx context.Context, who auth.Principal, ref Ref, cond Condition, edit func(text []byte) ([]byte, error), opt WriteOptions) (*Plan, error) {
	return s.write(ctx, who, opt, func(d *draft) error {
		doc, err := findOne(d.base, who, ref)
		if err != nil {
			return err
		}
		if err := cond.check(doc.Key, doc); err != nil {
			return err
		}
		defer d.actOn("edit")
		return d.editText(doc, "", edit)
	})
}

// putAt returns the Put of a text that must land at a key.
func putAt(key store.Key, text []byte) Put {
	return Put{Name: key.Name, Text: text, Kind: key.Kind, Domain: key.Domain, XUI: key.User}
}

// actOn names the draft's action after the first document that it concerns.
func (d *draft) actOn(verb string) {
	d.action = "template." + verb
	if len(d.plan.Documents) > 0 && !d.plan.Documents[0].Kind.IsTemplate() {
		d.action = "document." + verb
	}
}

// put adds a document to the draft. Its errors are kept for finish, so that
// those of every document are reported at once.
func (d *draft) put(p Put) error {
	p.File = cmp.Or(p.File, p.Name, "document")
	unmasked, err := d.unmask(&p)
	if !unmasked {
		return err
	}
	doc := mcs.Read(p.Text, mcs.Options{Domains: d.base.Domains, Kind: p.Kind, XUI: p.XUI})
	d.excuseStoredSlips(p, doc)
	before := len(d.problems)
	d.problems = append(d.problems, inFile(p.File, doc.Problems.Errors())...)
	if doc.Kind != 0 && p.Kinds != nil && !slices.Contains(p.Kinds, doc.Kind) {
		d.fail(p.File, "wrong-kind", "invalid application id used", "the document is of the kind %s, and only %s can be saved here; save it as a %[1]s", doc.Kind, mcs.Names(p.Kinds))
	}
	change := DocumentChange{Action: Unchanged, Warnings: inFile(p.File, doc.Problems.Warnings())}

	key, placed, err := d.place(p, doc)
	if err != nil {
		return err
	}
	old := d.base.Document(key)
	if placed {
		if err := p.check(key, old); err != nil {
			return err
		}
		d.checkPut(p, key, doc, old)
	}
	if len(d.problems) > before {
		d.plan.Documents = append(d.plan.Documents, change)
		return nil
	}
	if twin := d.saved[key]; twin != nil {
		return Refuse(CodeInvalidRequest, "%s and %s are both %s; remove or rename one", twin.file, p.File, d.base.Label(key))
	}
	d.saved[key], change.Ref = newOrigin(p.File, doc), RefOf(key)

	if old != nil && old.TextHash == store.HashOf(p.Text) && p.staysInFolder(old) {
		change.Revision, change.ETag = old.Number, old.ETag()
	} else if err := d.revise(p, key, doc, old, &change); err != nil {
		return err
	}
	d.warnOfLostSecrets(p, old, &change)
	if key.Kind.IsTemplate() && p.InheritRanges {
		d.inheritRanges(key)
	} else if key.Kind.IsTemplate() && !p.rangesFollow {
		d.noteNamesakes(&change)
	}
	d.plan.Documents = append(d.plan.Documents, change)
	return nil
}

// mayBeRenumbered spares most changes the search for entries that have moved.
func mayBeRenumbered(changes []mcs.ValueChange) bool {
	inLaterEntry := func(c mcs.ValueChange) bool { return strings.Contains(c.Path, "[") || laterNumber.MatchString(c.Path) }
	return len(changes) > 1 && slices.ContainsFunc(changes, inLaterEntry)
}

var laterNumber = regexp.MustCompile(`/([2-9]|\d\d+)(/|$)`)

// revise adds a document's next revision to the draft.
func (d *draft) revise(p Put, key store.Key, doc *mcs.Document, old *catalog.Document, change *DocumentChange) error {
	if err := d.needNoRollout(key, "saved or be in another rollout"); err != nil {
		return err
	}
	rendering, err := d.render(doc)
	if err != nil {
		return err
	}
	r := store.Revision{
		Key: key, Number: 1, At: now(), Actor: d.who.Name, Note: p.note,
		Owner: cmp.Or(p.owner, p.XUI, doc.XUI, "sip:admin@"+key.Domain),
		Text:  p.Text, TextHash: store.HashOf(p.Text), Rendering: rendering, Folder: p.orgFolder,
	}
	if old != nil {
		r.Number, r.Owner, change.Action = old.Number+1, old.Owner, Updated
		for d.base.OnlyTried(key, r.Number) {
			r.Number++
		}
		r.Folder = d.folderFor(p, old.Revision)
		before, err := d.s.revisionValues(d.ctx, old.Revision)
		if err != nil {
			return err
		}
		change.Leaves = mcs.Changes(before, doc)
		if mayBeRenumbered(change.Leaves) {
			change.Entries = mcs.EntryChanges(before, doc)
		}
	} else {
		// A document that was removed goes on counting.
		earlier, err := d.s.store.Revisions(d.ctx, key, 0, 1)
		if err != nil {
			return err
		}
		change.Action = Created
		if len(earlier) > 0 {
			r.Number, r.Folder = earlier[0].Number+1, d.folderFor(p, earlier[0])
		}
	}
	if err := checkUser(r.Owner); err != nil {
		return err
	}
	change.Revision, change.ETag = r.Number, catalog.RevisionTag(r)
	d.change.Documents = append(d.change.Documents, r)
	if key.Kind.IsTemplate() {
		d.replaceOwnClaims(key, doc.Claims)
	}
	return nil
}

// render returns what is stored beside a document's text, and adds its tree to the change.
func (d *draft) render(doc *mcs.Document) (store.Rendering, error) {
	tree, err := json.Marshal(doc.Tree)
	if err != nil {
		return store.Rendering{}, err
	}
	r := store.Rendering{
		Title: doc.Title, Copy: doc.Copy, IDAt: doc.IDAt, Tree: store.HashOf(tree),
		Secret: doc.Secret, Default: doc.Default, Preselected: doc.Preselected, ProfileIndex: doc.ProfileIndex,
	}
	if ref := doc.DefaultProfile; ref != nil {
		r.ProfileUser, r.ProfileIndex = ref.User, ref.Index
	}
	d.change.Trees[r.Tree] = tree
	return r, nil
}

// replaceOwnClaims makes a template's claims those of its UE-id element, and
// leaves the registered ones alone.
func (d *draft) replaceOwnClaims(key store.Key, stated []mcs.Claim) {
	before, c := d.base.Claims.Of(key), d.claimsOf(key)
	kept := make(map[ueid.Range]bool, len(stated))
	for _, s := range stated {
		claim := store.Claim{Range: s.Range, Source: store.FromTemplate}
		if _, had := before.Get(claim); !had {
			c.Put = append(c.Put, claim)
		}
		kept[s.Range] = true
	}
	if before.Len() == d.base.Claims.Registered(key) {
		return
	}
	for claim := range before.All() {
		if claim.Source == store.FromTemplate && !kept[claim.Range] {
			c.Remove = append(c.Remove, claim)
		}
	}
}

// checkPut applies the rules that need more than the document itself.
func (d *draft) checkPut(p Put, key store.Key, doc *mcs.Document, old *catalog.Document) {
	if old != nil && key.Kind.IsTemplate() && p.XUI != "" && p.XUI != old.Owner {
		d.fail(p.File, "invalid-xui", "invalid XUI", "%s is in the directory of %s; put it there", key, old.Owner)
	}
	if p.Domain != "" && p.Domain != key.Domain {
		d.fail(p.File, "wrong-domain", "semantic error", "the document belongs to %s, not %s; correct its domain, or save it in that one", key.Domain, p.Domain)
	}
	if index, ok := ProfileIndex(key.Kind, p.Name); ok && key.Kind.IsProfile() && index != doc.ProfileIndex {
		d.fail(p.File, "wrong-index", cmp.Or(key.Kind.WrongNamePhrase(), "semantic error"), "user-profile-index is %d, but the document's name says %d; make them agree", doc.ProfileIndex, index)
	}
	if doc.MaskedSecret && seesSecrets(d.who) {
		d.fail(p.File, "masked-secret", "semantic error", "a secret is %q, as in a technician's copy; fetch the document with an administrator's token", mcs.Masked)
	} else if doc.MaskedSecret {
		d.fail(p.File, "masked-secret", "semantic error", "a secret is %q, as in a masked copy, and no stored document of this name has a secret there; give the secret itself", mcs.Masked)
	}
}

func (d *draft) fail(file, code, phrase, format string, args ...any) {
	d.problems = append(d.problems, Problem{File: file, Problem: schema.Problem{
		Severity: schema.Error, Code: code, Phrase: phrase, Message: fmt.Sprintf(format, args...), Element: "constraint-failure",
	}})
}

func inFile(file string, problems schema.Problems) []Problem {
	var list []Problem
	for _, p := range problems {
		list = append(list, Problem{File: file, Problem: p})
	}
	return list
}
