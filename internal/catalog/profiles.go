package catalog

import (
	"mcprov/internal/mcs"
	"mcprov/internal/store"
)

// Preselected stands for the index of a user's pre-selected profile.
const Preselected = -1

// ProfilesOf returns one user's profiles of a kind.
func (sn *Snapshot) ProfilesOf(kind mcs.Kind, user string) []*Document {
	var docs []*Document
	cursor := sn.documents.Seek(documentEntry{key: store.Key{Kind: kind, User: user}})
	for e, ok := cursor.Next(); ok && e.key.Kind == kind && e.key.User == user; e, ok = cursor.Next() {
		docs = append(docs, e.doc)
	}
	return docs
}

// Profile returns a user's profile by index, or nil. Where none is marked as
// pre-selected, the only one is (TS 24.484 8.3.2.7); of several, the lowest.
func (sn *Snapshot) Profile(kind mcs.Kind, user string, index int) *Document {
	var lowest *Document
	for _, doc := range sn.ProfilesOf(kind, user) {
		if doc.ProfileIndex == index || (index == Preselected && doc.Preselected) {
			return doc
		}
		if index == Preselected && (lowest == nil || doc.ProfileIndex < lowest.ProfileIndex) {
			lowest = doc
		}
	}
	return lowest
}

// DefaultProfile returns the profile that an initial configuration names, or
// nil. It reaches only profiles of its own domain.
func (sn *Snapshot) DefaultProfile(kind mcs.Kind, initial *Document) *Document {
	return sn.defaultProfileOf(kind, initial, nil)
}

func (sn *Snapshot) defaultProfileOf(kind mcs.Kind, initial *Document, radio *store.Radio) *Document {
	user, index, _ := DefaultProfileName(initial, radio)
	if user == "" {
		return nil
	}
	return sn.Document(store.Key{Kind: kind, User: user, Domain: initial.Key.Domain, Name: kind.DocumentName(index)})
}
