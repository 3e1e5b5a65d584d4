package catalog

import (
	"slices"

	"mcprov/internal/mcs"
	"mcprov/internal/store"
	"mcprov/internal/ueid"
)

// Diagnosis is what the configuration alone shows to be amiss for one radio, blocked or not.
type Diagnosis struct {
	// MissingProfile is set if its default profile exists in no kind.
	MissingProfile *NamedProfile
	// DefaultOnly is set if it gets a template, and none by a claim.
	DefaultOnly bool
	Namesakes   []Namesake
	// Unused are the keys of the own values that replace nothing.
	Unused []string
}

// NamedProfile is the default profile of an initial configuration.
type NamedProfile struct {
	Initial store.Key
	User    string
	Index   int
	Own     bool // the radio's own values chose it
}

// Namesake is a template that does not claim a radio, though one of the same name in another kind does.
type Namesake struct{ Claims, DoesNot store.Key }

// Diagnose looks at what a device gets. unclaimed is as for Answer.
func (sn *Snapshot) Diagnose(device ueid.Device, unclaimed string) Diagnosis {
	radio := sn.Radio(device)
	domain := sn.DomainOf(device, unclaimed)
	var gets mcs.PerKind[*Document]
	var claimed []*Document
	var getsAny bool
	for _, kind := range mcs.UEKinds {
		doc, level := sn.resolve(kind, device, radio, domain)
		gets[kind], getsAny = doc, getsAny || doc != nil
		if doc != nil && level != ueid.LevelDefault {
			claimed = append(claimed, doc)
		}
	}
	d := Diagnosis{
		MissingProfile: sn.missingProfile(gets[mcs.UEInit], radio),
		DefaultOnly:    getsAny && claimed == nil,
		Namesakes:      sn.namesakes(device, claimed, gets),
	}
	if radio == nil {
		return d
	}
	for key := range radio.Values.All() {
		kind, path := SplitOwnKey(key)
		if !sn.hasSlot(gets[kind], path) {
			d.Unused = append(d.Unused, key)
		}
	}
	return d
}

func (sn *Snapshot) hasSlot(template *Document, path string) bool {
	if template == nil {
		return false
	}
	_, has := sn.Slots(template)[path]
	return has
}

// LacksOwnProfile reports whether a radio's own values name a default profile that does not exist.
func (sn *Snapshot) LacksOwnProfile(radio *store.Radio) bool {
	initial, _ := sn.resolve(mcs.UEInit, radio.Device, radio, radio.Domain)
	missing := sn.missingProfile(initial, radio)
	return missing != nil && missing.Own
}

func (sn *Snapshot) missingProfile(initial *Document, radio *store.Radio) *NamedProfile {
	user, index, own := DefaultProfileName(initial, radio)
	exists := func(kind mcs.Kind) bool { return sn.defaultProfileOf(kind, initial, radio) != nil }
	if user == "" || slices.ContainsFunc(mcs.ProfileKinds, exists) {
		return nil
	}
	return &NamedProfile{Initial: initial.Key, User: user, Index: index, Own: own}
}

func (sn *Snapshot) namesakes(device ueid.Device, claimed []*Document, gets mcs.PerKind[*Document]) (found []Namesake) {
	for _, template := range claimed {
		for _, kind := range mcs.UEKinds {
			key := template.Key
			key.Kind = kind
			listed := slices.ContainsFunc(found, func(n Namesake) bool { return n.DoesNot == key })
			if listed || (gets[kind] != nil && gets[kind].Key == key) {
				continue
			}
			if sn.Document(key) != nil && !sn.claims(key, device) {
				found = append(found, Namesake{Claims: template.Key, DoesNot: key})
			}
		}
	}
	return found
}

// claims reports whether some claim of a template holds a device, even one that loses.
func (sn *Snapshot) claims(template store.Key, device ueid.Device) bool {
	for _, hit := range sn.Claims.All(template.Kind, device) {
		if hit.Template == template {
			return true
		}
	}
	return false
}
