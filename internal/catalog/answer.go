package catalog

import (
	"mcprov/internal/mcs"
	"mcprov/internal/overlay"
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
	// Document is nil if there is nothing for the device. In a rollout it is the revision of the device's side.
	Document *Document
	// Level says why: how the device matched. It is 0 if there is nothing.
	Level ueid.Level
	// Radio is the device's record; nil if it has none.
	Radio *store.Radio

	own         *ownAnswer // nil if no own value changes the document
	served      *store.Served
	ownProfiles *renderedProfiles
	objects     map[store.Hash]*object
}

// Answer returns what a device gets of a kind: nothing, if it is blocked. unclaimed is
// the domain of a device that no record or claim places. It does no XML work, and
// records nothing. An Answer with own values is for one goroutine at a time.
func (sn *Snapshot) Answer(kind mcs.Kind, device ueid.Device, unclaimed string) Answer {
	answer := sn.AnswerIfUnblocked(kind, device, unclaimed)
	if answer.Blocked() {
		return sn.nothingFor(kind, device, answer.Radio, answer.Domain)
	}
	return answer
}

// AnswerIfUnblocked is Answer without regard to a block. It is for staff to look at.
func (sn *Snapshot) AnswerIfUnblocked(kind mcs.Kind, device ueid.Device, unclaimed string) Answer {
	radio := sn.Radio(device)
	if radio != nil {
		unclaimed = radio.Domain
	}
	doc, level := sn.resolve(kind, device, radio, unclaimed)
	if doc == nil {
		return sn.nothingFor(kind, device, radio, sn.claimedIn(device, unclaimed))
	}
	answer := sn.AnswerWith(doc)
	answer.Device, answer.Level, answer.Radio = device, level, radio
	answer.own = sn.ownValues(doc, radio)
	if radio != nil && kind.IsProfile() && kind.HasMO() && answer.object() == nil {
		answer.ownProfiles = sn.ownProfiles
		answer.served = sn.ownProfiles.served(doc)
	}
	return answer
}

func (sn *Snapshot) nothingFor(kind mcs.Kind, device ueid.Device, radio *store.Radio, domain string) Answer {
	return Answer{Device: device, Kind: kind, Domain: domain, Radio: radio, served: sn.nothing[slot{kind, domain}]}
}

// Nothing returns store.Nothing, shared so that a flood of records costs one.
func (sn *Snapshot) Nothing(kind mcs.Kind, domain string) *store.Served {
	if shared := sn.nothing[slot{kind, domain}]; shared != nil {
		return shared
	}
	return store.Nothing(kind, domain)
}

// Blocked reports whether the device is shut out.
func (a Answer) Blocked() bool { return a.Radio != nil && a.Radio.Blocked }

// HoldsSecret reports whether the document, or an own value in it, is a secret.
func (a Answer) HoldsSecret() bool {
	return a.Document != nil && (a.Document.Secret || (a.own != nil && a.own.HoldsSecret()))
}

// OwnLeaves returns the leaves that own values replace in the document's MO, with those values.
func (a Answer) OwnLeaves() []mo.Leaf {
	if a.own == nil {
		return nil
	}
	return a.own.Leaves()
}

// CheckOwnValues returns why a template saved with the device's own values would be refused, or nil.
func (a Answer) CheckOwnValues(checker *overlay.Checker) error {
	if a.own == nil {
		return nil
	}
	return checker.Check(a.own.Result)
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

func (sn *Snapshot) resolve(kind mcs.Kind, device ueid.Device, radio *store.Radio, unclaimed string) (*Document, ueid.Level) {
	switch {
	case kind.IsProfile():
		initial, level := sn.resolve(mcs.UEInit, device, radio, unclaimed)
		return sn.defaultProfileOf(kind, initial, radio), level
	case kind.IsService():
		return sn.ServiceConfig(kind, sn.claimedIn(device, unclaimed)), ueid.LevelDefault
	}
	if hit, ok := sn.Claims.Best(kind, device); ok {
		return sn.sideOf(sn.Document(hit.Template), device, radio), hit.Range.Level()
	}
	return sn.sideOf(sn.Default(kind, sn.claimedIn(device, unclaimed)), device, radio), ueid.LevelDefault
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
	if a.own != nil {
		sent, _ := a.object().rules.Tree(a.own.Tree()) // the template's own tree has the same collisions
		return sent
	}
	if o := a.object(); o != nil {
		return o.sent
	}
	return nil
}

// OurTree is Tree under our own names, which staff see and type, and JSON has.
func (a Answer) OurTree() *mo.Tree {
	if a.own != nil {
		return a.own.Tree()
	}
	if o := a.object(); o != nil {
		return o.tree
	}
	return nil
}

func (a Answer) object() *object {
	if a.Document == nil {
		return nil
	}
	prepared := a.objects[a.Document.Tree]
	if prepared == nil && a.ownProfiles != nil {
		return a.ownProfiles.get(a.Document)
	}
	return prepared
}
