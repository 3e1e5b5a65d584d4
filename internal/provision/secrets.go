package provision

import (
	"cmp"
	"errors"
	"fmt"
	"strings"

	"mcprov/internal/catalog"
	"mcprov/internal/mcs"
	"mcprov/internal/schema"
	"mcprov/internal/store"
)

// unmask puts the stored document's secrets in place of a text's masks, so that whoever
// may not see them can still save it. It reports false, with a problem, if a mask stands for none.
func (d *draft) unmask(p *Put) (ok bool, err error) {
	// An administrator fetches whole texts, so a masked one is somebody else's copy, sent by mistake.
	mistaken := seesSecrets(d.who) && p.from == store.Key{}
	if mistaken || !mcs.MayHoldMask(p.Text) {
		return true, nil
	}
	source := d.base.Document(cmp.Or(p.from, d.keyMeant(*p)))
	if source == nil || !reaches(d.who, source.Key.Domain) {
		return true, nil // reading the text reports its masks
	}
	stored, err := d.s.store.Revision(d.ctx, source.Key, source.Number)
	if err != nil {
		return false, err
	}
	text, err := mcs.Unmask(p.Text, stored.Text)
	if stray, is := errors.AsType[*mcs.MaskError](err); is {
		d.fail(p.File, "masked-secret", "semantic error", "%s", stray.Message)
		d.problems[len(d.problems)-1].Line = stray.Line
		return false, nil
	}
	p.Text = text
	return err == nil, err
}

// keyMeant is place for a text that has errors only because of its masks. It refuses nothing.
func (d *draft) keyMeant(p Put) store.Key {
	doc := mcs.Read(p.Text, mcs.Options{Kind: p.Kind, XUI: p.XUI})
	switch {
	case doc.Kind == 0:
		return store.Key{}
	case doc.Kind.IsTemplate():
		return store.Key{Kind: doc.Kind, Domain: doc.Domain, Name: withXML(p.Name)}
	case doc.Kind.IsService():
		return store.Key{Kind: doc.Kind, Domain: doc.Domain, Name: doc.Kind.DocumentName(0)}
	}
	return store.Key{Kind: doc.Kind, Domain: d.base.UserDomain(doc.XUI), User: doc.XUI, Name: doc.Kind.DocumentName(doc.ProfileIndex)}
}

// warnOfLostSecrets tells a writer who cannot see a secret, and so could not type it again, that their text drops or replaces it.
func (d *draft) warnOfLostSecrets(p Put, old *catalog.Document, change *DocumentChange) {
	if seesSecrets(d.who) || old == nil || !old.Secret {
		return
	}
	for _, value := range change.Leaves {
		movedAddress := value.Old != value.New && strings.Contains(value.New, mcs.Masked)
		if !strings.Contains(value.Old, mcs.Masked) || movedAddress {
			continue
		}
		change.Warnings = append(change.Warnings, Problem{File: p.File, Problem: schema.Problem{
			Severity: schema.Warning, Code: "secret-replaced",
			Message: fmt.Sprintf("%s will no longer have the secret that it has now; a rollback to revision %d brings that back", value.Path, old.Number),
		}})
	}
}

// unmask returns an own value with the radio's stored secret in place of its mask, for a
// writer who may not see it. Any other mask stays, for accept to refuse.
func (p *ownPaths) unmask(record *store.Radio, s Setting) string {
	if seesSecrets(p.d.who) || !strings.Contains(s.Value, mcs.Masked) {
		return s.Value
	}
	stored := p.d.base.Radio(record.Device)
	if stored == nil {
		return s.Value
	}
	key := cmp.Or(p.lookUp(record.Domain, s.Key).key, s.Key)
	_, path := catalog.SplitOwnKey(key)
	whole, ok := mcs.UnmaskValue(strings.TrimSpace(s.Value), stored.Values.Get(key), mcs.SecretPath(path))
	if !ok {
		return s.Value
	}
	return whole
}
