package catalog

import (
	"mcprov/internal/mcs"
	"mcprov/internal/store"
	"mcprov/internal/ueid"
	"mcprov/mo"
)

// Answer is what one device gets of one kind. Serving, previews, plans, statuses
// and DM all take it from Snapshot.Answer, so they cannot disagree.
type Answer struct {
	Device ueid.Device // zero for a request that names none
	Kind   mcs.Kind
	// Domain is the document's, or the one that has nothing for the device.
	Domain string
	// Document is nil if there is nothing for the device.
	Document *Document
	// Level says why: how the device matched. It is 0 if there is nothing.
	Level ueid.Level

	served  *store.Served
	objects map[store.Hash]*object
}

// Answer returns what a device gets of a kind. unclaimed is the domain of a device
// that no claim holds. It does no XML work, and records nothing.
func (sn *Snapshot) Answer(kind mcs.Kind, device ueid.Device, unclaimed string) Answer {
	doc, level := sn.resolve(kind, device, unclaimed)
	if doc == nil {
		domain := sn.DomainOf(device, unclaimed)
		return Answer{Device: device, Kind: kind, Domain: domain, served: sn.nothing[slot{kind, domain}]}
	}
	answer := sn.AnswerWith(doc)
	answer.Device, answer.Level = device, level
	return answer
}

// AnswerWith returns the answer to a request that names a document instead of a
// device, such as a user's for their profile. A nil document is nothing.
func (sn *Snapshot) AnswerWith(doc *Document) Answer {
	if doc == nil {
		return Answer{}
	}
	answer := Answer{Kind: doc.Key.Kind, Domain: doc.Key.Domain, Document: doc, served: doc.served, objects: sn.objects}
	if o := answer.object(); o != nil && o.served[doc] != nil {
		answer.served = o.served[doc]
	}
	return answer
}

func (sn *Snapshot) resolve(kind mcs.Kind, device ueid.Device, unclaimed string) (*Document, ueid.Level) {
	switch {
	case kind.IsProfile():
		initial, level := sn.resolve(mcs.UEInit, device, unclaimed)
		return sn.DefaultProfile(kind, initial), level
	case kind.IsService():
		return sn.ServiceConfig(kind, sn.DomainOf(device, unclaimed)), ueid.LevelDefault
	}
	if hit, ok := sn.Claims.Best(kind, device); ok {
		return sn.Document(hit.Template), hit.Range.Level()
	}
	return sn.Default(kind, sn.DomainOf(device, unclaimed)), ueid.LevelDefault
}

// Served returns the answer as it is recorded: store.Nothing if there is no document.
func (a Answer) Served() *store.Served {
	if a.served == nil {
		return store.Nothing(a.Kind, a.Domain)
	}
	return a.served
}

// Tree returns the managed object as DM and TNDS carry it, under the radios' node names.
// It must not be modified. It is nil if there is no document, if the kind has no MO,
// and for a profile that is no device's default.
func (a Answer) Tree() *mo.Tree {
	if o := a.object(); o != nil {
		return o.sent
	}
	return nil
}

// OurTree is Tree under our own names, which staff see and type, and JSON has.
func (a Answer) OurTree() *mo.Tree {
	if o := a.object(); o != nil {
		return o.tree
	}
	return nil
}

func (a Answer) object() *object {
	if a.Document == nil {
		return nil
	}
	return a.objects[a.Document.Tree]
}
